//! Closed types that have terms, and types above and below a given one.

use calculi_core::{Budget, Id, name};

use super::Maker;
use crate::lambda_super::declarative::Declarative;
use crate::lambda_super::syntax::{Base, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Way {
    Up,
    Down,
}

impl Way {
    fn opposite(self) -> Way {
        if self == Way::Up { Way::Down } else { Way::Up }
    }
}

impl Maker<'_> {
    /// A closed type that [`Maker::term`] can give a term of.
    pub(super) fn simple_type(&mut self) -> Option<Id> {
        let node = match self.choices.below(20)? {
            0..=5 => Term::Base(Base::Int),
            6 | 7 => Term::Base(Base::Bool),
            8 => Term::Base(Base::Str),
            9..=11 => Term::Object,
            12..=14 => Term::Arrow(self.simple_type()?, self.simple_type()?),
            15 | 16 => {
                let name = self.choices.one_of(&[name!("Box"), name!("Cell")])?;
                Term::Applied(name, [self.simple_type()?][..].into())
            }
            17 => Term::Unnamed([(name!("get"), self.simple_type()?)].into()),
            18 => return self.simple_type().and_then(|ty| self.with_supertype(ty)),
            _ => return self.polymorphic_type(),
        };
        Some(self.add(node))
    }

    /// `∀X. X → X`, `∀X. X → Box[X]` or `∀X. X → ∀Y. Y → X`
    pub(super) fn polymorphic_type(&mut self) -> Option<Id> {
        let [inner, outer] = [0, 1].map(|index| self.add(Term::Var(index)));
        let second = self.add(Term::Arrow(inner, outer));
        let results = [
            inner,
            self.applied("Box", &[inner]),
            self.add(Term::Forall(second)),
        ];
        let body = Term::Arrow(inner, self.choices.one_of(&results)?);
        let body = self.add(body);
        Some(self.add(Term::Forall(body)))
    }

    /// `ty & T` or `T & ty`, for a `T` above it: another way to write `ty`.
    fn with_supertype(&mut self, ty: Id) -> Option<Id> {
        let above = self.related(ty, Way::Up)?;
        let both = self
            .choices
            .one_of(&[Term::And(ty, above), Term::And(above, ty)])?;
        Some(self.add(both))
    }

    /// The side of an intersection that is below the other, or else the first.
    pub(super) fn lower_side(&mut self, left: Id, right: Id) -> Option<Id> {
        let order = Declarative::over(
            &mut self.module,
            &[left, right],
            true,
            &mut Budget::of_steps(10_000),
        );
        Some(if order.ok()?.derives(right, left) {
            right
        } else {
            left
        })
    }

    /// A supertype or a subtype of `ty`, unless this is where the one wrong part is made.
    pub(super) fn related(&mut self, ty: Id, mut way: Way) -> Option<Id> {
        if self.misses(12) {
            if self.choices.one_in(3) {
                return self.simple_type();
            }
            way = way.opposite();
        }
        let parents = self.module.parents(ty);
        let node = match (self.module.terms[ty].clone(), way) {
            _ if self.choices.one_in(16) => return self.with_supertype(ty),
            (Term::Object, Way::Down) => return self.simple_type(),
            (Term::Base(_) | Term::Var(_), Way::Up) if self.choices.flip() => Term::Object,
            (Term::And(left, right), Way::Up) => {
                let side = self.choices.one_of(&[left, right])?;
                return self.related(side, way);
            }
            (Term::And(left, right), Way::Down) => Term::And(right, left),
            (Term::Arrow(from, to), _) => {
                Term::Arrow(self.related(from, way.opposite())?, self.related(to, way)?)
            }
            (Term::Forall(body), Way::Up) => Term::Forall(self.related(body, way)?),
            (Term::Unnamed(members), _) => {
                let member = self.related(members[0].1, way)?;
                match way == Way::Down && members[0].0 == name!("get") && self.choices.flip() {
                    true => return Some(self.applied("Box", &[member])),
                    false => Term::Unnamed([(members[0].0, member)].into()),
                }
            }
            (Term::Applied(..), Way::Up) if !parents.is_empty() && self.choices.flip() => {
                let parent = self.choices.one_of(&parents)?;
                return self.related(parent, way);
            }
            (Term::Applied(name, held), _) if held.len() == 1 => {
                match (self.choices.below(3)?, way) {
                    _ if self.misses(3) => {
                        let way = self.choices.one_of(&[Way::Up, Way::Down])?;
                        Term::Applied(name, [self.related(held[0], way)?][..].into())
                    }
                    (0, Way::Up) => {
                        Term::Unnamed([(name!("get"), self.related(held[0], way)?)].into())
                    }
                    (0, Way::Down) if name == name!("Box") => Term::Applied(name!("Cell"), held),
                    (1, _) => Term::Applied(name, [self.with_supertype(held[0])?][..].into()),
                    _ => return Some(ty),
                }
            }
            _ => return Some(ty),
        };
        Some(self.add(node))
    }
}
