//! A program as it is written.

use calculi_core::stack::Deep;
use calculi_core::{Name, Span};

use crate::{Mode, Operator};

/// A type as it is written.
#[derive(Clone, Debug)]
pub(crate) enum WrittenType {
    Name(Name, Span),
    Arrow(Deep<WrittenType>, Deep<WrittenType>),
    And(Deep<WrittenType>, Deep<WrittenType>),
    Record(Name, Deep<WrittenType>),
}

/// `x` or `x : A`, where it is bound.
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub(crate) name: Name,
    pub(crate) ty: Option<WrittenType>,
    pub(crate) span: Span,
}

/// A term as it is written.
#[derive(Clone, Debug)]
pub(crate) struct Expression {
    pub(crate) form: Deep<Form>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Form {
    Query,
    Top,
    Int(i128),
    Bool(bool),
    String(Name),
    Name(Name),
    Abstraction(Mode, Expression),
    Lambda(Binder, Expression),
    Let(Binder, Expression, Expression),
    Box(Expression, Expression),
    Apply(Expression, Expression),
    Merge(Expression, Expression),
    Annotate(Expression, WrittenType),
    Record(Name, Expression),
    Project(Expression, Name),
    Fix(WrittenType, Span, Expression),
    Operate(Operator, Expression, Expression),
    If(Expression, Expression, Expression),
}

impl Form {
    pub(super) fn at(self, span: Span) -> Expression {
        let form = self.into();
        Expression { form, span }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Item {
    Alias(Name, WrittenType),
    Definition(Name, Expression),
    Term(Expression),
}
