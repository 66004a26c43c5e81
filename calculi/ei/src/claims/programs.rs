//! The claims about reduction. Each is tested at every step of a run, not only at the first.

use calculi_core::claims::{Finding, TermCase, Trial, laws};
use calculi_core::rewriting::{Rewriting, Step};
use calculi_core::{Id, Limit, Outcome};

use super::casts::{synthesises, type_in};
use crate::conditions::Conditions;
use crate::generate::Injections;
use crate::primitives::WRONG_TYPE;
use crate::printer::{brief, quote_type};
use crate::rules::Stepper;
use crate::strategy::Rules;
use crate::subtyping::Relations;
use crate::syntax::Values;
use crate::types::Types;
use crate::typing::Checker;
use crate::{Term, Terms, Type, elaborate, evaluate, print, type_of};

type Case = TermCase<Term>;

/// `Γ ⊢ term ⇒ ty`, where `Top ⊢ environment ⇒ Γ`.
#[derive(Clone, Copy)]
struct State {
    environment: Id,
    context: Id,
    term: Id,
    ty: Id,
}

impl State {
    fn of(case: &mut Case, trial: &Trial) -> Option<State> {
        let (terms, [whole]) = (&mut case.terms, case.roots);
        let (environment, term) = match terms[whole] {
            Term::Box(local, body) if Values::default().contains(terms, local) => (local, body),
            _ => (terms.add(Term::Top), whole),
        };
        let context = type_in(terms, None, environment, trial)?;
        let ty = type_in(terms, Some(context), term, trial)?;
        Some(State {
            environment,
            context,
            term,
            ty,
        })
    }
}

/// Holds if `test` does for each state of the run with its steps, as far as the fuel goes.
fn at_every_step(
    case: &mut Case,
    trial: &mut Trial,
    test: impl Fn(&mut Terms, State, &[Step], &Trial) -> Finding,
) -> Result<Finding, Limit> {
    let Some(mut state) = State::of(case, trial) else {
        return Ok(Finding::Discarded);
    };
    let has_top_like_rules = Conditions::new(trial.settings).top_like;
    loop {
        let mut stepper = Stepper::new(&mut case.terms, &mut trial.budget, has_top_like_rules);
        let steps = stepper.steps(state.environment, state.term)?;
        let finding = test(&mut case.terms, state, &steps, trial);
        match steps.first() {
            Some(step) if finding == Finding::Holds => {
                trial.budget.fire(step.rule)?;
                state.term = step.result;
            }
            _ => return Ok(finding),
        }
    }
}

pub(super) fn deterministic(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    at_every_step(case, trial, |terms, state, steps, _| {
        match steps.iter().find(|step| step.result != steps[0].result) {
            None => Finding::Holds,
            Some(other) => Finding::Fails(vec![
                format!(
                    "under {} it comes to {}",
                    brief(terms, state.environment),
                    brief(terms, state.term)
                ),
                format!("which steps to {}", brief(terms, steps[0].result)),
                format!("and also to {}", brief(terms, other.result)),
            ]),
        }
    })
}

pub(super) fn progress(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    at_every_step(case, trial, |terms, state, steps, _| {
        if !steps.is_empty() {
            return Finding::Holds;
        }
        match Rules(Conditions::SOURCE).halted(terms, state.term) {
            Outcome::Stuck(reason)
                if reason.starts_with("no rule") || reason.ends_with(WRONG_TYPE) =>
            {
                Finding::Fails(vec![reason])
            }
            // Division by zero and overflow belong to the extensions.
            Outcome::Stuck(_) => Finding::Discarded,
            _ => Finding::Holds,
        }
    })
}

pub(super) fn preservation(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    at_every_step(case, trial, |terms, state, steps, trial| {
        let mut findings = steps
            .iter()
            .map(|step| synthesises(terms, state.context, step.result, state.ty, trial));
        findings
            .find(|finding| *finding != Finding::Holds)
            .unwrap_or(Finding::Holds)
    })
}

pub(super) fn engine_agrees(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    // With a condition dropped, `run` follows the rules and leaves the engine out.
    if !trial.settings.without.is_empty() || State::of(case, trial).is_none() {
        return Ok(Finding::Discarded);
    }
    let rules = Rules(Conditions::SOURCE);
    laws::engine_agrees(&rules, &mut case.terms, case.roots[0], trial, evaluate)
}

pub(super) fn injection_is_typed(case: &mut Case, trial: &mut Trial) -> Result<Finding, Limit> {
    let terms = &mut case.terms;
    let [environment, added, injection] = Injections::parts(terms, case.roots[0]);
    let [Some(context), Some(ty)] =
        [environment, added].map(|value| type_in(terms, None, value, trial))
    else {
        return Ok(Finding::Discarded);
    };
    if !Relations::default().are_disjoint(terms, context, ty) {
        return Ok(Finding::Discarded);
    }
    Ok(match type_of(terms, context, injection) {
        Ok(_) => Finding::Holds,
        Err(error) => Finding::Fails(vec![
            format!(
                "take Γ = {} and v = {}",
                quote_type(terms, context),
                print(terms, added)
            ),
            format!("{} is rejected: {}", print(terms, injection), error.message),
        ]),
    })
}

pub(super) fn printing_parses_back(case: &mut Case, _: &mut Trial) -> Result<Finding, Limit> {
    let (terms, [term]) = (&mut case.terms, case.roots);
    let empty = terms.add_type(Type::Top);
    if Checker::new(terms, Conditions::LENIENT)
        .synthesise(empty, term)
        .is_err()
    {
        return Ok(Finding::Discarded);
    }
    Ok(laws::parses_back(&[print(terms, term)], |sources| {
        let read = elaborate::read(terms, sources, Conditions::LENIENT, false)?.into_terms()?;
        Ok(matches!(read[..], [(_, parsed)] if parsed == term))
    }))
}
