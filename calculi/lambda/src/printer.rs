//! Terms as text that parses back, with names or without.

use calculi_core::doc::{Focus, Mark, escape};
use calculi_core::names::Binders;
use calculi_core::stack::deep;
use calculi_core::syntax::symbols::{IN, LAMBDA, LET};
use calculi_core::{Doc, Id, Name, doc, limits, name};

use crate::parser::{BOTTOM, CONCAT, DIALECT, ELLIPSIS, INDEX, WITH};
use crate::reading::is_lambda_letter;
use crate::{Fields, Term, Terms, church, syntax};

/// How bound variables are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Notation {
    #[default]
    Named,
    /// As de Bruijn indices.
    Nameless,
    /// Named, with `let x = e₁ e₂ in e` for `(λx. e) (e₁ e₂)`.
    Lets,
    /// Named, with `let x = u in e` wherever call by need shares `u`.
    Shared,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Binder,
    Concat,
    With,
    Apply,
    Atom,
}

/// A term with named variables. A binder is renamed where it would capture.
pub fn print(terms: &Terms, term: Id) -> Doc {
    print_in(Notation::Named, terms, term, &Focus::default())
}

pub(crate) fn print_in(notation: Notation, terms: &Terms, term: Id, focus: &Focus) -> Doc {
    let reserved = |subterm: Id| match terms[subterm] {
        Term::Free(name) => Some(name),
        Term::Fix(_) => Some(name!("fix")),
        _ => None,
    };
    let binders = Binders::avoiding(terms.subterms(term).into_iter().filter_map(reserved));
    let mut printer = Printer {
        terms,
        notation,
        binders,
    };
    terms.both_ways(term, focus, |focus| {
        printer.term(term, Precedence::Binder, focus)
    })
}

/// The root of a term alone.
pub(crate) fn print_node(terms: &Terms, term: Id) -> Doc {
    let labels =
        |fields: &Fields| Doc::list("{", fields.iter().map(|(label, _)| print_name(label)), "}");
    match &terms[term] {
        Term::Variable(_) | Term::Free(_) => print(terms, term),
        Term::Lambda(_) => doc![&LAMBDA],
        Term::Apply(..) => doc!["@"],
        Term::Record(fields) => labels(fields),
        Term::Project(_, label) => doc![".", print_name(*label)],
        Term::With(_, fields) => doc![&WITH, " ", labels(fields)],
        Term::Concat(..) => doc![&CONCAT],
        Term::Fix(_) => doc!["fix"],
    }
}

struct Printer<'a> {
    terms: &'a Terms,
    notation: Notation,
    binders: Binders,
}

impl Printer<'_> {
    fn term(&mut self, term: Id, context: Precedence, focus: &Focus) -> Doc {
        if let Some(name) = self.folded(term, focus) {
            return name;
        }
        let (own, doc) = deep(|| self.bare(term, focus));
        focus.mark(doc).parens_if(own < context)
    }

    /// The name or the numeral that stands for `term`, if no binder hides it.
    fn folded(&self, term: Id, focus: &Focus) -> Option<Doc> {
        if !focus.may_fold() || self.terms.size(term) == 1 {
            return None;
        }
        let name = self.terms.name_at(term, focus);
        if let Some(name) = name.filter(|&name| !self.binders.is_taken(name)) {
            let is_numeral = name
                .as_str()
                .parse::<u32>()
                .is_ok_and(|number| number <= limits::INDEX && number.to_string() == name.as_str());
            return Some(if is_numeral {
                Doc::literal(name)
            } else {
                print_name(name)
            });
        }
        let digits = Name::new(&church::shown_number(self.terms, term)?.to_string());
        (self.terms.is_numeral(digits) && !self.binders.is_taken(digits))
            .then(|| Doc::literal(digits))
    }

    fn bare(&mut self, term: Id, focus: &Focus) -> (Precedence, Doc) {
        use Precedence::*;
        match self.terms[term] {
            Term::Variable(index) => (Atom, self.variable(index)),
            Term::Free(name) => (Atom, free(name)),
            Term::Lambda(_) => (Binder, self.lambda(term, focus)),
            Term::Apply(..) if self.as_let(term).is_some() => (Binder, self.lets(term, focus)),
            Term::Apply(..) => (Apply, self.application(term, focus)),
            Term::Record(ref fields) => (Atom, self.fields(fields, 0, focus)),
            Term::Project(record, label) => {
                let record = self.term(record, Atom, &focus.child(0));
                (Atom, doc![record, ".", print_name(label)])
            }
            Term::With(base, ref fields) => {
                let base = self.term(base, With, &focus.child(0));
                (
                    With,
                    doc![base, " ", &WITH, " ", self.fields(fields, 1, focus)],
                )
            }
            Term::Concat(left, right) => {
                let left = self.term(left, Concat, &focus.child(0));
                let right = self.term(right, With, &focus.child(1));
                (Concat, doc![left, " ", &CONCAT, Doc::line(), right].block())
            }
            Term::Fix(function) => (
                Apply,
                doc!["fix ", self.term(function, Atom, &focus.child(0))],
            ),
        }
    }

    fn variable(&self, index: u32) -> Doc {
        match self.binders.name_of(index) {
            Some(name) => print_name(name),
            None => doc![&INDEX, index.to_string()],
        }
    }

    fn bind(&mut self, lambda: Id) -> Doc {
        let hint = self.terms.hint(lambda).unwrap_or(name!("x"));
        print_name(self.binders.bind(hint)).mark(Mark::Binder)
    }

    fn lambda(&mut self, mut term: Id, focus: &Focus) -> Doc {
        if let (Notation::Nameless, Term::Lambda(body)) = (self.notation, &self.terms[term]) {
            let body = self.term(*body, Precedence::Binder, &focus.child(0));
            return doc![&LAMBDA, ". ", body];
        }
        let mut focus = focus.clone();
        let mut names = Vec::new();
        while let Term::Lambda(body) = self.terms[term]
            && (names.is_empty() || !(focus.is_here() || self.folded(term, &focus).is_some()))
        {
            names.push(self.bind(term));
            (term, focus) = (body, focus.child(0));
        }
        let body = self.term(term, Precedence::Binder, &focus);
        names.iter().for_each(|_| self.binders.unbind());
        doc![
            &LAMBDA,
            Doc::join(names, " ".into()),
            ".",
            Doc::line(),
            body
        ]
        .block()
    }

    /// The arguments of one spine share a group, as far in as the first marked redex.
    fn application(&mut self, mut term: Id, focus: &Focus) -> Doc {
        let mut focus = focus.clone();
        let mut parts = Vec::new();
        while let Term::Apply(function, argument) = self.terms[term] {
            let argument = doc![
                Doc::line(),
                self.term(argument, Precedence::Atom, &focus.child(1))
            ];
            // Names are short, so with them a line takes as many arguments as fit.
            parts.push(if focus.is_folding() {
                argument.group()
            } else {
                argument
            });
            (term, focus) = (function, focus.child(0));
            let is_whole = self.as_let(term).is_some() || self.folded(term, &focus).is_some();
            if focus.is_here() || is_whole {
                break;
            }
        }
        parts.push(self.term(term, Precedence::Apply, &focus));
        Doc::concat(parts.into_iter().rev()).block()
    }

    fn as_let(&self, term: Id) -> Option<[Id; 3]> {
        let is_let = |&[_, _, bound]: &[Id; 3]| match self.notation {
            Notation::Lets => matches!(self.terms[bound], Term::Apply(..)),
            Notation::Shared => !syntax::is_value(&self.terms[bound]),
            Notation::Named | Notation::Nameless => false,
        };
        syntax::as_let(self.terms, term).filter(is_let)
    }

    fn lets(&mut self, mut term: Id, focus: &Focus) -> Doc {
        let (mut bindings, mut focus) = (Vec::new(), focus.clone());
        while let Some([lambda, body, bound]) = self.as_let(term)
            && (bindings.is_empty() || !(focus.is_here() || self.folded(term, &focus).is_some()))
        {
            let bound = self.term(bound, Precedence::Binder, &focus.child(1));
            bindings.push(doc![self.bind(lambda), " = ", bound]);
            (term, focus) = (body, focus.child(0).child(0));
        }
        let body = self.term(term, Precedence::Binder, &focus);
        bindings.iter().for_each(|_| self.binders.unbind());
        let bindings = Doc::join(bindings, doc![";", Doc::line()]).nest();
        doc![&LET, " ", bindings, Doc::line(), &IN, " ", body].group()
    }

    fn fields(&mut self, fields: &Fields, first_child: usize, focus: &Focus) -> Doc {
        let field = |(child, (label, value)): (usize, (Name, Id))| {
            let value = self.term(value, Precedence::Binder, &focus.child(child));
            doc![print_name(label), " = ", value]
        };
        Doc::list("{", (first_child..).zip(fields.iter()).map(field), "}")
    }
}

fn free(name: Name) -> Doc {
    let leaves = [&BOTTOM, &ELLIPSIS];
    match leaves
        .into_iter()
        .find(|leaf| leaf.unicode == name.as_str())
    {
        Some(leaf) => leaf.into(),
        None if name == name!("lambda") => in_backticks(name),
        None => print_name(name),
    }
}

/// A name, in backticks if it would not be read back otherwise.
pub fn print_name(name: Name) -> Doc {
    if name.as_str().contains(is_lambda_letter) {
        return in_backticks(name);
    }
    DIALECT.name(name)
}

fn in_backticks(name: Name) -> Doc {
    Doc::text(escape::quoted(name.as_str(), '`'))
}
