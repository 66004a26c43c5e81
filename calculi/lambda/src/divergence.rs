//! A stronger proof that a term has no weak head normal form.
//!
//! By name, `(λx. x x) (λx. x (x (λy. x)))` grows for ever and no state repeats. Yet after one head
//! step, simplifying its argument gives the term itself. A cycle that holds a head step makes an
//! infinite quasi-head reduction, and by standardisation the term has no weak head normal form.

use calculi_core::rewriting::{Halt, Rewriting, reduce};
use calculi_core::{Budget, Id, Limit, Outcome, Settings};

use crate::{Rules, Strategy, Term, Terms};

const HEAD_STEPS: usize = 24;
const STEPS_PER_ARGUMENT: u64 = 24;
const STEPS_BEFORE_PROOF: u64 = 100;

/// Reduces by name, and tries hard to prove it if there is no end.
pub fn weak_head_normalise(terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
    let by_name = Rules::new(Strategy::Name, &Settings::default());
    let halt = budget.capped(STEPS_BEFORE_PROOF, |budget| {
        reduce(&by_name, terms, term, budget)
    });
    if !matches!(halt.outcome, Outcome::Limit(Limit::Steps(_))) {
        return halt;
    }
    match quasi_head_cycle(terms, term, budget) {
        Some(proof) => Halt::new(Outcome::Diverges(proof), term),
        None => reduce(&by_name, terms, halt.term, budget),
    }
}

/// The proof that a head step of `term` lies on a cycle, if one is near.
pub(crate) fn quasi_head_cycle(terms: &mut Terms, mut term: Id, budget: &Budget) -> Option<String> {
    let by_name = Rules::new(Strategy::Name, &Settings::default());
    let mut seen = Vec::new();
    for _ in 0..HEAD_STEPS {
        seen.push(term);
        let step = by_name.step(terms, term, &mut budget.aside(1)).ok()??;
        let spine = simplify_arguments(terms, step.result, budget);
        if let Some(&again) = spine.iter().find(|head| seen.contains(head)) {
            let again = by_name.quote(terms, again);
            return Some(format!(
                "a cycle: {again} comes back after head steps and steps in its arguments"
            ));
        }
        term = *spine.last()?;
    }
    None
}

/// Takes each argument to its weak head normal form if that is near, and returns the heads of the
/// result from the innermost to the whole.
fn simplify_arguments(terms: &mut Terms, mut term: Id, budget: &Budget) -> Vec<Id> {
    let by_name = Rules::new(Strategy::Name, &Settings::default());
    let mut arguments = Vec::new();
    while let Term::Apply(function, argument) = terms[term]
        && arguments.len() < HEAD_STEPS
    {
        arguments.push(argument);
        term = function;
    }
    let mut spine = vec![term];
    for &argument in arguments.iter().rev() {
        let halt = reduce(
            &by_name,
            terms,
            argument,
            &mut budget.aside(STEPS_PER_ARGUMENT),
        );
        let simpler = halt.result().ok().flatten().unwrap_or(argument);
        term = terms.add(Term::Apply(term, simpler));
        spine.push(term);
    }
    spine
}
