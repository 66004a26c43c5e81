//! Every term of the paper's syntax that has a type if no disjointness is asked for.
//!
//! Each node counts, those of types too. The literals are 1 and 2, and the one label is `a`.

use calculi_core::claims::Choices;
use calculi_core::{Id, name};

use super::types::TypeMaker;
use crate::typing::{Checker, Typed};
use crate::{Literal, Mode};

const TYPES: TypeMaker = TypeMaker {
    has_records: true,
    has_bool: false,
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sort {
    Value,
    Expression,
}

#[derive(Clone, Copy)]
enum Form {
    Int(i64),
    Top,
    Query,
    Record,
    Project,
    Merge,
    Box,
    Closure,
    Apply,
    Annotate,
    Abstraction,
    Fix,
}

pub(super) struct Enumerator<'a> {
    pub(super) checker: Checker<'a>,
    pub(super) choices: &'a mut Choices,
    pub(super) has_fixpoints: bool,
}

impl Enumerator<'_> {
    fn ty(&mut self, size: usize) -> Option<Id> {
        TYPES.of_size(self.checker.terms, self.choices, size)
    }

    /// Two sizes that add up to `size`.
    pub(super) fn split(&mut self, size: usize) -> Option<(usize, usize)> {
        let left = self.choices.between(1, size.checked_sub(1)?)?;
        Some((left, size - left))
    }

    pub(super) fn term(&mut self, sort: Sort, context: Id, size: usize) -> Option<Typed> {
        let computes = sort == Sort::Expression;
        let forms = [
            (size == 1, Form::Int(1)),
            (size == 1, Form::Int(2)),
            (size == 1, Form::Top),
            (size == 1 && computes, Form::Query),
            (size > 1, Form::Record),
            (size > 1 && computes, Form::Project),
            (size > 2, Form::Merge),
            (size > 2 && computes, Form::Box),
            (size > 5 && !computes, Form::Closure),
            (size > 2 && computes, Form::Apply),
            (size > 2 && computes, Form::Annotate),
            (size > 3 && computes, Form::Abstraction),
            (size > 2 && computes && self.has_fixpoints, Form::Fix),
        ];
        let form = self
            .choices
            .weighted(&forms.map(|(possible, form)| (possible.into(), form)))?;
        self.of_form(form, sort, context, size - 1)
    }

    fn of_form(&mut self, form: Form, sort: Sort, context: Id, rest: usize) -> Option<Typed> {
        match form {
            Form::Int(number) => Some(self.checker.literal(context, Literal::Int(number))),
            Form::Top => Some(self.checker.top(context)),
            Form::Query => Some(self.checker.query(context)),
            Form::Record => {
                let field = self.term(sort, context, rest)?;
                Some(self.checker.record(context, name!("a"), field))
            }
            Form::Project => {
                let record = self.term(sort, context, rest)?;
                self.checker.project(context, record, name!("a")).ok()
            }
            Form::Merge => {
                let (left, right) = self.split(rest)?;
                let left = self.term(sort, context, left)?;
                let inner = self.checker.enter_merge(context, &left).ok()?;
                let right = self.term(sort, inner, right)?;
                self.checker.merge(context, left, right).ok()
            }
            Form::Box | Form::Closure => {
                let (local, size) = self.split(rest)?;
                let local = self.term(sort, context, local)?;
                let body = match form {
                    Form::Box => self.term(sort, local.ty, size)?,
                    _ => self.code(local.ty, size)?,
                };
                Some(self.checker.boxed(context, local, body))
            }
            Form::Apply => {
                let (function, argument) = self.split(rest)?;
                let function = self.term(sort, context, function)?;
                let argument = self.term(sort, context, argument)?;
                self.checker.apply(context, function, argument).ok()
            }
            Form::Annotate => {
                let (inner, ty) = self.split(rest)?;
                let inner = self.term(sort, context, inner)?;
                self.annotated(context, inner, ty)
            }
            Form::Abstraction => {
                let mode = self.choices.one_of(&[Mode::Plain, Mode::Labelled])?;
                let (input, rest) = self.split(rest)?;
                let (output, body) = self.split(rest)?;
                let input = self.ty(input)?;
                let inner = self.checker.enter_abstraction(context, mode, input).ok()?;
                let output = self.ty(output)?;
                let body = self.checked(inner, body, output)?;
                Some(self.checker.abstraction(context, mode, input, body))
            }
            Form::Fix => {
                let (ty, body) = self.split(rest)?;
                let ty = self.ty(ty)?;
                let inner = self.checker.enter_fixpoint(context, ty).ok()?;
                let body = self.checked(inner, body, ty)?;
                Some(self.checker.fixpoint(context, body))
            }
        }
    }

    fn checked(&mut self, context: Id, size: usize, ty: Id) -> Option<Typed> {
        let term = self.term(Sort::Expression, context, size)?;
        self.checker.sub(context, term, ty).ok()
    }

    pub(super) fn annotated(&mut self, context: Id, inner: Typed, size: usize) -> Option<Typed> {
        let ty = self.ty(size)?;
        self.checker.annotate(context, inner, ty).ok()
    }

    /// What a closure holds beside its environment.
    fn code(&mut self, context: Id, size: usize) -> Option<Typed> {
        if !(self.has_fixpoints && self.choices.flip()) {
            return self.of_form(Form::Abstraction, Sort::Expression, context, size - 1);
        }
        let (fixpoint, ty) = self.split(size - 1)?;
        let fixpoint = self.of_form(Form::Fix, Sort::Expression, context, fixpoint - 1)?;
        self.annotated(context, fixpoint, ty)
    }
}
