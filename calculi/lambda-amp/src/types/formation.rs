//! Which pretypes are types (Section 3.2).

use calculi_core::Rule;
use calculi_core::stack::deep;
use rustc_hash::FxHashSet;

use super::{Branch, Table, Ty, Type, Types};
use crate::strata::System;

pub(crate) static FORMATION: Rule = Rule::new(
    "{}Form",
    &[
        "(b) Uᵢ ≤ Uⱼ ⇒ Vᵢ ≤ Vⱼ",
        "(c) Uᵢ ⇓ Uⱼ ⇒ ∃!h ∈ I. Uₕ = inf {Uᵢ, Uⱼ}",
    ],
    "{Uᵢ → Vᵢ | i ∈ I} ∈ Types",
);

/// Why an overloaded pretype is no type: two of its branches, each with its place.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Flaw {
    /// The first has the smaller input, but not the smaller output.
    Covariance([(usize, Branch); 2]),
    /// No branch takes the inf of their inputs.
    MissingInf([(usize, Branch); 2], Ty),
    /// Their inputs are equivalent.
    Duplicate([(usize, Branch); 2]),
}

impl Flaw {
    pub(crate) fn branches(self) -> [(usize, Branch); 2] {
        match self {
            Flaw::Covariance(pair) | Flaw::MissingInf(pair, _) | Flaw::Duplicate(pair) => pair,
        }
    }
}

impl Types {
    /// Whether the pretype `ty` is a type. Its prefixes need not be.
    pub(crate) fn check_formation(&mut self, ty: Ty) -> Result<(), Flaw> {
        if self.size(ty) == 1 || self.answers.well_formed.contains(&ty) {
            return Ok(());
        }
        if let Type::Overloaded(prefix, _) = self[ty] {
            let table = self.table(ty);
            // An &-term adds one branch at a time, so each pair of branches is compared once.
            let is_extension = self.answers.well_formed.contains(&prefix);
            let checked = if is_extension {
                table.branches.len() - 1
            } else {
                0
            };
            let mut inputs = FxHashSet::default();
            for (place, &branch) in table.branches.iter().enumerate().skip(checked) {
                deep(|| {
                    self.check_formation(branch.input)
                        .and_then(|()| self.check_formation(branch.output))
                })?;
                self.check_against_earlier(&table, (place, branch), &mut inputs)?;
            }
        } else {
            self.children(ty)
                .try_for_each(|part| deep(|| self.check_formation(part)))?;
        }
        self.answers.well_formed.insert(ty);
        Ok(())
    }

    /// ```text
    /// (b) Uᵢ ≤ Uⱼ ⇒ Vᵢ ≤ Vⱼ    (c) Uᵢ ⇓ Uⱼ ⇒ ∃!h ∈ I. Uₕ = inf {Uᵢ, Uⱼ}
    /// ───────────────────────────────────────────────────────────────── {}Form
    ///                     {Uᵢ → Vᵢ | i ∈ I} ∈ Types
    /// ```
    fn check_against_earlier(
        &mut self,
        table: &Table,
        new: (usize, Branch),
        inputs: &mut FxHashSet<Ty>,
    ) -> Result<(), Flaw> {
        // A subsystem takes (c) from λ& itself.
        let needs_inf = self.conditions.inf && self.system == System::Full;
        let (place, Branch { input, .. }) = new;
        for old in table
            .near(self[input])
            .take_while(|&(earlier, _)| earlier < place)
        {
            let pair = match (
                self.is_subtype(input, old.1.input),
                self.is_subtype(old.1.input, input),
            ) {
                _ if self.is_exhausted() => return Err(Flaw::Duplicate([old, new])),
                (true, true) if needs_inf => return Err(Flaw::Duplicate([old, new])),
                (true, true) if !self.is_subtype(old.1.output, new.1.output) => [old, new],
                (true, _) => [new, old],
                (_, true) => [old, new],
                (false, false) => {
                    if needs_inf
                        && let Some(inf) = self.bound_of_unrelated(true, input, old.1.input)
                        && !self.has_input(table, inf, inputs)
                    {
                        return Err(Flaw::MissingInf([old, new], inf));
                    }
                    continue;
                }
            };
            if self.conditions.covariance && !self.is_subtype(pair[0].1.output, pair[1].1.output) {
                return Err(Flaw::Covariance(pair));
            }
        }
        Ok(())
    }

    /// `inputs` is filled when it is first needed, which under single inheritance is never.
    fn has_input(&mut self, table: &Table, wanted: Ty, inputs: &mut FxHashSet<Ty>) -> bool {
        if inputs.is_empty() {
            inputs.extend(table.branches.iter().map(|branch| branch.input));
        }
        inputs.contains(&wanted)
            || table
                .near(self[wanted])
                .any(|(_, branch)| self.are_equivalent(branch.input, wanted))
    }
}
