//! The type of an `if`, which is an extension.

use calculi_core::stack::deep;
use calculi_core::{Id, Limit, Name};
use rustc_hash::FxHashSet;

use super::Order;
use crate::lambda_super::syntax::Term;
use crate::lambda_super::types::{conjuncts, intersection};

impl Order<'_> {
    /// The least common supertype, for the two branches of an `if`.
    pub(in crate::lambda_super) fn join(&mut self, left: Id, right: Id) -> Result<Id, Limit> {
        self.spend()?;
        for (lower, upper) in [(left, right), (right, left)] {
            if self.holds(lower, upper)? {
                return Ok(upper);
            }
        }
        let mut common = Vec::new();
        let mut pending = conjuncts(&self.module.terms, left);
        let mut seen = FxHashSet::default();
        while let Some(part) = pending.pop() {
            if !seen.insert(part) {
                continue;
            }
            if self.holds(right, part)? {
                common.push(part);
                continue;
            }
            pending.extend(self.module.parents(part));
            for other in conjuncts(&self.module.terms, right) {
                common.extend(deep(|| self.join_functions(part, other))?);
            }
        }
        let mut members = Vec::new();
        let named = intersection(&mut self.module.terms, common.iter().copied());
        for name in self.module.mnames(left) {
            // Only an unnamed interface's own members are joined: a named one may be recursive.
            let is_own = |order: &Self, ty| order.has_unnamed_member(ty, name);
            if (is_own(self, left) || is_own(self, right))
                && self.mtype(name, named)?.is_none()
                && let (Some(one), Some(other)) =
                    (self.mtype(name, left)?, self.mtype(name, right)?)
            {
                members.push((name, deep(|| self.join(one, other))?));
            }
        }
        if !members.is_empty() && self.known.has_s_unnamed {
            members.sort();
            common.push(self.module.terms.add(Term::Unnamed(members.into())));
        }
        Ok(intersection(&mut self.module.terms, common))
    }

    fn has_unnamed_member(&self, ty: Id, name: Name) -> bool {
        let terms = &self.module.terms;
        conjuncts(terms, ty).iter().any(|&part| match &terms[part] {
            Term::Unnamed(members) => members.iter().any(|&(member, _)| member == name),
            _ => false,
        })
    }

    fn join_functions(&mut self, left: Id, right: Id) -> Result<Option<Id>, Limit> {
        let joined = match (&self.module.terms[left], &self.module.terms[right]) {
            (&Term::Arrow(from, to), &Term::Arrow(other_from, other_to)) => {
                let both = if from == other_from {
                    from
                } else {
                    self.module.terms.add(Term::And(from, other_from))
                };
                Term::Arrow(both, self.join(to, other_to)?)
            }
            (&Term::Forall(body), &Term::Forall(other)) => Term::Forall(self.join(body, other)?),
            _ => return Ok(None),
        };
        Ok(Some(self.module.terms.add(joined)))
    }
}
