//! The typing derivation of a well-typed term. There is only one (Corollary 3.2).

use calculi_core::stack::deep;
use calculi_core::{Derivation, Id, judgement};

use crate::printer::{Printer, brief_type};
use crate::syntax::{Term, Terms};
use crate::types::{Ty, Type, Types};
use crate::typing::rule_for;

/// Definitions are put in place, so a derivation can be far larger than its file. Past this many
/// judgements, premises are left out.
const MOST_JUDGEMENTS: usize = 20_000;

/// `judgements` counts those of all the derivations that are held together.
pub(crate) fn derive(
    types: &mut Types,
    terms: &Terms,
    term: Id,
    judgements: &mut usize,
) -> Option<Derivation> {
    judge(&mut Printer::new(types, terms, term), term, judgements)
}

fn judge(printer: &mut Printer, term: Id, judgements: &mut usize) -> Option<Derivation> {
    *judgements += 1;
    let terms = printer.terms;
    let ty = printer.type_of(term)?;
    let conclusion = judgement(
        Vec::new(),
        printer.brief(term),
        ":",
        brief_type(printer.types, ty),
    );
    let mut premises = Vec::new();
    if *judgements < MOST_JUDGEMENTS {
        let binds = matches!(terms[term], Term::Lambda(..) | Term::Fix(..));
        if binds {
            printer.bind(term);
        }
        let bounds = bounds(printer, term).unwrap_or_default();
        for (child, bound) in terms.children(term).zip(bounds.into_iter().chain([None])) {
            premises.extend(deep(|| judge(printer, child, judgements)));
            let own = printer.type_of(child)?;
            premises.extend(bound.and_then(|bound| printer.types.derive_subtype(own, bound)));
        }
        if binds {
            printer.unbind();
        }
    }
    Some(Derivation::new(
        rule_for(&terms[term]),
        conclusion,
        premises,
    ))
}

/// The types that the rule asks the first two subterms to be below.
fn bounds(printer: &mut Printer, term: Id) -> Option<[Option<Ty>; 2]> {
    match printer.terms[term] {
        Term::Apply(function, _) => {
            let function = printer.type_of(function)?;
            Some([None, printer.types.children(function).next()])
        }
        Term::Send(function, argument, _) => {
            let (function, argument) = (printer.type_of(function)?, printer.type_of(argument)?);
            Some([
                None,
                Some(printer.types.selected(function, argument).ok()?.input),
            ])
        }
        Term::Overload(_, index, _) => match printer.types[index] {
            Type::Overloaded(prefix, last) => Some([Some(prefix), Some(printer.types.arrow(last))]),
            _ => None,
        },
        Term::Object(class, _) => Some([printer.types.representation(class), None]),
        Term::Fix(ty, _) => Some([Some(ty), None]),
        _ => None,
    }
}
