//! Terms as text that parses back.

use calculi_core::doc::{Focus, Mark};
use calculi_core::names::Binders;
use calculi_core::stack::deep;
use calculi_core::syntax::symbols::{ARROW, IF, LAMBDA};
use calculi_core::{Doc, Id, doc, name};

use super::{Term, Terms};
use crate::Type;
use crate::parser::{LAMBDA_I_DIALECT, MERGE, TOP};
use crate::printer::{ELLIPSIS, LARGEST_BRIEF, Precedence, print_type, print_type_node};
use crate::types::Types;

/// A closed term, or a type.
pub fn print(terms: &Terms, term: Id) -> Doc {
    print_in(terms, &mut Binders::default(), term, &Focus::default())
}

pub(super) fn print_in(terms: &Terms, binders: &mut Binders, term: Id, focus: &Focus) -> Doc {
    let mut printer = Printer { terms, binders };
    terms.both_ways(term, focus, |focus| {
        printer.term(term, Precedence::Binder, focus)
    })
}

/// As [`print_in`], or `…` for a term that is too long for a derivation.
pub(super) fn brief(terms: &Terms, binders: &mut Binders, term: Id) -> Doc {
    let mut printer = Printer { terms, binders };
    terms.both_ways(term, &Focus::default(), |focus| {
        match terms.fits(term, focus, LARGEST_BRIEF) {
            true => printer.term(term, Precedence::Binder, focus),
            false => doc![&ELLIPSIS],
        }
    })
}

/// The root of a term alone.
pub(super) fn print_node(terms: &Terms, term: Id) -> Doc {
    match terms[term] {
        Term::Variable(_) | Term::Literal(_) | Term::Top => print(terms, term),
        Term::Lambda(_) => doc![&LAMBDA],
        Term::Apply(..) => doc!["@"],
        Term::Merge(..) => doc![&MERGE],
        Term::Annotate(..) => doc![":"],
        Term::Operate(operator, ..) => doc![operator.symbol()],
        Term::If(..) => doc![&IF],
        Term::Type(ty) => print_type_node(ty),
    }
}

struct Printer<'a> {
    terms: &'a Terms,
    binders: &'a mut Binders,
}

impl Printer<'_> {
    fn term(&mut self, term: Id, context: Precedence, focus: &Focus) -> Doc {
        let name = self
            .terms
            .name_at(term, focus)
            .filter(|_| self.terms.size(term) > 1);
        if let Some(name) = name.filter(|&name| !self.binders.is_taken(name)) {
            return LAMBDA_I_DIALECT.name(name);
        }
        let (own, doc) = deep(|| self.bare(term, focus));
        focus.mark(doc).parens_if(own < context)
    }

    fn bare(&mut self, term: Id, focus: &Focus) -> (Precedence, Doc) {
        use Precedence::*;
        let terms = self.terms;
        let mut child = |number, child, context| self.term(child, context, &focus.child(number));
        match terms[term] {
            Term::Variable(index) => match self.binders.name_of(index) {
                Some(name) => (Atom, LAMBDA_I_DIALECT.name(name)),
                None => (Atom, format!("#{index}").into()),
            },
            Term::Literal(ref literal) => (literal.precedence(), literal.print()),
            Term::Top => (Atom, doc![&TOP]),
            Term::Lambda(lambda) => {
                let name = self.binders.bind(terms.hint(term).unwrap_or(name!("x")));
                let body = self.term(lambda.body, Binder, &focus.child(0));
                self.binders.unbind();
                let binder = LAMBDA_I_DIALECT.name(name).mark(Mark::Binder);
                let function = doc!["(", &LAMBDA, binder, ".", Doc::line(), body, ")"].block();
                let is_arrow = matches!(terms.ty(lambda.input), Type::Arrow(..));
                let input = print_type(terms, lambda.input).parens_if(is_arrow);
                (
                    Annotation,
                    doc![
                        function,
                        " : ",
                        input,
                        " ",
                        &ARROW,
                        " ",
                        print_type(terms, lambda.output)
                    ],
                )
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
            Term::Merge(left, right) => (
                Merge,
                doc![
                    child(0, left, Merge),
                    " ",
                    &MERGE,
                    " ",
                    child(1, right, Annotation)
                ],
            ),
            Term::Annotate(inner, ty) => (
                Annotation,
                doc![child(0, inner, Comparison), " : ", print_type(terms, ty)],
            ),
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
}
