//! Subtyping (Section 3.1) with no rule of transitivity, and the selection of a branch.

use calculi_core::Rule;

use super::{Branch, Ty, Type, Types};

pub(crate) static ATOM: Rule = Rule::new(
    "≤atom",
    &["A is declared below B, in any number of steps"],
    "A ≤ B",
);
pub(crate) static ARROW: Rule = Rule::new("≤→", &["U₂ ≤ U₁", "V₁ ≤ V₂"], "U₁ → V₁ ≤ U₂ → V₂");
pub(crate) static OVERLOADED: Rule = Rule::new(
    "≤{}",
    &["∀i ∈ I. ∃j ∈ J. U′ⱼ → V′ⱼ ≤ Uᵢ → Vᵢ"],
    "{U′ⱼ → V′ⱼ | j ∈ J} ≤ {Uᵢ → Vᵢ | i ∈ I}",
);
pub(crate) static PRODUCT: Rule = Rule::new("Ext≤×", &["U₁ ≤ U₂", "V₁ ≤ V₂"], "U₁ × V₁ ≤ U₂ × V₂");

pub(crate) static RULES: [&Rule; 4] = [&ATOM, &ARROW, &OVERLOADED, &PRODUCT];

/// Why no branch is selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unselected {
    NoneApplies,
    /// Two that apply, with none below both. This needs a type that is not well formed.
    NoLeast(Branch, Branch),
}

impl Types {
    /// `sub ≤ sup`, by the one rule that fits. [`Types::is_subtype`] decides the premises.
    #[inline]
    pub(super) fn by_rules(&mut self, sub: Ty, sup: Ty) -> bool {
        match (self[sub], self[sup]) {
            (Type::Atom(sub), Type::Atom(sup)) => self.order.is_below(sub, sup),
            (Type::Arrow(u1, v1), Type::Arrow(u2, v2)) => {
                self.is_subtype(u2, u1) && self.is_subtype(v1, v2)
            }
            (Type::Product(u1, v1), Type::Product(u2, v2)) => {
                self.is_subtype(u1, u2) && self.is_subtype(v1, v2)
            }
            (Type::Overloaded(..), Type::Empty | Type::Overloaded(..)) => {
                let mut rest = sup;
                while let Type::Overloaded(prefix, wanted) = self[rest]
                    && self.branch_below(sub, wanted).is_some()
                {
                    rest = prefix;
                }
                self[rest] == Type::Empty
            }
            _ => false,
        }
    }

    /// A branch of `ty` that is a subtype of `wanted`.
    pub(crate) fn branch_below(&mut self, ty: Ty, wanted: Branch) -> Option<Branch> {
        let table = self.table(ty);
        let mut branches = table.near(self[wanted.input]).map(|(_, branch)| branch);
        branches.find(|own| {
            self.is_subtype(wanted.input, own.input)
                && self.is_subtype(own.output, wanted.output)
                && self.system.allows_branch(self, *own, wanted)
        })
    }

    pub(crate) fn are_equivalent(&mut self, one: Ty, other: Ty) -> bool {
        self.is_subtype(one, other) && self.is_subtype(other, one)
    }

    /// The branches of the overloaded type `ty` that take `argument`, with their places.
    pub(crate) fn applicable(&mut self, ty: Ty, argument: Ty) -> Vec<(usize, Branch)> {
        let table = self.table(ty);
        let near = table.near(self[argument]);
        near.filter(|(_, branch)| self.is_subtype(argument, branch.input))
            .collect()
    }

    /// The `j` for which `Uⱼ = min {Uᵢ | argument ≤ Uᵢ}`, counted from 0.
    pub(super) fn least_applicable(&mut self, ty: Ty, argument: Ty) -> Result<usize, Unselected> {
        let applicable = self.applicable(ty, argument);
        let lower = |best: (usize, Branch), next: (usize, Branch)| {
            if self.is_subtype(next.1.input, best.1.input) {
                next
            } else {
                best
            }
        };
        let (place, least) = applicable
            .iter()
            .copied()
            .reduce(lower)
            .ok_or(Unselected::NoneApplies)?;
        match applicable
            .iter()
            .find(|(_, rival)| !self.is_subtype(least.input, rival.input))
        {
            Some(&(_, rival)) => Err(Unselected::NoLeast(least, rival)),
            None => Ok(place),
        }
    }
}
