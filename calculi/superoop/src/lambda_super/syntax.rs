//! Types, terms and top-level definitions (Figure 1).
//!
//! Types and terms live in one graph, and their variables share one sequence of de Bruijn indices.
//! So bound variables are always renamed apart, and no substitution captures.

use std::rc::Rc;

use calculi_core::syntax::Symbol;
use calculi_core::syntax::symbols::MINUS;
use calculi_core::{Id, Indexed, Name, Node, Span, TermGraph};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::keywords::{AT_MOST, CONCAT, LESS, PLUS, SAME, TIMES};

pub(super) type Terms = TermGraph<Term>;
pub(super) type Ids = SmallVec<[Id; 2]>;
pub(super) type Named<T> = IndexMap<Name, T, FxBuildHasher>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Base {
    Int,
    Bool,
    Str,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Constant {
    Int(i64),
    Bool(bool),
    Str(Name),
}

impl Constant {
    pub(super) fn base(self) -> Base {
        match self {
            Constant::Int(_) => Base::Int,
            Constant::Bool(_) => Base::Bool,
            Constant::Str(_) => Base::Str,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Concat,
    Same,
    Less,
    AtMost,
}

impl Operator {
    pub(super) fn symbol(self) -> &'static Symbol {
        match self {
            Operator::Add => &PLUS,
            Operator::Subtract => &MINUS,
            Operator::Multiply => &TIMES,
            Operator::Concat => &CONCAT,
            Operator::Same => &SAME,
            Operator::Less => &LESS,
            Operator::AtMost => &AT_MOST,
        }
    }
}

/// A type or a term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Term {
    /// `X` or `x`
    Var(u32),

    Object,
    Base(Base),
    /// `I[T̄]`, and also `C[T̄]` and `M[T̄]` where a class or a mixin is named.
    Applied(Name, Ids),
    /// `{m: T, …}`, an interface with no name. Its members are sorted.
    Unnamed(Rc<[(Name, Id)]>),
    Arrow(Id, Id),
    Forall(Id),
    And(Id, Id),

    This,
    /// `super` by itself, which has no type and no value.
    Super,
    SuperAccess(Name),
    Abs(Id, Id),
    TypeAbs(Id),
    App(Id, Id),
    TypeApp(Id, Id),
    Access(Id, Name),
    New(Id, Ids),
    Constant(Constant),
    Binary(Operator, Id, Id),
    If(Id, Id, Id),
    Let(Id, Id),
    /// The name of a top-level `name := term`.
    Defined(Name),
}

impl Indexed for Term {
    fn with_index(&self, index: u32) -> Self {
        Term::Var(index)
    }
}

impl Node for Term {
    fn for_each_child(&self, mut visit: impl FnMut(Id)) {
        use Term::*;
        match self {
            Var(_) | Object | Base(_) | This | Super | SuperAccess(_) => {}
            Constant(_) | Defined(_) => {}
            Applied(_, arguments) => arguments.iter().copied().for_each(visit),
            Unnamed(members) => members.iter().for_each(|&(_, ty)| visit(ty)),
            Forall(only) | TypeAbs(only) | Access(only, _) => visit(*only),
            Arrow(left, right)
            | And(left, right)
            | Abs(left, right)
            | App(left, right)
            | TypeApp(left, right)
            | Binary(_, left, right)
            | Let(left, right) => [*left, *right].into_iter().for_each(visit),
            New(class, arguments) => {
                visit(*class);
                arguments.iter().copied().for_each(visit);
            }
            If(test, yes, no) => [*test, *yes, *no].into_iter().for_each(visit),
        }
    }

    fn map_children(&self, mut map: impl FnMut(Id) -> Id) -> Self {
        use Term::*;
        match self {
            Applied(name, arguments) => {
                Applied(*name, arguments.iter().copied().map(map).collect())
            }
            Unnamed(members) => Unnamed(members.iter().map(|&(m, ty)| (m, map(ty))).collect()),
            Arrow(from, to) => Arrow(map(*from), map(*to)),
            Forall(body) => Forall(map(*body)),
            And(left, right) => And(map(*left), map(*right)),
            Abs(ty, body) => Abs(map(*ty), map(*body)),
            TypeAbs(body) => TypeAbs(map(*body)),
            App(function, argument) => App(map(*function), map(*argument)),
            TypeApp(function, ty) => TypeApp(map(*function), map(*ty)),
            Access(receiver, name) => Access(map(*receiver), *name),
            New(class, arguments) => New(map(*class), arguments.iter().copied().map(map).collect()),
            Binary(operator, left, right) => Binary(*operator, map(*left), map(*right)),
            If(test, yes, no) => If(map(*test), map(*yes), map(*no)),
            Let(value, body) => Let(map(*value), map(*body)),
            leaf => leaf.clone(),
        }
    }

    fn binders(&self, child: usize) -> u32 {
        match self {
            Term::Forall(_) | Term::TypeAbs(_) => 1,
            Term::Abs(..) | Term::Let(..) => child as u32,
            _ => 0,
        }
    }

    fn index(&self) -> Option<u32> {
        match self {
            Term::Var(index) => Some(*index),
            _ => None,
        }
    }
}

/// A term, with the place of each of its nodes from the root down and from left to right.
///
/// Types have no places, and nor has anything in a generated term.
#[derive(Clone, Debug)]
pub(super) struct Body {
    pub(super) term: Id,
    pub(super) places: Rc<[Span]>,
}

impl Body {
    pub(super) fn span(&self) -> Span {
        self.places.first().copied().unwrap_or_default()
    }
}

impl From<Id> for Body {
    fn from(term: Id) -> Self {
        let places = Rc::default();
        Body { term, places }
    }
}

/// A type, and where it is written.
#[derive(Clone, Copy, Debug)]
pub(super) struct Written {
    pub(super) ty: Id,
    pub(super) span: Span,
}

impl From<Id> for Written {
    fn from(ty: Id) -> Self {
        let span = Span::default();
        Written { ty, span }
    }
}

/// `I[X̄] ◁ J̄[T̄] R`
#[derive(Clone, Debug, Default)]
pub(super) struct Interface {
    pub(super) span: Span,
    pub(super) parameters: Vec<Name>,
    pub(super) parents: Vec<Id>,
    pub(super) members: Named<Written>,
}

/// `M[X̄]` with its type for `this`, its refinement of `super` and its methods.
#[derive(Clone, Debug)]
pub(super) struct Mixin {
    pub(super) span: Span,
    pub(super) parameters: Vec<Name>,
    pub(super) this: Written,
    pub(super) refinement: Named<Written>,
    pub(super) methods: Named<(Written, Body)>,
}

/// `C[X̄](m̄ : T̄) ◁ I[T̄], M̄[T̄]`
#[derive(Clone, Debug)]
pub(super) struct Class {
    pub(super) span: Span,
    pub(super) parameters: Vec<Name>,
    pub(super) fields: Named<Written>,
    pub(super) interface: Written,
    /// From right to left, so the mixin with the paper's index i is at i − 1.
    pub(super) mixins: Vec<Written>,
}

/// The top-level definitions, which every rule may look at.
#[derive(Clone, Debug, Default)]
pub(super) struct Table {
    pub(super) interfaces: Named<Rc<Interface>>,
    pub(super) mixins: Named<Rc<Mixin>>,
    pub(super) classes: Named<Rc<Class>>,
    pub(super) definitions: Named<Body>,
}

/// A program: its definitions and its terms.
#[derive(Clone, Debug, Default)]
pub(super) struct Module {
    pub(super) terms: Terms,
    pub(super) table: Table,
    pub(super) entries: Vec<Body>,
    /// For each class that was asked about, the indices of the mixins that define each method.
    pub(super) providers: FxHashMap<Name, FxHashMap<Name, Vec<u32>>>,
}

/// Γ
#[derive(Debug, Default)]
pub(super) struct Context {
    /// From the outermost in. A type variable has no type.
    pub(super) variables: Vec<(Name, Option<Id>)>,
    /// How many of the variables are in scope in the types of `this` and `super`.
    pub(super) parameters: usize,
    pub(super) this: Option<Id>,
    pub(super) refinement: Named<Id>,
}
