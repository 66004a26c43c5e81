//! The optional rule η. Every strategy puts it off until no other rule applies, which loses nothing.

use calculi_core::rewriting::Step;
use calculi_core::stack::deep;
use calculi_core::{Budget, Effect, Feature, Id, Limit};

use crate::rules::ETA;
use crate::substitution::without_binder;
use crate::{Term, Terms};

pub(crate) static WITH_ETA: Feature =
    Feature::new("eta", "λx. e x → e, where x is not free in e").with_effect(Effect::Reduction);

fn contract(terms: &mut Terms, term: Id) -> Option<Step> {
    let Term::Lambda(body) = terms[term] else {
        return None;
    };
    match terms[body] {
        Term::Apply(function, argument) if terms[argument] == Term::Variable(0) => {
            Some(Step::new(&ETA, without_binder(terms, function)?))
        }
        _ => None,
    }
}

/// Up to `most` of the η-steps of `term`, outermost first.
///
/// The graph's own search would skip them: it counts `λx. f x` as normal, for the engine's sake.
pub(crate) fn steps(
    terms: &mut Terms,
    term: Id,
    most: usize,
    budget: &mut Budget,
) -> Result<Vec<Step>, Limit> {
    budget.poll()?;
    budget.hold(terms.node_count())?;
    let mut found = Vec::from_iter(contract(terms, term));
    for (position, child) in terms.children(term).enumerate() {
        if found.len() < most {
            let inside = deep(|| steps(terms, child, most - found.len(), budget))?;
            found.extend(
                inside
                    .into_iter()
                    .map(|step| step.inside(terms, term, position)),
            );
        }
    }
    Ok(found)
}
