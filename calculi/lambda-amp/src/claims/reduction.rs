//! The claims about reduction.

use calculi_core::claims::{Finding, Trial, laws};
use calculi_core::rewriting::{Rewriting, reachable, reduce, reduces_to};
use calculi_core::{Id, Limit, Rule};

use crate::conditions::Conditions;
use crate::generate::Case;
use crate::primitives::WRONG_TYPE;
use crate::printer::print_node;
use crate::rules::{BETA, BETA_AMP, compute};
use crate::strategy::Strategy;
use crate::syntax::{Term, Terms};
use crate::types::{Base, Type, Types};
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

/// Lemma 6.2 takes its β& step in the `N` of a redex `(λx. M) · N`, and Lemma 6.3 in the `M`.
pub(super) fn substitution_keeps_steps(
    case: &mut Case,
    is_in_argument: bool,
    trial: &mut Trial,
) -> Result<Finding, Limit> {
    let mut finding = Finding::Discarded;
    if case.type_under(trial.settings).is_none() {
        return Ok(finding);
    }
    case.rules.only = Some(&BETA_AMP);
    for [body, argument] in case.redexes() {
        let (rules, terms, budget) = (&case.rules, &mut case.terms, &mut trial.budget);
        let before = terms.substitute(body, argument);
        for step in rules.steps(terms, if is_in_argument { argument } else { body }, budget)? {
            budget.fire(step.rule)?;
            let (after, holds);
            if is_in_argument {
                after = terms.substitute(body, step.result);
                holds = reduces_to(rules, terms, before, after, budget)?;
            } else {
                after = terms.substitute(step.result, argument);
                holds = rules
                    .steps(terms, before, budget)?
                    .iter()
                    .any(|step| step.result == after);
            }
            if !holds {
                let [m, n, before, after] =
                    [body, argument, before, after].map(|term| rules.quote(terms, term));
                return Ok(Finding::Fails(vec![
                    format!("take M = {m} and N = {n}"),
                    format!("β& does not take {before} to {after}"),
                ]));
            }
            finding = Finding::Holds;
        }
    }
    Ok(finding)
}

pub(super) fn progress(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    if case.type_under(trial.settings).is_none() {
        return Ok(Finding::Discarded);
    }
    let Some(normal) =
        reduce(&case.rules, &mut case.terms, case.root, &mut trial.budget).result()?
    else {
        return Ok(Finding::Discarded);
    };
    let (terms, types, mut stuck) = (&case.terms, case.rules.types.borrow(), None);
    for subterm in terms.subterms(normal) {
        match terms[subterm] {
            // A constant of a built-in type, a class or a compound type has no rule to take it apart.
            Term::Constant(_, ty) if !matches!(types[ty], Type::Atom(atom) if atom.index() >= Base::COUNT && types.representation(ty).is_none()) =>
            {
                return Ok(Finding::Discarded);
            }
            _ if matches!(compute(terms, subterm), Some(Err(cause)) if cause != WRONG_TYPE) => {
                return Ok(Finding::Discarded);
            }
            Term::Apply(..)
            | Term::Send(..)
            | Term::Unary(..)
            | Term::Operate(..)
            | Term::If(..)
            | Term::Field(..)
                if terms.loose(subterm) == 0 =>
            {
                stuck = Some(subterm)
            }
            _ => {}
        }
    }
    drop(types);
    let complaint = |stuck| {
        vec![format!(
            "its normal form holds {}",
            case.rules.quote(terms, stuck)
        )]
    };
    Ok(stuck.map(complaint).map_or(Finding::Holds, Finding::Fails))
}

/// Whether `term` has a step that is in no λ, `fix` or branch of an `if`.
fn has_weak_step(case: &mut Case, term: Id, trial: &mut Trial) -> Result<bool, Limit> {
    let steps = case.rules.steps(&mut case.terms, term, &mut trial.budget)?;
    let enter = |outer: Id, child: u32| match case.terms[outer] {
        Term::Lambda(..) | Term::Fix(..) => None,
        Term::If(..) if child > 0 => None,
        _ => case.terms.at(outer, &[child]),
    };
    Ok(steps
        .iter()
        .any(|step| step.position().into_iter().try_fold(term, enter).is_some()))
}

pub(super) fn by_value(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    if case.type_under(trial.settings).is_none() {
        return Ok(Finding::Discarded);
    }
    case.rules.strategy = Strategy::Value;
    let mut term = case.root;
    let failure = |case: &Case, term: Id, complaint: &str| {
        Finding::Fails(vec![format!(
            "at {}, {complaint}",
            case.rules.quote(&case.terms, term)
        )])
    };
    while let Some(step) = case.rules.step(&mut case.terms, term, &mut trial.budget)? {
        trial.budget.fire(step.rule)?;
        // Inside the argument of `•`, β& may need normal order.
        let mut redex = Some(term);
        for child in step.position() {
            let outer =
                redex.filter(|&outer| child == 0 || !matches!(case.terms[outer], Term::Send(..)));
            redex = outer.and_then(|outer| case.terms.at(outer, &[child]));
        }
        if let Some(redex) = redex
            && let Term::Apply(_, argument) = case.terms[redex]
            && has_weak_step(case, argument, trial)?
        {
            return Ok(failure(case, redex, "β does not wait for its argument"));
        }
        term = step.result;
    }
    Ok(match has_weak_step(case, term, trial)? {
        true => failure(case, term, "it stops, and a step is left outside every λ"),
        false => Finding::Holds,
    })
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
