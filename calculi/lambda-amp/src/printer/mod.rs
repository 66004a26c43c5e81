//! Terms as text that parses back. An index is shown only where it would not be inferred.

mod types;

use calculi_core::doc::{Focus, Mark};
use calculi_core::names::Binders;
use calculi_core::stack::deep;
use calculi_core::syntax::symbols::{IF, LAMBDA};
use calculi_core::{Doc, Id, Limit, Name, doc, limits, name};

pub(crate) use types::{atom_name, brief_branch, brief_type, declarations, print_type, quote_type};

use crate::parser::symbols::{AMPERSAND, CARET, DIALECT, ELLIPSIS, EMPTY, FIX, HASH, RECORD, SEND};
use crate::primitives::Operator;
use crate::syntax::{Term, Terms};
use crate::types::{Ty, Type, Types};
use crate::typing::{Typer, inferred_index};
use types::LARGEST_BRIEF;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Binder,
    Comparison,
    Sum,
    Product,
    Apply,
    Atom,
}

pub(crate) struct Printer<'a> {
    pub(crate) types: &'a mut Types,
    pub(crate) terms: &'a Terms,
    typer: Typer,
    binders: Binders,
    /// Whether a variable of a label's type is used, in which case a branch may be no field.
    uses_labels: bool,
    /// The nodes of the types printed so far.
    type_nodes: u64,
}

impl<'a> Printer<'a> {
    /// A printer for `root` and its subterms.
    pub(crate) fn new(types: &'a mut Types, terms: &'a Terms, root: Id) -> Self {
        let subterms = terms.subterms(root);
        let constant = |&subterm: &Id| match terms[subterm] {
            Term::Constant(name, _) => Some(name),
            _ => None,
        };
        let is_label = |&subterm: &Id| matches!(terms[subterm], Term::Variable(_, ty) if matches!(types[ty], Type::Label(_)));
        Printer {
            uses_labels: subterms.iter().any(is_label),
            binders: Binders::avoiding(subterms.iter().filter_map(constant)),
            types,
            terms,
            typer: Typer::default(),
            type_nodes: 0,
        }
    }

    pub(crate) fn whole(&mut self, term: Id, focus: &Focus) -> Result<Doc, Limit> {
        if !self.terms.is_printable(term) {
            return Err(Limit::Output);
        }
        let (terms, mut fits) = (self.terms, true);
        let doc = terms.both_ways(term, focus, |focus| {
            let doc = self.within(limits::PRINTED_NODES, term, focus);
            fits &= doc.is_some();
            doc.unwrap_or_default()
        });
        fits.then_some(doc).ok_or(Limit::Output)
    }

    /// The term, unless the types in it have more than `most` nodes.
    fn within(&mut self, most: u32, term: Id, focus: &Focus) -> Option<Doc> {
        self.type_nodes = 0;
        let doc = self.term(term, Precedence::Binder, focus);
        (self.types.refresh() && self.type_nodes <= most.into()).then_some(doc)
    }

    pub(crate) fn brief(&mut self, term: Id) -> Doc {
        let terms = self.terms;
        terms.both_ways(term, &Focus::default(), |focus| {
            let is_small = terms.fits(term, focus, LARGEST_BRIEF);
            let doc = is_small.then(|| self.within(4 * LARGEST_BRIEF, term, focus));
            doc.flatten().unwrap_or_else(|| doc![&ELLIPSIS])
        })
    }

    /// The name that stands for `term`, if no binder hides it.
    fn folded(&self, term: Id, focus: &Focus) -> Option<Name> {
        let name = self.terms.name_at(term, focus)?;
        (self.terms.size(term) > 1 && !self.binders.is_taken(name)).then_some(name)
    }

    pub(crate) fn type_of(&mut self, term: Id) -> Option<Ty> {
        self.typer.type_of(self.types, self.terms, term).ok()
    }

    pub(crate) fn bind(&mut self, binder: Id) -> Doc {
        let hint = self.terms.hint(binder).unwrap_or(name!("x"));
        DIALECT.name(self.binders.bind(hint)).mark(Mark::Binder)
    }

    pub(crate) fn unbind(&mut self) {
        self.binders.unbind();
    }

    fn ty(&mut self, ty: Ty) -> Doc {
        self.type_nodes += u64::from(self.types.size(ty));
        match self.type_nodes <= limits::PRINTED_NODES.into() {
            true => print_type(self.types, ty),
            false => Doc::default(),
        }
    }

    fn term(&mut self, term: Id, context: Precedence, focus: &Focus) -> Doc {
        if let Some(name) = self.folded(term, focus) {
            return DIALECT.name(name);
        }
        let (own, doc) = deep(|| self.bare(term, focus));
        focus.mark(doc).parens_if(own < context)
    }

    fn bare(&mut self, term: Id, focus: &Focus) -> (Precedence, Doc) {
        use Precedence::*;
        let terms = self.terms;
        let mut child = |number, child, context| self.term(child, context, &focus.child(number));
        match terms[term] {
            Term::Variable(index, _) => match self.binders.name_of(index) {
                Some(name) => (Atom, DIALECT.name(name)),
                None => (Atom, format!("_{index}").into()),
            },
            Term::Constant(name, _) => (Atom, DIALECT.name(name)),
            Term::Label(label) => (Atom, doc![&HASH, DIALECT.name(label)]),
            Term::Literal(ref literal) if literal.as_real().is_some_and(|number| number < 0.0) => {
                (Sum, literal.print())
            }
            Term::Literal(ref literal) => (Atom, literal.print()),
            Term::Empty => (Atom, doc![&EMPTY]),
            Term::Lambda(ty, body) => (Binder, self.binder(doc![&LAMBDA], term, ty, body, focus)),
            Term::Fix(ty, body) => (Binder, self.binder(doc![&FIX, " "], term, ty, body, focus)),
            Term::Apply(function, argument) => (
                Apply,
                doc![
                    child(0, function, Apply),
                    Doc::line(),
                    child(1, argument, Atom)
                ]
                .block(),
            ),
            Term::Overload(..) => match self.record(term, focus) {
                Some(record) => (Atom, record),
                None => (Binder, self.chain(term, focus)),
            },
            Term::Send(record, argument, _) if let Term::Label(label) = terms[argument] => {
                (Atom, doc![child(0, record, Atom), ".", DIALECT.name(label)])
            }
            Term::Send(function, argument, bound) => {
                let function = child(0, function, Apply);
                let argument = match bound.filter(|&bound| self.type_of(argument) != Some(bound)) {
                    Some(bound) => doc![
                        "(",
                        self.term(argument, Comparison, &focus.child(1)),
                        " : ",
                        self.ty(bound),
                        ")"
                    ],
                    None => self.term(argument, Atom, &focus.child(1)),
                };
                (
                    Apply,
                    doc![function, Doc::line(), &SEND, " ", argument].block(),
                )
            }
            Term::Pair(first, second) => (
                Atom,
                Doc::list(
                    "(",
                    [child(0, first, Binder), child(1, second, Binder)],
                    ")",
                ),
            ),
            Term::Unary(operation, operand) => (
                Apply,
                doc![operation.symbol(), " ", child(0, operand, Atom)],
            ),
            Term::Operate(Operator::Power, base, power) => (
                Atom,
                doc![child(0, base, Atom), &CARET, child(1, power, Atom)],
            ),
            Term::Operate(operator, left, right) => {
                let (own, tighter) = match operator {
                    Operator::Multiply | Operator::Divide | Operator::Remainder => (Product, Apply),
                    Operator::Add | Operator::Subtract | Operator::Append => (Sum, Product),
                    _ => (Comparison, Sum),
                };
                (
                    own,
                    Doc::infix(
                        child(0, left, own),
                        operator.symbol(),
                        child(1, right, tighter),
                    ),
                )
            }
            Term::If(condition, yes, no) => {
                let [condition, yes, no] = [
                    child(0, condition, Binder),
                    child(1, yes, Binder),
                    child(2, no, Binder),
                ];
                (Binder, Doc::conditional(condition, yes, no))
            }
            Term::Object(class, record) => {
                (Atom, doc![child(0, record, Atom), &CARET, self.ty(class)])
            }
            Term::Field(object, label) => {
                (Atom, doc![child(0, object, Atom), ".", DIALECT.name(label)])
            }
        }
    }

    fn binder(&mut self, keyword: Doc, binder: Id, ty: Ty, body: Id, focus: &Focus) -> Doc {
        let name = self.bind(binder);
        let body = self.term(body, Precedence::Binder, &focus.child(0));
        self.unbind();
        doc![keyword, name, " : ", self.ty(ty), ".", Doc::line(), body].block()
    }

    fn is_inferred(&mut self, earlier: Id, index: Ty, last: Id) -> bool {
        let parts = self.type_of(earlier).zip(self.type_of(last));
        parts.is_some_and(|(earlier, last)| {
            inferred_index(self.types, earlier, last).ok() == Some(index)
        })
    }

    /// The branches of one &-term share a group, as far in as the first marked redex.
    fn chain(&mut self, mut term: Id, focus: &Focus) -> Doc {
        let (mut focus, mut parts) = (focus.clone(), Vec::new());
        while let Term::Overload(earlier, index, last) = self.terms[term] {
            let is_shown =
                self.types.conditions().frozen_index && !self.is_inferred(earlier, index, last);
            let index = if is_shown {
                doc!["[", self.ty(index), "]"]
            } else {
                Doc::default()
            };
            let last = self.term(last, Precedence::Comparison, &focus.child(1));
            parts.push(doc![Doc::line(), &AMPERSAND, index, " ", last]);
            (term, focus) = (earlier, focus.child(0));
            if focus.is_here() || self.folded(term, &focus).is_some() {
                break;
            }
        }
        parts.push(self.term(term, Precedence::Comparison, &focus));
        Doc::concat(parts.into_iter().rev()).block()
    }

    /// `⟨l = M; …⟩`, if the &-term is what Section 4 makes of that.
    fn record(&mut self, mut term: Id, focus: &Focus) -> Option<Doc> {
        let (mut focus, mut fields) = (focus.clone(), Vec::new());
        while let Term::Overload(earlier, index, last) = self.terms[term] {
            let (Type::Overloaded(prefix, branch), &Term::Lambda(input, value)) =
                (self.types[index], &self.terms[last])
            else {
                return None;
            };
            let Type::Label(label) = self.types[input] else {
                return None;
            };
            if self.uses_labels
                || branch.input != input
                || self.type_of(earlier) != Some(prefix)
                || focus.child(1).is_here()
            {
                return None;
            }
            fields.push((label, branch.output, value, focus.child(1).child(0)));
            (term, focus) = (earlier, focus.child(0));
        }
        if self.terms[term] != Term::Empty {
            return None;
        }
        self.binders.bind(name!("_"));
        let field = |(label, ty, value, focus)| {
            let annotation = (self.type_of(value) != Some(ty)).then(|| doc![" : ", self.ty(ty)]);
            doc![
                DIALECT.name(label),
                annotation.unwrap_or_default(),
                " = ",
                self.term(value, Precedence::Binder, &focus)
            ]
        };
        let fields = Doc::join(fields.into_iter().rev().map(field), doc![";", Doc::line()]);
        self.unbind();
        Some(doc![&RECORD[0], fields, &RECORD[1]].block())
    }
}

/// The root of a term alone.
pub(crate) fn print_node(types: &mut Types, terms: &Terms, term: Id) -> Doc {
    match terms[term] {
        Term::Lambda(ty, _) => doc![&LAMBDA, brief_type(types, ty)],
        Term::Fix(ty, _) => doc![&FIX, " ", brief_type(types, ty)],
        Term::Apply(..) => doc!["apply"],
        Term::Overload(_, index, _) => doc![&AMPERSAND, "[", brief_type(types, index), "]"],
        Term::Send(..) => doc![&SEND],
        Term::Pair(..) => doc!["(,)"],
        Term::Unary(operation, _) => doc![operation.symbol()],
        Term::Operate(operator, ..) => doc![operator.symbol()],
        Term::If(..) => doc![&IF],
        Term::Object(class, _) => doc![&CARET, brief_type(types, class)],
        Term::Field(_, label) => doc![".", DIALECT.name(label)],
        _ => Printer::new(types, terms, term).brief(term),
    }
}
