//! Random terms that are well typed by construction: each is built by the typing rules.

use calculi_core::claims::Choices;
use calculi_core::{Id, name};

use super::types::TypeMaker;
use crate::types::Types;
use crate::typing::{Checker, Typed};
use crate::{Base, Literal, Mode, Operator, Type};

/// How often a form is tried again when one of its side conditions fails.
const ATTEMPTS: usize = 3;

pub(super) struct Sampler<'a> {
    pub(super) checker: Checker<'a>,
    pub(super) choices: &'a mut Choices,
    pub(super) has_fixpoints: bool,
}

impl Sampler<'_> {
    fn split(&mut self, size: usize) -> Option<(usize, usize)> {
        let left = self.choices.between(1, size.saturating_sub(2).max(1))?;
        Some((left, size.saturating_sub(left + 1).max(1)))
    }

    pub(super) fn above(&mut self, ty: Id) -> Option<Id> {
        TypeMaker::ALL.above(self.checker.terms, self.choices, ty)
    }

    fn literal(&mut self, context: Id, base: Base) -> Option<Typed> {
        let literal = match base {
            Base::Int => Literal::Int(self.choices.between(1, 3)? as i64),
            Base::Bool => Literal::Bool(self.choices.flip()),
            Base::String => Literal::String("a \"b\"".into()),
        };
        Some(self.checker.literal(context, literal))
    }

    fn constant(&mut self, context: Id) -> Option<Typed> {
        match self.choices.below(8)? {
            0 => Some(self.checker.top(context)),
            1 => self.literal(context, Base::String),
            2 | 3 => self.literal(context, Base::Bool),
            _ => self.literal(context, Base::Int),
        }
    }

    fn record(&mut self, context: Id, field: Typed) -> Option<Typed> {
        let label = self.choices.one_of(&[name!("a"), name!("b"), name!("c")])?;
        Some(self.checker.record(context, label, field))
    }

    /// A value, in which the same thing may well be merged with itself.
    pub(super) fn value(&mut self, context: Id, size: usize) -> Option<Typed> {
        let outer = self.checker.conditions;
        self.checker.conditions = outer.at_run_time();
        let attempt = (0..ATTEMPTS).find_map(|_| self.compound_value(context, size));
        self.checker.conditions = outer;
        attempt.or_else(|| self.constant(context))
    }

    fn compound_value(&mut self, context: Id, size: usize) -> Option<Typed> {
        let (left, right) = self.split(size)?;
        match self.choices.below(8)? {
            _ if size < 2 => None,
            0 | 1 => {
                let field = self.value(context, size - 1)?;
                self.record(context, field)
            }
            2..6 => {
                let left = self.value(context, left)?;
                let right = match self.choices.below(8)? {
                    0 => left.clone(),
                    _ => self.value(context, right)?,
                };
                self.checker.merge(context, left, right).ok()
            }
            roll => {
                let closed = self.value(context, left / 2)?;
                let code = if roll == 7 && self.has_fixpoints {
                    let fixpoint = self.fixpoint(closed.ty, right)?;
                    self.annotated(closed.ty, fixpoint)?
                } else {
                    let input = TypeMaker::ALL.small(self.checker.terms, self.choices)?;
                    self.abstraction(closed.ty, input, None, right)?
                };
                Some(self.checker.boxed(context, closed, code))
            }
        }
    }

    pub(super) fn annotated(&mut self, context: Id, inner: Typed) -> Option<Typed> {
        let ty = self.above(inner.ty)?;
        self.checker.annotate(context, inner, ty).ok()
    }

    pub(super) fn term(&mut self, context: Id, size: usize) -> Option<Typed> {
        if size > 1
            && let Some(term) = (0..ATTEMPTS).find_map(|_| self.compound(context, size))
        {
            return Some(term);
        }
        let query = self.checker.query(context);
        match self.choices.below(5)? {
            0 => Some(query),
            1 | 2 => self.annotated(context, query),
            _ => self.constant(context),
        }
    }

    fn compound(&mut self, context: Id, size: usize) -> Option<Typed> {
        let (left, right) = self.split(size)?;
        match self.choices.below(17)? {
            0..4 => {
                let left = self.term(context, left)?;
                let inner = self.checker.enter_merge(context, &left).ok()?;
                let right = self.term(inner, right)?;
                self.checker.merge(context, left, right).ok()
            }
            4..7 => {
                let field = self.term(context, size - 1)?;
                self.record(context, field)
            }
            7 | 8 => {
                let inner = self.term(context, size - 1)?;
                let annotated = self.annotated(context, inner)?;
                self.used(context, annotated, right / 2)
            }
            9 => {
                let local = self.term(context, left)?;
                let body = self.term(local.ty, right)?;
                Some(self.checker.boxed(context, local, body))
            }
            10 | 11 => {
                let input = TypeMaker::ALL.small(self.checker.terms, self.choices)?;
                self.abstraction(context, input, None, size - 1)
            }
            12..15 => {
                let argument = self.term(context, left)?;
                let input = self.above(argument.ty)?;
                let function = self.abstraction(context, input, None, right)?;
                self.checker.apply(context, function, argument).ok()
            }
            15 if self.has_fixpoints => {
                let fixpoint = self.fixpoint(context, left.max(right))?;
                self.used(context, fixpoint, left.min(right))
            }
            _ => {
                let ty = TypeMaker::ALL.small(self.checker.terms, self.choices)?;
                self.exactly(context, ty, size - 1)
            }
        }
    }

    /// Applies `term`, projects from it or adds to it, if its type allows that.
    fn used(&mut self, context: Id, term: Typed, size: usize) -> Option<Typed> {
        match self.checker.terms.ty(term.ty) {
            Type::Arrow(input, _) if self.choices.below(4)? > 0 => {
                let argument = self.below(context, input, size)?;
                self.checker.apply(context, term, argument).ok()
            }
            Type::Record(label, _) if self.choices.flip() => {
                self.checker.project(context, term, label).ok()
            }
            Type::Base(Base::Int) if self.choices.flip() => {
                let operand = self.literal(context, Base::Int)?;
                self.checker
                    .operate(context, Operator::Add, term, operand)
                    .ok()
            }
            _ => Some(term),
        }
    }

    fn abstraction(
        &mut self,
        context: Id,
        parameter: Id,
        output: Option<Id>,
        size: usize,
    ) -> Option<Typed> {
        let (mode, input) =
            match self
                .choices
                .one_of(&[None, None, Some(name!("x")), Some(name!("y"))])?
            {
                None => (Mode::Plain, parameter),
                Some(label) => (
                    Mode::Labelled,
                    self.checker.terms.add_type(Type::Record(label, parameter)),
                ),
            };
        let inner = self.checker.enter_abstraction(context, mode, input).ok()?;
        let (body, output) = match output {
            Some(output) => (self.below(inner, output, size)?, output),
            None => {
                let body = self.term(inner, size)?;
                let output = self.above(body.ty)?;
                (body, output)
            }
        };
        let body = self.checker.sub(inner, body, output).ok()?;
        Some(self.checker.abstraction(context, mode, input, body))
    }

    fn fixpoint(&mut self, context: Id, size: usize) -> Option<Typed> {
        let ty = TypeMaker::ALL.small(self.checker.terms, self.choices)?;
        let inner = self.checker.enter_fixpoint(context, ty).ok()?;
        let body = self.below(inner, ty, size)?;
        let body = self.checker.sub(inner, body, ty).ok()?;
        Some(self.checker.fixpoint(context, body))
    }

    fn exactly(&mut self, context: Id, ty: Id, size: usize) -> Option<Typed> {
        let term = self.below(context, ty, size)?;
        self.checker.annotate(context, term, ty).ok()
    }

    /// A term whose type is a subtype of `ty`.
    pub(super) fn below(&mut self, context: Id, ty: Id, size: usize) -> Option<Typed> {
        if self.checker.is_subtype(context, ty) && self.choices.below(3)? == 0 {
            return Some(self.checker.query(context));
        }
        let (left, right) = self.split(size)?;
        if size > 6 && self.choices.below(6)? == 0 {
            let boolean = self.checker.terms.base(Base::Bool);
            let condition = self.exactly(context, boolean, 3)?;
            let (yes, no) = (
                self.exactly(context, ty, left)?,
                self.exactly(context, ty, right)?,
            );
            return self.checker.conditional(context, condition, yes, no).ok();
        }
        match self.checker.terms.ty(ty) {
            Type::Top => self.term(context, size / 2),
            Type::Base(base @ (Base::Int | Base::Bool)) if size > 2 => {
                let operator = if base == Base::Int {
                    Operator::Subtract
                } else {
                    Operator::Less
                };
                let int = self.checker.terms.base(Base::Int);
                let (left, right) = (
                    self.exactly(context, int, left)?,
                    self.exactly(context, int, right)?,
                );
                self.checker.operate(context, operator, left, right).ok()
            }
            Type::Base(base) => self.literal(context, base),
            Type::Arrow(input, output) => {
                self.abstraction(context, input, Some(output), size.saturating_sub(1))
            }
            Type::Record(label, field) => {
                let field = self.below(context, field, size.saturating_sub(1))?;
                Some(self.checker.record(context, label, field))
            }
            Type::And(first, second) => {
                let left = self.below(context, first, left)?;
                if self.checker.is_subtype(left.ty, second) {
                    return Some(left);
                }
                let inner = self.checker.enter_merge(context, &left).ok()?;
                let right = self.below(inner, second, right)?;
                self.checker.merge(context, left, right).ok()
            }
        }
    }
}
