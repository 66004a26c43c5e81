//! Subtyping (Section 3.1) with no rule of transitivity, and the selection of a branch.

use calculi_core::stack::deep;
use calculi_core::{Derivation, Rule, doc};

use super::{Branch, Ty, Type, Types};
use crate::parser::symbols::AT_MOST;
use crate::printer::brief_type;

static ATOM: Rule = Rule::new(
    "≤atom",
    &["A is declared below B, in any number of steps"],
    "A ≤ B",
);
static ARROW: Rule = Rule::new("≤→", &["U₂ ≤ U₁", "V₁ ≤ V₂"], "U₁ → V₁ ≤ U₂ → V₂");
static OVERLOADED: Rule = Rule::new(
    "≤{}",
    &["∀i ∈ I. ∃j ∈ J. U′ⱼ → V′ⱼ ≤ Uᵢ → Vᵢ"],
    "{U′ⱼ → V′ⱼ | j ∈ J} ≤ {Uᵢ → Vᵢ | i ∈ I}",
);
static PRODUCT: Rule = Rule::new("Ext≤×", &["U₁ ≤ U₂", "V₁ ≤ V₂"], "U₁ × V₁ ≤ U₂ × V₂");

pub(crate) static RULES: [&Rule; 4] = [&ATOM, &ARROW, &OVERLOADED, &PRODUCT];

/// Below this size, comparing two types again is cheaper than remembering the answer.
pub(super) const SMALLEST_REMEMBERED: u32 = 24;

/// The work that a remembered answer counts as. It bounds their memory too.
pub(super) const REMEMBERING: u64 = 60;

/// A derivation about larger types than this is left out.
const LARGEST_DERIVED: u32 = 100;

/// Why no branch is selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unselected {
    NoneApplies,
    /// Two that apply, with none below both. This needs a type that is not well formed.
    NoLeast(Branch, Branch),
}

impl Types {
    /// `sub ≤ sup`
    #[inline]
    pub(crate) fn is_subtype(&mut self, sub: Ty, sup: Ty) -> bool {
        match (self[sub], self[sup]) {
            (Type::Atom(sub), Type::Atom(sup)) => self.spend(1) && self.order.is_below(sub, sup),
            _ => sub == sup || self.is_compound_subtype(sub, sup),
        }
    }

    pub(crate) fn are_equivalent(&mut self, one: Ty, other: Ty) -> bool {
        self.is_subtype(one, other) && self.is_subtype(other, one)
    }

    fn is_compound_subtype(&mut self, sub: Ty, sup: Ty) -> bool {
        if !self.spend(2) || !self.system.allows(self, sub, sup) {
            return false;
        }
        if self.size(sub).min(self.size(sup)) < SMALLEST_REMEMBERED {
            return self.decide(sub, sup);
        }
        if let Some(&known) = self.answers.subtypes.get(&(sub, sup)) {
            return known;
        }
        let holds = self.spend(REMEMBERING) && deep(|| self.decide(sub, sup));
        self.answers.subtypes.insert((sub, sup), holds);
        holds
    }

    /// ```text
    ///  U₂ ≤ U₁   V₁ ≤ V₂        ∀i ∈ I. ∃j ∈ J. U′ⱼ → V′ⱼ ≤ Uᵢ → Vᵢ
    /// ───────────────── ≤→    ─────────────────────────────────────── ≤{}
    /// U₁ → V₁ ≤ U₂ → V₂       {U′ⱼ → V′ⱼ | j ∈ J} ≤ {Uᵢ → Vᵢ | i ∈ I}
    /// ```
    fn decide(&mut self, sub: Ty, mut sup: Ty) -> bool {
        match (self[sub], self[sup]) {
            (Type::Arrow(u1, v1), Type::Arrow(u2, v2)) => {
                self.is_subtype(u2, u1) && self.is_subtype(v1, v2)
            }
            (Type::Product(u1, v1), Type::Product(u2, v2)) => {
                self.is_subtype(u1, u2) && self.is_subtype(v1, v2)
            }
            (Type::Overloaded(..), Type::Empty | Type::Overloaded(..)) => {
                while let Type::Overloaded(prefix, wanted) = self[sup] {
                    if self.branch_below(sub, wanted).is_none() {
                        return false;
                    }
                    sup = prefix;
                }
                true
            }
            _ => false,
        }
    }

    /// A branch of `ty` that is a subtype of `wanted`.
    fn branch_below(&mut self, ty: Ty, wanted: Branch) -> Option<Branch> {
        let table = self.table(ty);
        let mut branches = table.near(self[wanted.input]).map(|(_, branch)| branch);
        branches.find(|own| {
            self.is_subtype(wanted.input, own.input)
                && self.is_subtype(own.output, wanted.output)
                && self.system.allows_branch(self, *own, wanted)
        })
    }

    /// The branches of the overloaded type `ty` that take `argument`, with their places.
    pub(crate) fn applicable(&mut self, ty: Ty, argument: Ty) -> Vec<(usize, Branch)> {
        let table = self.table(ty);
        let near = table.near(self[argument]);
        near.filter(|(_, branch)| self.is_subtype(argument, branch.input))
            .collect()
    }

    /// The `j` for which `Uⱼ = min {Uᵢ | argument ≤ Uᵢ}`, counted from 0.
    pub(crate) fn select(&mut self, ty: Ty, argument: Ty) -> Result<usize, Unselected> {
        if let Some(&known) = self.answers.selections.get(&(ty, argument)) {
            return known;
        }
        self.spend(REMEMBERING);
        let selected = self.least_applicable(ty, argument);
        self.answers.selections.insert((ty, argument), selected);
        selected
    }

    fn least_applicable(&mut self, ty: Ty, argument: Ty) -> Result<usize, Unselected> {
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

    /// The branch that [`Types::select`] picks.
    pub(crate) fn selected(&mut self, ty: Ty, argument: Ty) -> Result<Branch, Unselected> {
        let place = self.select(ty, argument)?;
        Ok(self.table(ty).branches[place])
    }

    /// The derivation of `sub ≤ sup`, which must hold, unless it is trivial or the types are large.
    pub(crate) fn derive_subtype(&mut self, sub: Ty, sup: Ty) -> Option<Derivation> {
        if sub == sup || self.size(sub).max(self.size(sup)) > LARGEST_DERIVED {
            return None;
        }
        let (rule, premises) = match (self[sub], self[sup]) {
            (Type::Arrow(u1, v1), Type::Arrow(u2, v2)) => (&ARROW, vec![(u2, u1), (v1, v2)]),
            (Type::Product(u1, v1), Type::Product(u2, v2)) => (&PRODUCT, vec![(u1, u2), (v1, v2)]),
            (Type::Overloaded(..), _) => {
                let mut premises = Vec::new();
                for wanted in self.branches(sup) {
                    let own = self.branch_below(sub, wanted)?;
                    premises.push((self.arrow(own), self.arrow(wanted)));
                }
                (&OVERLOADED, premises)
            }
            _ => (&ATOM, Vec::new()),
        };
        let premises = premises
            .into_iter()
            .filter_map(|(sub, sup)| deep(|| self.derive_subtype(sub, sup)))
            .collect();
        let conclusion = doc![
            brief_type(self, sub),
            " ",
            &AT_MOST,
            " ",
            brief_type(self, sup)
        ];
        Some(Derivation::new(rule, conclusion, premises))
    }

    /// A branch as an ordinary arrow type.
    pub(crate) fn arrow(&mut self, branch: Branch) -> Ty {
        self.add(Type::Arrow(branch.input, branch.output))
    }
}
