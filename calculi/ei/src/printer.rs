//! Expressions and types as text that parses back.

use calculi_core::doc::Focus;
use calculi_core::stack::deep;
use calculi_core::syntax::symbols::{ARROW, DEFINES, IF};
use calculi_core::syntax::{Role, Symbol};
use calculi_core::{Doc, Id, Limit, doc, limits};

use crate::folding::{self, Naming};
use crate::parser::{AMPERSAND, BOX, DIALECT, FIX, LABELLED, PLAIN, QUERY, TOP};
use crate::sharing::{Names, shared_values};
use crate::types::Types;
use crate::{Literal, Mode, Operator, Term, Terms, Type};

pub(crate) static ELLIPSIS: Symbol = Symbol::new("…", "...", Role::Atom);

/// A message or a derivation shows a term or a type with more nodes than this as `…`.
pub(crate) const LARGEST_BRIEF: u32 = 400;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Precedence {
    Binder,
    Merge,
    Annotation,
    Comparison,
    Sum,
    Product,
    Apply,
    Atom,
}

impl Operator {
    /// Its own precedence, and that of its right operand.
    pub(crate) fn precedence(self) -> (Precedence, Precedence) {
        use Operator::*;
        match self {
            Multiply | Divide | Remainder => (Precedence::Product, Precedence::Apply),
            Add | Subtract | Append => (Precedence::Sum, Precedence::Product),
            _ => (Precedence::Comparison, Precedence::Sum),
        }
    }
}

impl Literal {
    pub(crate) fn precedence(&self) -> Precedence {
        match self {
            Literal::Int(..0) => Precedence::Sum,
            _ => Precedence::Atom,
        }
    }
}

/// An expression or a type.
pub fn print(terms: &Terms, term: Id) -> Doc {
    print_focused(terms, term, &Focus::default())
}

pub(crate) fn print_focused(terms: &Terms, term: Id, focus: &Focus) -> Doc {
    terms.both_ways(term, focus, |focus| {
        whole(terms, &Names::default(), term, focus)
    })
}

/// As [`print_focused`], but after a definition of each environment that would often be repeated.
pub(crate) fn print_shared(terms: &Terms, term: Id, focus: &Focus) -> Result<Doc, Limit> {
    let Some(names) = shared_values(terms, term) else {
        let is_printable = terms.is_printable(term);
        return is_printable
            .then(|| print_focused(terms, term, focus))
            .ok_or(Limit::Output);
    };
    Ok(terms.both_ways(term, focus, |focus| {
        let is_short =
            focus.is_folding() && terms.fits(term, &Focus::default().folding(), LARGEST_BRIEF);
        let shared = if is_short { &Names::default() } else { &names };
        whole(terms, shared, term, focus)
    }))
}

fn whole(terms: &Terms, shared: &Names, term: Id, focus: &Focus) -> Doc {
    let labels = if focus.is_folding() {
        folding::labels(terms, term)
    } else {
        Default::default()
    };
    let names = Naming::new(shared, &labels);
    let unmarked = if focus.is_folding() {
        Focus::default().folding()
    } else {
        Focus::default()
    };
    let define = |(&value, &name)| {
        let (_, value) = bare(terms, names, value, &unmarked);
        doc![DIALECT.name(name), " ", &DEFINES, Doc::line(), value].block()
    };
    let last = expression(terms, names, term, Precedence::Binder, focus);
    Doc::join(shared.iter().map(define).chain([last]), Doc::hard_line())
}

pub(crate) fn brief(terms: &Terms, term: Id) -> Doc {
    terms.both_ways(term, &Focus::default(), |focus| {
        match terms.fits(term, focus, LARGEST_BRIEF) {
            true => whole(terms, &Names::default(), term, focus),
            false => doc![&ELLIPSIS],
        }
    })
}

pub(crate) fn brief_type(types: &impl Types, ty: Id) -> Doc {
    match types.type_size(ty) {
        ..=LARGEST_BRIEF => print_type(types, ty),
        _ => doc![&ELLIPSIS],
    }
}

/// A type for a message.
pub(crate) fn quote_type(types: &impl Types, ty: Id) -> String {
    format!("`{}`", brief_type(types, ty).excerpt(200))
}

pub(crate) fn print_type(types: &impl Types, ty: Id) -> Doc {
    if types.type_size(ty) > limits::PRINTED_NODES {
        return doc![&ELLIPSIS];
    }
    let is_arrow = |ty: Id| matches!(types.ty(ty), Type::Arrow(..));
    deep(|| match types.ty(ty) {
        Type::Base(base) => base.name().into(),
        Type::Top => "Top".into(),
        Type::Record(label, field) => doc![
            "{",
            DIALECT.name(label),
            " : ",
            print_type(types, field),
            "}"
        ],
        Type::Arrow(input, output) => {
            let input = print_type(types, input).parens_if(is_arrow(input));
            doc![input, " ", &ARROW, " ", print_type(types, output)]
        }
        Type::And(left, right) => {
            let is_compound = is_arrow(right) || matches!(types.ty(right), Type::And(..));
            let left = print_type(types, left).parens_if(is_arrow(left));
            doc![
                left,
                " ",
                &AMPERSAND,
                " ",
                print_type(types, right).parens_if(is_compound)
            ]
        }
    })
}

fn mode(mode: Mode) -> &'static Symbol {
    match mode {
        Mode::Plain => &PLAIN,
        Mode::Labelled => &LABELLED,
    }
}

fn expression(terms: &Terms, names: Naming, term: Id, context: Precedence, focus: &Focus) -> Doc {
    if let Some(name) = names.of(terms, term, focus) {
        return DIALECT.name(name);
    }
    let (own, doc) = deep(|| bare(terms, names, term, focus));
    focus.mark(doc).parens_if(own < context)
}

fn bare(terms: &Terms, names: Naming, term: Id, focus: &Focus) -> (Precedence, Doc) {
    use Precedence::*;
    let child = |number, child, context| {
        let names = names.inside(terms, term, number);
        expression(terms, names, child, context, &focus.child(number))
    };
    match terms[term] {
        Term::Query => (Atom, doc![&QUERY]),
        Term::Top => (Atom, doc![&TOP]),
        Term::Literal(ref literal) => (literal.precedence(), literal.print()),
        Term::Abstraction(code) => {
            let is_arrow = matches!(terms.ty(code.input), Type::Arrow(..));
            let input = print_type(terms, code.input).parens_if(is_arrow);
            let ty = doc![input, " ", &ARROW, " ", print_type(terms, code.output)];
            (
                Annotation,
                doc![
                    "{",
                    child(0, code.body, Binder),
                    "}",
                    mode(code.mode),
                    " : ",
                    ty
                ],
            )
        }
        Term::Box(local, body) => {
            let (local, body) = (child(0, local, Merge), child(1, body, Binder));
            (Binder, doc![local, " ", &BOX, Doc::line(), body].block())
        }
        Term::Apply(function, argument) => (
            Apply,
            doc![
                child(0, function, Apply),
                Doc::line(),
                child(1, argument, Atom)
            ]
            .block(),
        ),
        Term::Merge(..) => (Merge, merges(terms, names, term, focus)),
        Term::Annotate(inner, ty) => (
            Annotation,
            doc![child(0, inner, Comparison), " : ", print_type(terms, ty)],
        ),
        Term::Record(label, field) => (
            Atom,
            doc![
                "{",
                DIALECT.name(label),
                " = ",
                child(0, field, Binder),
                "}"
            ],
        ),
        Term::Project(record, label) => {
            (Atom, doc![child(0, record, Atom), ".", DIALECT.name(label)])
        }
        Term::Fix(ty, body) => {
            let body = child(1, body, Binder);
            (
                Binder,
                doc![&FIX, " ", print_type(terms, ty), ".", Doc::line(), body].block(),
            )
        }
        Term::Operate(operator, left, right) => {
            let (own, tighter) = operator.precedence();
            (
                own,
                Doc::infix(
                    child(0, left, own),
                    operator.symbol(),
                    child(1, right, tighter),
                ),
            )
        }
        Term::If(condition, yes, no) => (
            Binder,
            Doc::conditional(
                child(0, condition, Binder),
                child(1, yes, Binder),
                child(2, no, Binder),
            ),
        ),
        Term::Type(_) => (Atom, print_type(terms, term)),
    }
}

/// The branches of a chain of merges share a group.
fn merges(terms: &Terms, names: Naming, mut term: Id, focus: &Focus) -> Doc {
    let mut focus = focus.clone();
    let mut branches = Vec::new();
    while let Term::Merge(left, right) = terms[term] {
        branches.push(expression(
            terms,
            names.inside(terms, term, 1),
            right,
            Precedence::Annotation,
            &focus.child(1),
        ));
        (term, focus) = (left, focus.child(0));
        if names.of(terms, term, &focus).is_some() {
            break;
        }
    }
    branches.push(expression(
        terms,
        names,
        term,
        Precedence::Annotation,
        &focus,
    ));
    Doc::join(branches.into_iter().rev(), doc![",", Doc::line()]).block()
}

/// The root of a type alone.
pub(crate) fn print_type_node(ty: Type) -> Doc {
    match ty {
        Type::Base(base) => base.name().into(),
        Type::Top => "Top".into(),
        Type::Arrow(..) => doc![&ARROW],
        Type::And(..) => doc![&AMPERSAND],
        Type::Record(label, _) => doc!["{", DIALECT.name(label), " :}"],
    }
}

/// The root of an expression alone.
pub(crate) fn print_node(terms: &Terms, term: Id) -> Doc {
    match terms[term] {
        Term::Query | Term::Top | Term::Literal(_) => print(terms, term),
        Term::Abstraction(code) => doc!["{}", mode(code.mode)],
        Term::Box(..) => doc![&BOX],
        Term::Apply(..) => doc!["@"],
        Term::Merge(..) => doc![","],
        Term::Annotate(..) => doc![":"],
        Term::Record(label, _) => doc!["{", DIALECT.name(label), " =}"],
        Term::Project(_, label) => doc![".", DIALECT.name(label)],
        Term::Fix(..) => doc![&FIX],
        Term::Operate(operator, ..) => doc![operator.symbol()],
        Term::If(..) => doc![&IF],
        Term::Type(ty) => print_type_node(ty),
    }
}
