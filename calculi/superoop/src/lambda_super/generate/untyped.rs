//! Types and terms of an exact size, with no regard to typing.

use calculi_core::{Id, name};

use super::related::Way;
use super::{Maker, as_term};
use crate::lambda_super::syntax::{Base, Constant, Ids, Term};

impl Maker<'_> {
    /// Any type of exactly `size` nodes under `bound` type variables.
    fn any_type(&mut self, size: usize, bound: u32) -> Option<Id> {
        if size == 1 {
            return Some(match self.choices.below(4 + bound as usize)? {
                0 => self.add(Term::Object),
                leaf @ 1..=3 => self.applied(["A", "B", "E"][leaf - 1], &[]),
                variable => self.add(Term::Var(variable as u32 - 4)),
            });
        }
        let form = self.choices.below(if size > 2 { 5 } else { 3 })?;
        if form < 3 {
            let inner = self.any_type(size - 1, bound + u32::from(form == 2))?;
            return Some(match form {
                2 => self.add(Term::Forall(inner)),
                _ => self.applied(["Box", "D"][form], &[inner]),
            });
        }
        let first = self.choices.between(1, size - 2)?;
        let (left, right) = (
            self.any_type(first, bound)?,
            self.any_type(size - 1 - first, bound)?,
        );
        Some(self.add(if form == 3 {
            Term::And(left, right)
        } else {
            Term::Arrow(left, right)
        }))
    }

    pub(super) fn three_types(&mut self, size: usize, are_related: bool) -> Option<Id> {
        let first_size = self.choices.between(1, size.checked_sub(2)?)?;
        let first = self.any_type(first_size, 1)?;
        let second_size = self.choices.between(1, size - first_size - 1)?;
        let mut second = self.any_type(second_size, 1)?;
        let mut third = self.any_type(size - first_size - second_size, 1)?;
        // Unrelated types test little.
        if are_related {
            second = self.related(first, Way::Up)?;
            if !self.choices.one_in(3) {
                third = self.related(second, Way::Up)?;
            }
        }
        Some(as_term(&mut self.module.terms, [first, second, third]))
    }

    /// Any term of exactly `size` nodes, not counting types, under `bound` term variables.
    pub(super) fn any_term(&mut self, size: usize, bound: u32) -> Option<Id> {
        let int = self.add(Term::Base(Base::Int));
        let node = match (
            size,
            self.choices
                .below(if size == 1 { 4 + bound as usize } else { 7 })?,
        ) {
            (1, 0) => Term::Constant(Constant::Int(0)),
            (1, 1) => Term::New(self.applied("K", &[]), Ids::new()),
            (1, 2) => Term::This,
            (1, 3) => Term::SuperAccess(name!("m")),
            (1, variable) => Term::Var(variable as u32 - 4),
            (_, 0) => Term::Abs(int, self.any_term(size - 1, bound + 1)?),
            (_, 1) => {
                let body = self.any_term(size - 1, bound)?;
                Term::TypeAbs(self.module.terms.shift(body, 1))
            }
            (_, 2) => Term::TypeApp(self.any_term(size - 1, bound)?, int),
            (_, 3) => Term::Access(self.any_term(size - 1, bound)?, name!("m")),
            (_, 4) => Term::Access(self.any_term(size - 1, bound)?, name!("get")),
            (_, 5) => Term::New(
                self.applied("Wrap", &[int]),
                [self.any_term(size - 1, bound)?][..].into(),
            ),
            _ => {
                let first = self.choices.between(1, size - 2)?;
                Term::App(
                    self.any_term(first, bound)?,
                    self.any_term(size - 1 - first, bound)?,
                )
            }
        };
        Some(self.add(node))
    }
}
