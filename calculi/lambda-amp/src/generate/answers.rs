//! Random programs whose result can be read.
//!
//! A random term is taken apart until a value of an atomic type is left, or else as it stands. That
//! goes to an overloaded function whose branches give different numbers, so the answer tells which
//! run-time type it had.

use calculi_core::claims::{Choices, Domain};
use calculi_core::{Diagnostic, Settings, Sources};

use super::builder::Builder;
use super::{Case, Signature};
use crate::conditions::Conditions;
use crate::elaborate::Typed;
use crate::elaborate::branches::assemble;
use crate::primitives::{Literal, Operator};
use crate::syntax::{Term, Unary};
use crate::types::{Base, Branch, Type};

/// Generated programs, for a claim about a translation. They are well typed, and most have an answer.
pub fn programs() -> impl Domain + Copy {
    Answers
}

#[derive(Clone, Copy)]
struct Answers;

impl Domain for Answers {
    type Case = Case;

    fn calculus(&self) -> &'static str {
        Signature::Extended.calculus()
    }

    fn enumerate(&self, choices: &mut Choices, size: usize) -> Option<Case> {
        Signature::Extended.enumerate(choices, size)
    }

    fn sample(&self, choices: &mut Choices, size: usize) -> Option<Case> {
        Signature::Extended.build(choices, Conditions::default(), |builder| {
            let number = match builder.choices.below(8)? {
                0 => builder.classified_function(size)?,
                _ => builder
                    .sample(size)
                    .and_then(|term| builder.observed(term))?,
            };
            builder.operated_on(number)
        })
    }

    fn shrink(&self, case: &Case) -> Vec<Case> {
        Signature::Extended.shrink(case)
    }

    fn size(&self, case: &Case) -> usize {
        Signature::Extended.size(case)
    }

    fn print(&self, case: &Case) -> String {
        Signature::Extended.print(case)
    }

    fn read(&self, sources: &Sources, settings: &Settings) -> Result<Vec<Case>, Vec<Diagnostic>> {
        Signature::Extended.read(sources, settings)
    }
}

impl Builder<'_> {
    fn observed(&mut self, (term, ty): Typed) -> Option<Typed> {
        let integers = self.types.base(Base::Int);
        let part = match self.types[ty] {
            _ if self.choices.below(4)? == 0 => return self.classified((term, ty)),
            Type::Arrow(input, _) => Term::Apply(term, self.below(input, 4)?.0),
            Type::Overloaded(..) => {
                let branch = self.choices.one_of(&self.types.branches(ty))?;
                Term::Send(term, self.below(branch.input, 4)?.0, None)
            }
            Type::Product(..) => {
                Term::Unary(self.choices.one_of(&[Unary::First, Unary::Second])?, term)
            }
            _ if ty == integers => return Some((term, ty)),
            _ => return self.classified((term, ty)),
        };
        let part = self.make(part)?;
        self.observed(part)
    }

    /// The run-time type of a function, alone or in a pair, which may be below its known type.
    fn classified_function(&mut self, size: usize) -> Option<Typed> {
        let arrow = Type::Arrow(self.random_type()?, self.random_type()?);
        let (arrow, other) = (self.types.add(arrow), self.random_type()?);
        let pairs = [Type::Product(arrow, other), Type::Product(other, arrow)]
            .map(|pair| self.types.add(pair));
        let ty = self.choices.one_of(&[arrow, arrow, pairs[0], pairs[1]])?;
        let (function, _) = self.below(ty, size / 4)?;
        self.classified((function, ty))
    }

    /// `(λx : U₁. 1 & λx : U₂. 2 & …) • term`, with inputs around the type of `term`.
    fn classified(&mut self, (term, ty): Typed) -> Option<Typed> {
        let output = self.types.base(Base::Int);
        let mut wanted = vec![Branch { input: ty, output }];
        for is_below in [true, true, false] {
            let input = self.related(ty, is_below)?;
            wanted.push(Branch { input, output });
        }
        let index = self.types.complete(wanted)?;
        let mut added = Vec::new();
        for (branch, number) in self.types.branches(index).into_iter().zip(1..) {
            let body = |builder: &mut Self| builder.make(Term::Literal(Literal::Int(number)));
            let place = self.choices.below(added.len() + 1)?;
            added.insert(
                place,
                (branch, self.bind(Term::Lambda, branch.input, body)?.0),
            );
        }
        let start = self.make(Term::Empty)?;
        let (function, _) = assemble(self.types, self.terms, start, &added).ok()?;
        self.make(Term::Send(function, term, None))
    }

    fn operated_on(&mut self, number: Typed) -> Option<Typed> {
        use Operator::*;
        let operators = [
            Add, Multiply, Remainder, Power, Equal, Unequal, AtMost, Greater, AtLeast,
        ];
        if self.choices.below(4)? > 0 {
            return Some(number);
        }
        let (operator, operand) = (
            self.choices.one_of(&operators)?,
            self.choices.between(1, 3)?,
        );
        let (operand, _) = self.make(Term::Literal(Literal::Int(operand as i64)))?;
        self.make(Term::Operate(operator, number.0, operand))
    }
}
