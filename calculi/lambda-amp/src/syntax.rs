//! Terms.
//!
//! ```text
//! M ::= xⱽ | c | λxⱽ. M | M · M | ε | M &ⱽ M | M • M
//! ```
//!
//! As in the paper a variable carries its type, so a term has its type with no context.

use calculi_core::{Id, Indexed, Name, Node, TermGraph};

use crate::primitives::{Literal, Operator};
use crate::types::Ty;

/// The graph that holds the terms of λ&.
pub type Terms = TermGraph<Term>;

/// An operation on one term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Unary {
    /// `fst`
    First,
    /// `snd`
    Second,
    /// `sqrt`
    SquareRoot,
}

/// The root of a term. The forms from `Label` on are those of Sections 4 and 8, and our `fix`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// A de Bruijn index, with the variable's type.
    Variable(u32, Ty),
    /// A declared constant, with its type.
    Constant(Name, Ty),
    /// `λxⱽ. M`
    Lambda(Ty, Id),
    /// `M · N`
    Apply(Id, Id),
    /// `ε`
    Empty,
    /// `M &ⱽ N`
    Overload(Id, Ty, Id),
    /// `M • N`. Under early binding it keeps the compile-time type of `N`.
    Send(Id, Id, Option<Ty>),
    /// The one constant of a label's type.
    Label(Name),
    /// A number, a boolean or a string.
    Literal(Literal),
    /// `(M, N)`
    Pair(Id, Id),
    /// `fst M` and the like
    Unary(Unary, Id),
    /// `M + N` and the like
    Operate(Operator, Id, Id),
    /// `if M then N else P`
    If(Id, Id, Id),
    /// `M^C`: a record as a value of the class `C`.
    Object(Ty, Id),
    /// `M.l`, where the type of `M` is a class.
    Field(Id, Name),
    /// `fix xⱽ. M`
    Fix(Ty, Id),
}

impl Indexed for Term {
    #[inline]
    fn with_index(&self, index: u32) -> Self {
        match *self {
            Term::Variable(_, ty) => Term::Variable(index, ty),
            _ => self.clone(),
        }
    }
}

impl Node for Term {
    #[inline]
    fn for_each_child(&self, mut visit: impl FnMut(Id)) {
        self.map_children(|child| {
            visit(child);
            child
        });
    }

    #[inline]
    fn map_children(&self, mut map: impl FnMut(Id) -> Id) -> Self {
        match *self {
            Term::Variable(..)
            | Term::Constant(..)
            | Term::Empty
            | Term::Label(_)
            | Term::Literal(_) => self.clone(),
            Term::Lambda(ty, body) => Term::Lambda(ty, map(body)),
            Term::Apply(function, argument) => Term::Apply(map(function), map(argument)),
            Term::Overload(earlier, index, last) => Term::Overload(map(earlier), index, map(last)),
            Term::Send(function, argument, bound) => {
                Term::Send(map(function), map(argument), bound)
            }
            Term::Pair(first, second) => Term::Pair(map(first), map(second)),
            Term::Unary(operation, operand) => Term::Unary(operation, map(operand)),
            Term::Operate(operator, left, right) => Term::Operate(operator, map(left), map(right)),
            Term::If(condition, yes, no) => Term::If(map(condition), map(yes), map(no)),
            Term::Object(class, record) => Term::Object(class, map(record)),
            Term::Field(object, label) => Term::Field(map(object), label),
            Term::Fix(ty, body) => Term::Fix(ty, map(body)),
        }
    }

    #[inline]
    fn binders(&self, _child: usize) -> u32 {
        matches!(self, Term::Lambda(..) | Term::Fix(..)).into()
    }

    #[inline]
    fn index(&self) -> Option<u32> {
        match self {
            Term::Variable(index, _) => Some(*index),
            _ => None,
        }
    }

    #[inline]
    fn may_be_redex(&self, terms: &Terms) -> bool {
        let is_literal = |term: Id| matches!(terms[term], Term::Literal(_));
        let ends_in_variable = |term: Id| match terms[term] {
            Term::Apply(_, argument) | Term::Send(_, argument, _) => {
                terms[argument].index() == Some(0)
            }
            _ => false,
        };
        match *self {
            Term::Apply(function, _) => matches!(terms[function], Term::Lambda(..)),
            Term::Send(function, ..) => matches!(terms[function], Term::Overload(..)),
            // η, or η& one level up.
            Term::Lambda(_, body) => ends_in_variable(body),
            Term::Unary(_, operand) => {
                is_literal(operand) || matches!(terms[operand], Term::Pair(..))
            }
            Term::Operate(_, left, right) => is_literal(left) && is_literal(right),
            Term::If(condition, ..) => is_literal(condition),
            Term::Field(object, _) => matches!(terms[object], Term::Object(..)),
            Term::Fix(..) => true,
            _ => false,
        }
    }
}
