//! Derivation trees.

use crate::stack::deep;
use crate::{Doc, Rule};

/// A judgement, the rule that concludes it, and the derivations of that rule's premises.
#[derive(Debug)]
#[non_exhaustive]
pub struct Derivation {
    /// The last rule used.
    pub rule: &'static Rule,
    /// What is derived.
    pub conclusion: Doc,
    /// In the order of the rule.
    pub premises: Vec<Derivation>,
}

impl Derivation {
    /// One use of `rule`.
    pub fn new(rule: &'static Rule, conclusion: Doc, premises: Vec<Derivation>) -> Self {
        Derivation {
            rule,
            conclusion,
            premises,
        }
    }

    /// Every judgement with its depth, each conclusion before its premises.
    pub fn outline(&self) -> impl Iterator<Item = (usize, &Derivation)> {
        let mut pending = vec![(0, self)];
        std::iter::from_fn(move || {
            let (depth, derivation) = pending.pop()?;
            let premises = derivation.premises.iter().rev();
            pending.extend(premises.map(|premise| (depth + 1, premise)));
            Some((depth, derivation))
        })
    }
}

impl Clone for Derivation {
    fn clone(&self) -> Self {
        deep(|| Derivation::new(self.rule, self.conclusion.clone(), self.premises.clone()))
    }
}

impl Drop for Derivation {
    fn drop(&mut self) {
        deep(|| self.premises.clear());
    }
}
