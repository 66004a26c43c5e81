//! The typing derivation of a well-typed term. There is only one (Corollary 3.2).

use calculi_core::stack::deep;
use calculi_core::{Derivation, Id, doc, judgement};

use crate::parser::symbols::AT_MOST;
use crate::printer::{Printer, brief_type};
use crate::syntax::{Term, Terms};
use crate::types::subtyping::{ARROW, ATOM, OVERLOADED, PRODUCT};
use crate::types::{Ty, Type, Types};
use crate::typing::rule_for;

/// Definitions are put in place, so a derivation can be far larger than its file. Past this many
/// judgements, premises are left out.
const MOST_JUDGEMENTS: usize = 20_000;
/// A derivation of subtyping about larger types than this is left out.
const LARGEST_DERIVED: u32 = 100;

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
            premises.extend(bound.and_then(|bound| derive_subtype(printer.types, own, bound)));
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

/// The derivation of `sub ≤ sup`, which must hold, unless it is trivial or the types are large.
fn derive_subtype(types: &mut Types, sub: Ty, sup: Ty) -> Option<Derivation> {
    if sub == sup || types.size(sub).max(types.size(sup)) > LARGEST_DERIVED {
        return None;
    }
    let (rule, premises) = match (types[sub], types[sup]) {
        (Type::Arrow(u1, v1), Type::Arrow(u2, v2)) => (&ARROW, vec![(u2, u1), (v1, v2)]),
        (Type::Product(u1, v1), Type::Product(u2, v2)) => (&PRODUCT, vec![(u1, u2), (v1, v2)]),
        (Type::Overloaded(..), _) => {
            let mut premises = Vec::new();
            for wanted in types.branches(sup) {
                let own = types.branch_below(sub, wanted)?;
                premises.push((types.arrow(own), types.arrow(wanted)));
            }
            (&OVERLOADED, premises)
        }
        _ => (&ATOM, Vec::new()),
    };
    let premises = premises
        .into_iter()
        .filter_map(|(sub, sup)| deep(|| derive_subtype(types, sub, sup)))
        .collect();
    let conclusion = doc![
        brief_type(types, sub),
        " ",
        &AT_MOST,
        " ",
        brief_type(types, sup)
    ];
    Some(Derivation::new(rule, conclusion, premises))
}
