//! `⇓`, inf and sup on all types.
//!
//! `U ⇓ V` means that a *well-formed* type is below both, and the inf is the greatest such type, up
//! to equivalence. For two overloaded types that is their union, completed so that it meets
//! conditions (b) and (c). If it cannot be completed, they have no common subtype.

use calculi_core::stack::deep;

use super::work::REMEMBERING;
use super::{Atom, Branch, Ty, Type, Types};

/// The rows of the table of infs of atoms that are kept at one time.
const MOST_ROWS: usize = 128;

impl Types {
    /// The greatest common subtype, if the two are downward compatible.
    #[inline]
    pub(crate) fn inf(&mut self, one: Ty, other: Ty) -> Option<Ty> {
        self.bound(true, one, other)
    }

    /// The least common supertype, if there is any.
    pub(crate) fn sup(&mut self, one: Ty, other: Ty) -> Option<Ty> {
        self.bound(false, one, other)
    }

    #[inline]
    fn bound(&mut self, is_lower: bool, one: Ty, other: Ty) -> Option<Ty> {
        for (sub, sup) in [(one, other), (other, one)] {
            if self.is_subtype(sub, sup) {
                return Some(if is_lower { sub } else { sup });
            }
        }
        self.bound_of_unrelated(is_lower, one, other)
    }

    #[inline]
    pub(super) fn bound_of_unrelated(&mut self, is_lower: bool, one: Ty, other: Ty) -> Option<Ty> {
        match (self[one], self[other]) {
            (Type::Atom(one), Type::Atom(other)) if is_lower => self.inf_of_atoms(one, other),
            (Type::Atom(one), Type::Atom(other)) => {
                self.spend(self.order.atoms().len() as u64);
                Some(self.add(Type::Atom(self.order.sup(one, other)?)))
            }
            _ if self.size(one).min(self.size(other)) <= 3 => {
                self.bound_of_compounds(is_lower, one, other)
            }
            _ => {
                if let Some(&known) = self.bounds.get(&(is_lower, one, other)) {
                    return known;
                }
                if !self.spend(REMEMBERING) {
                    return None;
                }
                let bound = deep(|| self.bound_of_compounds(is_lower, one, other));
                self.bounds.insert((is_lower, one, other), bound);
                bound
            }
        }
    }

    #[inline]
    fn inf_of_atoms(&mut self, one: Atom, other: Atom) -> Option<Ty> {
        if !self.order.may_meet(one, other) {
            return None;
        }
        if !self.inf_rows.contains_key(&one) {
            if self.inf_rows.len() == MOST_ROWS {
                self.inf_rows.clear();
            }
            self.spend(self.order.atoms().len() as u64);
            self.inf_rows.insert(one, self.order.infs_with(one).ok()?);
        }
        let inf = self.inf_rows[&one][other.index()]?;
        Some(self.add(Type::Atom(inf)))
    }

    fn bound_of_compounds(&mut self, is_lower: bool, one: Ty, other: Ty) -> Option<Ty> {
        let bound = match (self[one], self[other]) {
            (Type::Arrow(u1, v1), Type::Arrow(u2, v2)) => Type::Arrow(
                self.bound(!is_lower, u1, u2)?,
                self.bound(is_lower, v1, v2)?,
            ),
            (Type::Product(u1, v1), Type::Product(u2, v2)) => {
                Type::Product(self.bound(is_lower, u1, u2)?, self.bound(is_lower, v1, v2)?)
            }
            (Type::Overloaded(..), Type::Overloaded(..)) => {
                let wanted = match is_lower {
                    true => [self.branches(one), self.branches(other)].concat(),
                    false => self.shared_branches(one, other),
                };
                return self.complete(wanted);
            }
            _ => return None,
        };
        Some(self.add(bound))
    }

    /// What both overloaded types promise: the sup of each branch of one with each of the other.
    fn shared_branches(&mut self, one: Ty, other: Ty) -> Vec<Branch> {
        let (others, mut shared) = (self.table(other), Vec::new());
        for own in self.branches(one) {
            for (_, theirs) in others.near(self[own.input]) {
                if let Some(input) = self.inf(own.input, theirs.input)
                    && let Some(output) = self.sup(own.output, theirs.output)
                    && self.spend(REMEMBERING)
                {
                    shared.push(Branch { input, output });
                }
            }
        }
        shared
    }

    /// The greatest well-formed type that has, for each of `wanted`, a branch below it.
    ///
    /// Its inputs are those of `wanted`, closed under inf. Each gets the inf of the outputs of the
    /// wanted branches that take it.
    pub(crate) fn complete(&mut self, wanted: Vec<Branch>) -> Option<Ty> {
        let mut pending: Vec<Ty> = wanted.iter().rev().map(|branch| branch.input).collect();
        let wanted = self.overloaded(wanted);
        let mut completed = self.add(Type::Empty);
        while let Some(input) = pending.pop() {
            let table = self.table(completed);
            let mut known = table.near(self[input]).map(|(_, branch)| branch.input);
            if !self.spend(REMEMBERING)
                || known.clone().any(|known| self.are_equivalent(known, input))
            {
                continue;
            }
            for known in &mut known {
                pending.extend(
                    self.inf(input, known)
                        .filter(|&inf| inf != input && inf != known),
                );
            }
            drop(known);
            drop(table);
            let mut outputs = self
                .applicable(wanted, input)
                .into_iter()
                .map(|(_, branch)| branch.output);
            let first = outputs.next()?;
            let output = outputs.try_fold(first, |inf, output| self.inf(inf, output))?;
            completed = self.add(Type::Overloaded(completed, Branch { input, output }));
        }
        Some(completed)
    }
}
