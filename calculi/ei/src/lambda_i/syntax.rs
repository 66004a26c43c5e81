//! Terms.
//!
//! ```text
//! E ::= x | i | ⊤ | (λx. E) : A → B | E E | E ,, E | E : A
//! ```

use calculi_core::{Id, Node, TermGraph};

use crate::types::HasTypes;
use crate::{Literal, Operator, Type};

/// The graph that holds λ_i's terms and types.
pub type Terms = TermGraph<Term>;

/// `(λx. E) : A → B`. Casting needs both types, so elaboration fills them in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lambda {
    /// `E`
    pub body: Id,
    /// `A`
    pub input: Id,
    /// `B`
    pub output: Id,
}

/// The root of a term or a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// A variable, as its de Bruijn index.
    Variable(u32),
    /// `i`, and the other literals
    Literal(Literal),
    /// `⊤`
    Top,
    /// `(λx. E) : A → B`
    Lambda(Lambda),
    /// `E₁ E₂`
    Apply(Id, Id),
    /// `E₁ ,, E₂`
    Merge(Id, Id),
    /// `E : A`
    Annotate(Id, Id),
    /// An extension: `E₁ + E₂` and the like
    Operate(Operator, Id, Id),
    /// An extension: `if E then E₁ else E₂`
    If(Id, Id, Id),
    /// A type, inside an annotation
    Type(Type),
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
            Term::Variable(_) | Term::Literal(_) | Term::Top => self.clone(),
            Term::Lambda(lambda) => Term::Lambda(Lambda {
                body: map(lambda.body),
                input: map(lambda.input),
                output: map(lambda.output),
            }),
            Term::Apply(function, argument) => Term::Apply(map(function), map(argument)),
            Term::Merge(left, right) => Term::Merge(map(left), map(right)),
            Term::Annotate(term, ty) => Term::Annotate(map(term), map(ty)),
            Term::Operate(operator, left, right) => Term::Operate(operator, map(left), map(right)),
            Term::If(condition, yes, no) => Term::If(map(condition), map(yes), map(no)),
            Term::Type(ty) => Term::Type(ty.map(map)),
        }
    }

    fn binders(&self, child: usize) -> u32 {
        (child == 0 && matches!(self, Term::Lambda(_))).into()
    }

    fn index(&self) -> Option<u32> {
        match self {
            Term::Variable(index) => Some(*index),
            _ => None,
        }
    }
}

impl HasTypes for Term {
    fn as_type(&self) -> Option<Type> {
        match self {
            Term::Type(ty) => Some(*ty),
            _ => None,
        }
    }

    fn from_type(ty: Type) -> Self {
        Term::Type(ty)
    }
}
