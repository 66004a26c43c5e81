//! Algorithmic disjointness (Appendix A.1): `A ∗ B` holds unless the two types overlap.

use calculi_core::Id;
use calculi_core::stack::deep;

use crate::Type;
use crate::subtyping::Relations;
use crate::types::Types;

impl Relations {
    /// `A ∗ B`
    pub(crate) fn are_disjoint(&mut self, types: &impl Types, a: Id, b: Id) -> bool {
        self.overlap(types, a, b).is_none()
    }

    /// `A ⊓ B`, by the rules that fit. [`Relations::overlap`] decides the premises.
    pub(crate) fn overlap_by_rules(
        &mut self,
        types: &impl Types,
        a: Id,
        b: Id,
    ) -> Option<(Id, Id)> {
        match (types.ty(a), types.ty(b)) {
            (Type::And(left, right), Type::And(..)) if self.splits_first(types, [a, left], b) => {
                let found = self.overlap(types, left, b);
                found.or_else(|| self.overlap(types, right, b))
            }
            (Type::And(..), Type::And(left, right)) => {
                let found = self.overlap(types, a, left);
                found.or_else(|| self.overlap(types, a, right))
            }
            (Type::And(..), leaf) => {
                let mut parts = self.parts_like(types, a, leaf).into_iter();
                parts.find_map(|part| self.overlap(types, part, b))
            }
            (leaf, Type::And(..)) => {
                let mut parts = self.parts_like(types, b, leaf).into_iter();
                parts.find_map(|part| self.overlap(types, a, part))
            }
            (Type::Base(one), Type::Base(other)) if one == other => Some((a, b)),
            (Type::Arrow(_, one), Type::Arrow(_, other)) => {
                self.overlap(types, one, other).and(Some((a, b)))
            }
            (Type::Record(label, one), Type::Record(same, other)) if label == same => {
                self.overlap(types, one, other).and(Some((a, b)))
            }
            _ => None,
        }
    }

    /// The `C` of Definition 1: an ordinary supertype of both, if they overlap.
    pub(crate) fn common_supertype(&mut self, types: &mut impl Types, a: Id, b: Id) -> Option<Id> {
        let (a, b) = self.overlap(types, a, b)?;
        let common = match (types.ty(a), types.ty(b)) {
            (Type::Arrow(a1, a2), Type::Arrow(b1, b2)) => {
                let input = if self.is_subtype(types, a1, b1) {
                    a1
                } else {
                    types.add_type(Type::And(a1, b1))
                };
                Type::Arrow(input, deep(|| self.common_supertype(types, a2, b2))?)
            }
            (Type::Record(label, a), Type::Record(_, b)) => {
                Type::Record(label, deep(|| self.common_supertype(types, a, b))?)
            }
            (base, _) => base,
        };
        Some(types.add_type(common))
    }
}
