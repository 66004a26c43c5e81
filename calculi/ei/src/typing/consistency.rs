//! Consistency (Definition 3), decided without trying every type.

use calculi_core::Id;
use calculi_core::stack::deep;

use super::Checker;
use crate::syntax::Code;
use crate::types::Types;
use crate::{Term, Type};

/// A well-typed value and its type, which has the same shape.
pub(crate) type Value = (Id, Id);

impl Checker<'_> {
    /// `v₁ ≈ v₂`: wherever their types overlap, the two values hold the same thing.
    pub(crate) fn are_consistent(&mut self, one: Value, other: Value) -> bool {
        if one.0 == other.0 || self.relations.are_disjoint(self.terms, one.1, other.1) {
            return true;
        }
        if self.relations.is_exhausted() {
            return false;
        }
        for (merge, rest) in [(one, other), (other, one)] {
            if let (&Term::Merge(v1, v2), Type::And(a1, a2)) =
                (&self.terms[merge.0], self.terms.ty(merge.1))
            {
                return deep(|| {
                    self.are_consistent((v1, a1), rest) && self.are_consistent((v2, a2), rest)
                });
            }
        }
        if let (Some(one), Some(other)) = (self.field(one), self.field(other)) {
            return deep(|| self.are_consistent(one, other));
        }
        // A cast changes only the type that a closure is seen at.
        match (Code::of(self.terms, one.0), Code::of(self.terms, other.0)) {
            (Some((v1, Code::Abstraction(f))), Some((v2, Code::Abstraction(g)))) => {
                (v1, f.mode, f.body, f.input) == (v2, g.mode, g.body, g.input)
            }
            (Some((v1, Code::Fixpoint(f))), Some((v2, Code::Fixpoint(g)))) => {
                (v1, f.own, f.body) == (v2, g.own, g.body)
            }
            _ => false,
        }
    }

    fn field(&self, (value, ty): Value) -> Option<Value> {
        match (&self.terms[value], self.terms.ty(ty)) {
            (&Term::Record(_, field), Type::Record(_, ty)) => Some((field, ty)),
            _ => None,
        }
    }
}
