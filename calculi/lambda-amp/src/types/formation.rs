//! Which pretypes are types (Section 3.2).

use calculi_core::Rule;
use calculi_core::stack::deep;
use rustc_hash::FxHashSet;

use super::{Branch, System, Table, Ty, Type, Types};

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
        deep(|| match self[ty] {
            Type::Overloaded(prefix, _) => self.check_branches(ty, prefix),
            _ => self
                .children(ty)
                .try_for_each(|part| self.check_formation(part)),
        })?;
        self.answers.well_formed.insert(ty);
        Ok(())
    }

    /// Checks each branch by itself, and beside each earlier one.
    fn check_branches(&mut self, ty: Ty, prefix: Ty) -> Result<(), Flaw> {
        let (table, mut inputs) = (self.table(ty), FxHashSet::default());
        // An &-term adds one branch at a time, to a prefix that is known to be a type.
        let checked = match self.answers.well_formed.contains(&prefix) {
            true => table.branches.len() - 1,
            false => 0,
        };
        for (place, &branch) in table.branches.iter().enumerate().skip(checked) {
            self.check_formation(branch.input)?;
            self.check_formation(branch.output)?;
            for earlier in table
                .near(self[branch.input])
                .take_while(|near| near.0 < place)
            {
                self.check_pair([earlier, (place, branch)], &table, &mut inputs)?;
            }
        }
        Ok(())
    }

    /// Conditions (c) and (b) of {}Form, for two branches of `table`.
    #[inline]
    fn check_pair(
        &mut self,
        pair: [(usize, Branch); 2],
        table: &Table,
        inputs: &mut FxHashSet<Ty>,
    ) -> Result<(), Flaw> {
        let [(_, one), (_, other)] = pair;
        let is_below = self.is_subtype(one.input, other.input);
        let is_above = self.is_subtype(other.input, one.input);
        // A subsystem takes (c) from λ& itself.
        let needs_inf = self.conditions.inf && self.system == System::Full;
        // Any flaw ends a check that has become too much work.
        if self.is_exhausted() || (needs_inf && is_below && is_above) {
            return Err(Flaw::Duplicate(pair));
        }
        if needs_inf
            && !is_below
            && !is_above
            && let Some(inf) = self.bound_of_unrelated(true, other.input, one.input)
            && !self.has_input(table, inf, inputs)
        {
            return Err(Flaw::MissingInf(pair, inf));
        }
        for (applies, [lower, upper]) in [(is_below, pair), (is_above, [pair[1], pair[0]])] {
            if applies
                && self.conditions.covariance
                && !self.is_subtype(lower.1.output, upper.1.output)
            {
                return Err(Flaw::Covariance([lower, upper]));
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
