//! Algorithmic disjointness (Appendix A.1): `A ∗ B` holds unless the two types overlap.

use calculi_core::Id;
use calculi_core::stack::deep;

use crate::Type;
use crate::index::Key;
use crate::subtyping::Relations;
use crate::syntax::SMALLEST_REMEMBERED;
use crate::types::Types;

impl Relations {
    /// `A ∗ B`
    pub(crate) fn are_disjoint(&mut self, types: &impl Types, a: Id, b: Id) -> bool {
        self.overlap(types, a, b).is_none()
    }

    /// `A ⊓ B`: a part of each intersection, such that the two have a common ordinary supertype.
    pub(crate) fn overlap(&mut self, types: &impl Types, a: Id, b: Id) -> Option<(Id, Id)> {
        if !self.spend() {
            return Some((a, b));
        }
        if types.type_size(a).max(types.type_size(b)) < SMALLEST_REMEMBERED {
            return self.decide_overlap(types, a, b);
        }
        if let Some(&known) = self.overlaps.get(&(a, b)) {
            return known;
        }
        let found = deep(|| self.decide_overlap(types, a, b));
        self.overlaps.insert((a, b), found);
        found
    }

    /// ```text
    ///             Aᵢ ⊓ B        A ⊓ Bᵢ        A₂ ⊓ B₂             A ⊓ B
    /// ─────────   ───────────   ───────────   ─────────────────   ─────────────────
    /// Int ⊓ Int   A₁ & A₂ ⊓ B   A ⊓ B₁ & B₂   A₁ → A₂ ⊓ B₁ → B₂   {l : A} ⊓ {l : B}
    /// ```
    fn decide_overlap(&mut self, types: &impl Types, a: Id, b: Id) -> Option<(Id, Id)> {
        match (types.ty(a), types.ty(b)) {
            // Split the smaller one, unless `a` is what was asked last time with one more part.
            (Type::And(left, right), Type::And(..))
                if types.type_size(a) <= types.type_size(b)
                    || self.overlaps.contains_key(&(left, b)) =>
            {
                let found = self.overlap(types, left, b);
                found.or_else(|| self.overlap(types, right, b))
            }
            (Type::And(..), Type::And(left, right)) => {
                let found = self.overlap(types, a, left);
                found.or_else(|| self.overlap(types, a, right))
            }
            (Type::And(..), leaf) => {
                let mut parts = self.parts(types, a, Key::of(leaf)?).into_iter();
                parts.find_map(|part| self.overlap(types, part, b))
            }
            (leaf, Type::And(..)) => {
                let mut parts = self.parts(types, b, Key::of(leaf)?).into_iter();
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
