//! Derivation trees.

use crate::stack::deep;
use crate::syntax::{Role, Symbol};
use crate::{Doc, Rule, doc};

static TURNSTILE: Symbol = Symbol::new("⊢", "|-", Role::Infix);

/// `Γ ⊢ e : T` with `relation` for the colon. If it is too wide, it breaks before each sign.
pub fn judgement(context: Vec<Doc>, term: Doc, relation: impl Into<Doc>, ty: Doc) -> Doc {
    let context = match context.is_empty() {
        true => Doc::default(),
        false => doc![
            Doc::join(context, doc![",", Doc::line()]).block(),
            Doc::line()
        ],
    };
    let [term, ty] = [term, ty].map(Doc::block);
    doc![
        context,
        &TURNSTILE,
        " ",
        term,
        Doc::line(),
        relation.into(),
        " ",
        ty
    ]
    .group()
}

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
