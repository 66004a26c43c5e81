//! The claims of Section 7, about the stratified subsystems.

use std::cell::RefCell;

use calculi_core::claims::{Finding, Trial};
use calculi_core::rewriting::{Rewriting, Step, everywhere, reachable};
use calculi_core::{Budget, Id, Limit};
use rustc_hash::FxHashSet;

use crate::generate::Case;
use crate::printer::quote_type;
use crate::rules::{BETA_AMP, Reducer};
use crate::strata::STRATIFICATION;
use crate::syntax::{Term, Terms};
use crate::types::System;
use crate::typing::Typer;

/// How many of a term's nearest reducts are looked at.
const NEAREST_REDUCTS: usize = 12;

type Steps = fn(&mut Case, Id, &mut Budget) -> Result<Vec<Step>, Limit>;

/// Whether the term is in `system`, which then selects its branches. Without stratification, that
/// is the whole of λ&.
fn enter(case: &mut Case, system: System, trial: &Trial) -> bool {
    let is_typed = case.type_under(trial.settings).is_some();
    if !is_typed || system == System::Full || !trial.settings.keeps(&STRATIFICATION) {
        return is_typed;
    }
    let types = case.rules.types.get_mut();
    types.configure(types.conditions(), system);
    system.contains(types, &case.terms, case.root) == Some(true)
}

pub(super) fn ordinary(case: &mut Case, term: Id, budget: &mut Budget) -> Result<Vec<Step>, Limit> {
    case.rules.steps(&mut case.terms, term, budget)
}

/// Section 7.3: β& does not wait, and goes to any branch that takes the argument.
pub(super) fn unconditional(
    case: &mut Case,
    term: Id,
    budget: &mut Budget,
) -> Result<Vec<Step>, Limit> {
    let mut steps = ordinary(case, term, budget)?;
    let reducer = RefCell::new(Reducer::new(case.rules.types.get_mut()));
    for is_last in [false, true] {
        let contract = |terms: &mut Terms, redex: Id| {
            let reducer = &mut *reducer.borrow_mut();
            let Term::Send(function, argument, bound) = terms[redex] else {
                return None;
            };
            let Term::Overload(earlier, index, last) = terms[function] else {
                return None;
            };
            let (own, count) = (
                reducer.type_of(terms, argument)?,
                reducer.types.branches(index).len(),
            );
            let mut taking = reducer.types.applicable(index, own).into_iter();
            taking.find(|(place, _)| (place + 1 == count) == is_last)?;
            let result = match is_last {
                true => Term::Apply(last, argument),
                false => Term::Send(earlier, argument, bound),
            };
            Some(Step::new(&BETA_AMP, terms.add(result)))
        };
        steps.extend(everywhere(&mut case.terms, term, budget, &contract)?);
    }
    Ok(steps)
}

/// Holds once a depth-first search has seen the whole reduction graph, and no cycle.
pub(super) fn strongly_normalising(
    case: &mut Case,
    (system, steps): (System, Steps),
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    if !enter(case, system, trial) {
        return Ok(Finding::Discarded);
    }
    // A term is on `pending` a second time, marked as done, while it is on the way.
    let mut pending = vec![(case.root, false)];
    let (mut on_the_way, mut ends) = (FxHashSet::default(), FxHashSet::default());
    while let Some((term, is_done)) = pending.pop() {
        if is_done {
            on_the_way.remove(&term);
            ends.insert(term);
        } else if on_the_way.contains(&term) {
            return Ok(Finding::Fails(vec![
                format!("it reduces to {}", case.rules.quote(&case.terms, term)),
                "which reduces to itself".to_owned(),
            ]));
        } else if !ends.contains(&term) {
            trial.budget.tick()?;
            on_the_way.insert(term);
            pending.push((term, true));
            for step in steps(case, term, &mut trial.budget)?.iter().rev() {
                trial.budget.cover(step.rule);
                pending.push((step.result, false));
            }
        }
    }
    Ok(Finding::Holds)
}

pub(super) fn is_closed_under_reduction(
    case: &mut Case,
    system: System,
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    if !trial.settings.keeps(&STRATIFICATION) || !enter(case, system, trial) {
        return Ok(Finding::Discarded);
    }
    let reducts = reachable(
        &case.rules,
        &mut case.terms,
        case.root,
        NEAREST_REDUCTS,
        &mut trial.budget,
    )?;
    for &reduct in &reducts[1..] {
        if let Err(error) = system.admit(case.rules.types.get_mut(), &case.terms, reduct) {
            let reduct = case.rules.quote(&case.terms, reduct);
            return Ok(Finding::Fails(vec![
                format!("it reduces to {reduct}"),
                error.message,
            ]));
        }
    }
    Ok(if reducts.len() > 1 {
        Finding::Holds
    } else {
        Finding::Discarded
    })
}

pub(super) fn arguments_rank_lower(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let mut finding = Finding::Discarded;
    for system in [System::Ranked, System::Uniform] {
        if !enter(case, system, trial) {
            continue;
        }
        let (types, mut typer) = (case.rules.types.get_mut(), Typer::default());
        for subterm in case.terms.subterms(case.root) {
            if let Term::Apply(function, argument) | Term::Send(function, argument, _) =
                case.terms[subterm]
                && let [Ok(t), Ok(u)] =
                    [function, argument].map(|part| typer.type_of(types, &case.terms, part))
            {
                if types.rank(u) >= types.rank(t) {
                    let ranked =
                        |ty| format!("{}, of rank {}", quote_type(types, ty), types.rank(ty));
                    return Ok(Finding::Fails(vec![
                        format!("a function has type T = {}", ranked(t)),
                        format!("and its argument U = {}", ranked(u)),
                    ]));
                }
                finding = Finding::Holds;
            }
        }
    }
    Ok(finding)
}
