//! Types, which are also the contexts. They are nodes of the term graph, in E_i and in λ_i.
//!
//! ```text
//! A, B, Γ ::= Int | Top | A → B | A & B | {l : A}
//! ```

use calculi_core::{Id, Name, Node, TermGraph};

/// A type of literals. The paper has only `Int`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Base {
    /// 64-bit integers.
    Int,
    /// An extension: `true` and `false`.
    Bool,
    /// An extension: text.
    String,
}

impl Base {
    pub(crate) const ALL: [Base; 3] = [Base::Int, Base::Bool, Base::String];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Base::Int => "Int",
            Base::Bool => "Bool",
            Base::String => "String",
        }
    }
}

/// The root of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `Int`, `Bool` or `String`
    Base(Base),
    /// `Top`
    Top,
    /// `A → B`
    Arrow(Id, Id),
    /// `A & B`
    And(Id, Id),
    /// `{l : A}`
    Record(Name, Id),
}

impl Type {
    /// The same root with other types below it, taken from left to right.
    pub fn map(self, mut map: impl FnMut(Id) -> Id) -> Type {
        match self {
            Type::Base(_) | Type::Top => self,
            Type::Arrow(input, output) => Type::Arrow(map(input), map(output)),
            Type::And(left, right) => Type::And(map(left), map(right)),
            Type::Record(label, field) => Type::Record(label, map(field)),
        }
    }
}

/// A syntax that has types among its nodes.
pub(crate) trait HasTypes: Node {
    fn as_type(&self) -> Option<Type>;
    fn from_type(ty: Type) -> Self;
}

/// A graph that holds types.
pub(crate) trait Types {
    fn ty(&self, id: Id) -> Type;
    fn add_type(&mut self, ty: Type) -> Id;
    fn type_size(&self, id: Id) -> u32;

    fn base(&mut self, base: Base) -> Id {
        self.add_type(Type::Base(base))
    }

    /// Ordinary as Definition 1 has it: neither `Top` nor `&`, but for the inputs of functions.
    fn is_ordinary(&self, mut id: Id) -> bool {
        loop {
            match self.ty(id) {
                Type::Base(_) => return true,
                Type::Top | Type::And(..) => return false,
                Type::Arrow(_, inner) | Type::Record(_, inner) => id = inner,
            }
        }
    }
}

impl<N: HasTypes> Types for TermGraph<N> {
    #[inline]
    fn ty(&self, id: Id) -> Type {
        self[id].as_type().expect("an annotation is a type")
    }

    #[inline]
    fn add_type(&mut self, ty: Type) -> Id {
        self.add(N::from_type(ty))
    }

    #[inline]
    fn type_size(&self, id: Id) -> u32 {
        self.size(id)
    }
}
