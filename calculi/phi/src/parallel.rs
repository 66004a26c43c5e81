//! Parallel reduction ⇒ (Figure 2) and complete development (Definition 3.6).
//!
//! Every rule of Figure 2 has one shape: reduce the immediate subterms in parallel, and then
//! either stop (the congruence rules) or contract the redex that now stands at the root.

use calculi_core::stack::deep;
use calculi_core::{Budget, Id, Limit, Rule};
use indexmap::IndexSet;

use crate::Terms;
use crate::rules::Variant;

pub(crate) static DEVELOPMENT: Rule = Rule::new("⇒", &[], "t ⇒ t⁺");

/// Every `t′` with `t ⇒ t′`, the term itself first.
pub(crate) fn reducts(
    variant: Variant,
    terms: &mut Terms,
    term: Id,
    budget: &mut Budget,
) -> Result<IndexSet<Id>, Limit> {
    let mut reducts = IndexSet::from([term]);
    if !terms.may_reduce(term) {
        return Ok(reducts);
    }
    for (position, child) in terms.children(term).enumerate() {
        let choices = deep(|| self::reducts(variant, terms, child, budget))?;
        for partial in reducts.clone() {
            for &choice in choices.iter().skip(1) {
                budget.tick()?;
                reducts.insert(terms.replace_child(partial, position, choice));
            }
        }
    }
    for congruent in reducts.clone() {
        if let Some(step) = variant.contract(terms, congruent) {
            budget.fire(step.rule)?;
            reducts.insert(step.result);
        }
    }
    Ok(reducts)
}

/// `t⁺`: the parallel step that contracts wherever it can.
pub(crate) fn develop(
    variant: Variant,
    terms: &mut Terms,
    term: Id,
    budget: &mut Budget,
) -> Result<Id, Limit> {
    let mut within_budget = Ok(());
    let developed = terms.rewrite_upwards(term, |terms, subterm| {
        within_budget = within_budget
            .and_then(|()| budget.poll())
            .and_then(|()| budget.hold(terms.node_count()));
        let step = within_budget
            .ok()
            .and_then(|()| variant.contract(terms, subterm));
        step.map_or(subterm, |step| step.result)
    });
    within_budget.map(|()| developed)
}
