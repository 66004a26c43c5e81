//! Terms that ask of a value all that its type promises.

use calculi_core::{Budget, Id, name};

use super::Maker;
use crate::lambda_super::declarative::mtype;
use crate::lambda_super::syntax::{Base, Constant, Operator, Term};
use crate::lambda_super::types::instantiate;

impl Maker<'_> {
    /// `(λx : T. …) e`, whose body uses x.
    pub(super) fn used_term(&mut self, size: usize) -> Option<Id> {
        let ty = self.simple_type()?;
        let argument = self.term(ty, size / 3)?;
        self.used_at(argument, ty)
    }

    /// Uses the closed `term` as one of the closed type `ty`, whatever its own type.
    pub(super) fn used_at(&mut self, term: Id, ty: Id) -> Option<Id> {
        self.atoms.clear();
        let variable = self.add(Term::Var(0));
        let body = self.used(variable, ty)?;
        let function = self.add(Term::Abs(ty, body));
        Some(self.add(Term::App(function, term)))
    }

    /// An integer, from a term that gives `err` unless `term` behaves as a `ty`.
    pub(super) fn used(&mut self, term: Id, ty: Id) -> Option<Id> {
        let zero = self.add(Term::Constant(Constant::Int(0)));
        let mut parts = Vec::new();
        let whole = match self.module.terms[ty].clone() {
            Term::Base(Base::Int) => Term::Binary(Operator::Subtract, zero, term),
            Term::Base(Base::Bool) => Term::If(term, zero, zero),
            Term::Base(Base::Str) => {
                let text = self.add(Term::Constant(Constant::Str(name!("s"))));
                Term::Let(self.add(Term::Binary(Operator::Concat, term, text)), zero)
            }
            Term::Arrow(from, to) if let Some(argument) = self.term(from, 1) => {
                let call = self.add(Term::App(term, argument));
                return self.used(call, to);
            }
            Term::Forall(body) => {
                let argument = self.simple_type()?;
                let (call, ty) = (
                    self.add(Term::TypeApp(term, argument)),
                    instantiate(&mut self.module.terms, body, &[argument]),
                );
                return self.used(call, ty);
            }
            Term::And(left, right) => {
                parts = vec![(term, left), (term, right)];
                Term::Constant(Constant::Int(0))
            }
            _ => {
                for name in self.module.mnames(ty) {
                    let member =
                        mtype(&mut self.module, name, ty, &mut Budget::of_steps(1_000)).ok()??;
                    parts.push((self.add(Term::Access(term, name)), member));
                }
                Term::Let(term, zero)
            }
        };
        let mut sum = self.add(whole);
        for (part, ty) in parts {
            let part = self.used(part, ty)?;
            sum = self.add(Term::Binary(Operator::Add, sum, part));
        }
        Some(sum)
    }
}
