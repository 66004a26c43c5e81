//! The claims about values and casting.

use calculi_core::claims::{Finding, TermCase, Trial};
use calculi_core::{Id, Limit};

use super::types::probes;
use crate::casting::{Caster, generated};
use crate::conditions::Conditions;
use crate::printer::{brief, quote_type};
use crate::subtyping::Relations;
use crate::types::Types;
use crate::typing::Checker;
use crate::{Term, Terms, Type};

type Case<const K: usize = 1> = TermCase<Term, K>;

/// The type of a term in `context`, or in the empty one, by the run-time rules in force.
pub(super) fn type_in(
    terms: &mut Terms,
    context: Option<Id>,
    term: Id,
    trial: &Trial,
) -> Option<Id> {
    let context = context.unwrap_or_else(|| terms.add_type(Type::Top));
    let mut checker = Checker::new(terms, Conditions::new(trial.settings).at_run_time());
    Some(checker.synthesise(context, term).ok()?.ty)
}

/// Whether `term` synthesises `ty`: its least type does, once Typ-abs has narrowed some inputs.
pub(super) fn synthesises(
    terms: &mut Terms,
    context: Id,
    term: Id,
    ty: Id,
    trial: &Trial,
) -> Finding {
    let mut checker = Checker::new(terms, Conditions::new(trial.settings).at_run_time());
    let complaint = match checker.synthesise(context, term) {
        Ok(typed) if checker.narrowed_to_agree(typed.ty, ty) == Some(ty) => return Finding::Holds,
        _ if checker.relations.is_exhausted() => return Finding::Inconclusive,
        Ok(typed) => format!("which has type {}", quote_type(checker.terms, typed.ty)),
        Err(failure) => format!("which is ill typed: {}", checker.explain(failure)),
    };
    let reached = format!(
        "at type {}, it comes to {}",
        quote_type(terms, ty),
        brief(terms, term)
    );
    Finding::Fails(vec![reached, complaint])
}

fn cast(terms: &mut Terms, value: Id, ty: Id, trial: &mut Trial) -> Result<Vec<Id>, Limit> {
    let has_top_like_rules = Conditions::new(trial.settings).top_like;
    Caster::new(terms, &mut trial.budget, has_top_like_rules).results(value, ty)
}

/// The two parts of `e : A`, if it is well typed.
fn parts(terms: &mut Terms, term: Id, trial: &Trial) -> Option<(Id, Id)> {
    type_in(terms, None, term, trial)?;
    match terms[term] {
        Term::Annotate(inner, ty) => Some((inner, ty)),
        _ => None,
    }
}

/// Definition 3, tried on each of `types`.
fn consistent(
    terms: &mut Terms,
    values: [Id; 2],
    types: &[Id],
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    for &ty in types {
        let (ones, others) = (
            cast(terms, values[0], ty, trial)?,
            cast(terms, values[1], ty, trial)?,
        );
        for one in ones {
            if let Some(&other) = others.iter().find(|&&other| other != one) {
                let side = |(value, result)| {
                    let [value, result] = [value, result].map(|term| brief(terms, term));
                    format!("{value} cast to {} gives {result}", quote_type(terms, ty))
                };
                return Ok(Finding::Fails(
                    [(values[0], one), (values[1], other)].map(side).into(),
                ));
            }
        }
    }
    Ok(Finding::Holds)
}

pub(super) fn disjoint_values_are_consistent(
    case: &mut Case<2>,
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    let (terms, values) = (&mut case.terms, case.roots);
    match values.map(|value| type_in(terms, None, value, trial)) {
        [Some(a), Some(b)] if Relations::default().are_disjoint(terms, a, b) => {
            let types = probes(terms, [a, b], &mut trial.budget)?;
            consistent(terms, values, &types, trial)
        }
        _ => Ok(Finding::Discarded),
    }
}

/// The first value is tried beside the second, and beside each of its own casts.
pub(super) fn consistency_algorithm(
    case: &mut Case<2>,
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    let (terms, [one, second]) = (&mut case.terms, case.roots);
    let [Some(a), Some(b)] = case.roots.map(|value| type_in(terms, None, value, trial)) else {
        return Ok(Finding::Discarded);
    };
    let (types, mut others) = (probes(terms, [a, b], &mut trial.budget)?, vec![second]);
    for &ty in &types {
        others.extend(cast(terms, one, ty, trial)?);
    }
    for other in others {
        let Some(b) = type_in(terms, None, other, trial) else {
            continue;
        };
        let by_checker =
            Checker::new(terms, Conditions::LENIENT).are_consistent((one, a), (other, b));
        match (consistent(terms, [one, other], &types, trial)?, by_checker) {
            (Finding::Holds, false) => {
                let complaint = format!(
                    "no cast tells {} from {}, and the checker finds them inconsistent",
                    brief(terms, one),
                    brief(terms, other)
                );
                return Ok(Finding::Fails(vec![complaint]));
            }
            (failure @ Finding::Fails(_), true) => return Ok(failure),
            _ => {}
        }
    }
    Ok(Finding::Holds)
}

pub(super) fn top_like_types(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let (terms, [ty], mut relations) = (&mut case.terms, case.roots, Relations::default());
    let (is_top_like, is_disjoint) = (
        relations.is_top_like(terms, ty),
        relations.are_disjoint(terms, ty, ty),
    );
    if !(is_top_like && is_disjoint) {
        return Ok(Finding::expect(is_top_like == is_disjoint, || {
            [format!("⌉A⌈ is {is_top_like}, and A ∗ A is {is_disjoint}")]
        }));
    }
    let (value, empty) = (generated(terms, ty), terms.add_type(Type::Top));
    Ok(synthesises(terms, empty, value, ty, trial))
}

/// The type of the second value serves as the other context.
pub(super) fn values_are_closed(case: &mut Case<2>, trial: &mut Trial) -> Result<Finding, Limit> {
    let (terms, values) = (&mut case.terms, case.roots);
    Ok(
        match values.map(|value| type_in(terms, None, value, trial)) {
            [Some(ty), Some(context)] => synthesises(terms, context, values[0], ty, trial),
            _ => Finding::Discarded,
        },
    )
}

pub(super) fn deterministic(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let Some((value, ty)) = parts(&mut case.terms, case.roots[0], trial) else {
        return Ok(Finding::Discarded);
    };
    consistent(&mut case.terms, [value, value], &[ty], trial)
}

pub(super) fn progress(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let Some((value, ty)) = parts(&mut case.terms, case.roots[0], trial) else {
        return Ok(Finding::Discarded);
    };
    let results = cast(&mut case.terms, value, ty, trial)?;
    Ok(Finding::expect(!results.is_empty(), || {
        ["the cast has no result".to_owned()]
    }))
}

pub(super) fn transitive(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let terms = &mut case.terms;
    let outer = parts(terms, case.roots[0], trial);
    let Some(((_, b), (value, a))) =
        outer.and_then(|outer| Some((outer, parts(terms, outer.0, trial)?)))
    else {
        return Ok(Finding::Discarded);
    };
    let direct = cast(terms, value, b, trial)?;
    for between in cast(terms, value, a, trial)? {
        let results = cast(terms, between, b, trial)?;
        if let Some(&stray) = results.iter().find(|result| !direct.contains(result)) {
            let twice = format!("the two casts give {}", brief(terms, stray));
            return Ok(Finding::Fails(vec![
                twice,
                "and the outer one alone does not".to_owned(),
            ]));
        }
    }
    Ok(Finding::Holds)
}

/// One cast is the case's own, and the other is to the value's whole type or to any one part.
pub(super) fn results_are_consistent(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let terms = &mut case.terms;
    let parts = parts(terms, case.roots[0], trial);
    let Some(((value, a), own)) =
        parts.and_then(|parts| Some((parts, type_in(terms, None, parts.0, trial)?)))
    else {
        return Ok(Finding::Discarded);
    };
    let types = probes(terms, [own, a], &mut trial.budget)?;
    for one in cast(terms, value, a, trial)? {
        for &b in types.iter().chain([&own]) {
            for other in cast(terms, value, b, trial)? {
                let finding = consistent(terms, [one, other], &types, trial)?;
                if finding != Finding::Holds {
                    return Ok(finding);
                }
            }
        }
    }
    Ok(Finding::Holds)
}

pub(super) fn preservation(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let terms = &mut case.terms;
    let Some((value, ty)) = parts(terms, case.roots[0], trial) else {
        return Ok(Finding::Discarded);
    };
    let empty = terms.add_type(Type::Top);
    let results = cast(terms, value, ty, trial)?.into_iter();
    let mut findings = results.map(|result| synthesises(terms, empty, result, ty, trial));
    Ok(findings
        .find(|finding| *finding != Finding::Holds)
        .unwrap_or(Finding::Holds))
}
