//! The claims about reduction.

use calculi_core::claims::{Finding, Trial, laws};
use calculi_core::rewriting::{Rewriting, reachable};
use calculi_core::{Id, Limit, Rule};
use rustc_hash::FxHashSet;

use crate::conditions::Conditions;
use crate::generate::Case;
use crate::printer::print_node;
use crate::rules::{BETA, BETA_AMP};
use crate::strata::System;
use crate::syntax::Terms;
use crate::types::Types;
use crate::{elaborate, engine};

/// How many reducts of each side the test of commutativity looks at.
const MOST_REDUCTS: usize = 200;

pub(super) fn confluent(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    match case.type_under(trial.settings) {
        Some(_) => laws::confluent(&case.rules, &mut case.terms, case.root, trial),
        None => Ok(Finding::Discarded),
    }
}

fn reducts_by(
    case: &mut Case,
    rule: &'static Rule,
    term: Id,
    most: usize,
    trial: &mut Trial,
) -> Result<Vec<Id>, Limit> {
    case.rules.only = Some(rule);
    let reducts = reachable(&case.rules, &mut case.terms, term, most, &mut trial.budget);
    case.rules.only = None;
    reducts
}

pub(super) fn commutes_weakly(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let mut finding = Finding::Discarded;
    if case.type_under(trial.settings).is_none() {
        return Ok(finding);
    }
    let steps = case
        .rules
        .steps(&mut case.terms, case.root, &mut trial.budget)?;
    let results = |rule: &'static Rule| {
        steps
            .iter()
            .filter(move |step| step.rule == rule)
            .map(|step| step.result)
    };
    for (left, right) in
        results(&BETA).flat_map(|left| results(&BETA_AMP).map(move |right| (left, right)))
    {
        // One β step is what the proof needs, so a short search mostly does.
        for most in [8, MOST_REDUCTS] {
            let lefts = reducts_by(case, &BETA_AMP, left, most, trial)?;
            let rights = reducts_by(case, &BETA, right, most, trial)?;
            if lefts.iter().any(|term| rights.contains(term)) {
                finding = Finding::Holds;
                break;
            }
            if lefts.len().max(rights.len()) < most {
                let [left, right] = [left, right].map(|term| case.rules.quote(&case.terms, term));
                return Ok(Finding::Fails(vec![
                    format!("β gives {left}"),
                    format!("β& gives {right}"),
                    "and these do not join so".to_owned(),
                ]));
            }
            if most == MOST_REDUCTS {
                return Ok(Finding::Inconclusive);
            }
        }
    }
    Ok(finding)
}

/// Holds once the whole reduction graph has been seen to have no cycle.
pub(super) fn strongly_normalising(
    case: &mut Case,
    system: System,
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    if case.type_under(trial.settings).is_none() {
        return Ok(Finding::Discarded);
    }
    let types = case.rules.types.get_mut();
    if system != System::Full && system.contains(types, &case.terms, case.root) != Some(true) {
        return Ok(Finding::Discarded);
    }
    types.configure(types.conditions(), system);
    // A depth-first search. A term is on `pending` a second time, marked, while it is on the way.
    let (mut pending, mut on_the_way, mut ends) = (
        vec![(case.root, false)],
        FxHashSet::default(),
        FxHashSet::default(),
    );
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
            for step in case
                .rules
                .steps(&mut case.terms, term, &mut trial.budget)?
                .iter()
                .rev()
            {
                trial.budget.cover(step.rule);
                pending.push((step.result, false));
            }
        }
    }
    Ok(Finding::Holds)
}

pub(super) fn engine_agrees(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    // With a condition dropped, `run` follows the rules and leaves the engine out.
    if !Conditions::new(trial.settings).is_standard() || case.type_under(trial.settings).is_none() {
        return Ok(Finding::Discarded);
    }
    laws::engine_agrees(
        &case.rules,
        &mut case.terms,
        case.root,
        trial,
        |terms, term, budget| engine::normalise(&case.rules, terms, term, budget),
    )
}

/// Each node of a term in order, with its annotation or index: what two graphs can agree on.
fn nodes(types: &mut Types, terms: &Terms, root: Id) -> Vec<String> {
    let (mut nodes, mut pending) = (Vec::new(), vec![root]);
    while let Some(term) = pending.pop() {
        nodes.push(print_node(types, terms, term).to_string());
        pending.extend(terms.children(term));
    }
    nodes
}

pub(super) fn printing_parses_back(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    if case.type_under(trial.settings).is_none() {
        return Ok(Finding::Discarded);
    }
    case.rules
        .try_print(&case.terms, case.root, &Default::default())?;
    let original = nodes(case.rules.types.get_mut(), &case.terms, case.root);
    Ok(laws::parses_back(&[case.program()], |sources| {
        let mut file = elaborate::read(sources, Conditions::new(trial.settings))?;
        let [(_, typed)] = &file.entries[..] else {
            return Ok(false);
        };
        Ok(nodes(&mut file.types, &file.terms, typed.clone()?.0) == original)
    }))
}
