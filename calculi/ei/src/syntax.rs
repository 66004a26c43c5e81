//! Expressions and values.
//!
//! ```text
//! e ::= ? | i | ⊤ | {e}ᵐ : A → B | e ▷ e | e e | e, e | e : A | {l = e} | e.l | fix A. e
//! v ::= i | ⊤ | v ▷ {e}ᵐ : A → B | v ▷ (fix A. e) : B | {l = v} | v, v
//! ```

use calculi_core::{Id, Memo, Name, Node, TermGraph};

use crate::types::{HasTypes, Types};
use crate::{Literal, Operator, Type};

/// The graph that holds E_i's expressions and types.
pub type Terms = TermGraph<Term>;

/// How an abstraction puts its argument into the environment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mode {
    /// `•`: as it is.
    Plain,
    /// `∘`: under the label of its input type.
    Labelled,
}

/// `{e}ᵐ : A → B`. No rule types an abstraction without its annotation, so the two are one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Abstraction {
    /// `m`
    pub mode: Mode,
    /// `e`
    pub body: Id,
    /// `A`
    pub input: Id,
    /// `B`
    pub output: Id,
}

impl Abstraction {
    /// `A↓ᵐ`, the type of the argument, and the label that the argument gets.
    pub(crate) fn parameter(self, terms: &Terms) -> (Option<Name>, Id) {
        match (self.mode, terms.ty(self.input)) {
            (Mode::Labelled, Type::Record(label, field)) => (Some(label), field),
            _ => (None, self.input),
        }
    }
}

/// The root of an expression or a type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// `?`
    Query,
    /// `i`, and the other literals
    Literal(Literal),
    /// `⊤`
    Top,
    /// `{e}ᵐ : A → B`
    Abstraction(Abstraction),
    /// `e₁ ▷ e₂`
    Box(Id, Id),
    /// `e₁ e₂`
    Apply(Id, Id),
    /// `e₁, e₂`
    Merge(Id, Id),
    /// `e : A`
    Annotate(Id, Id),
    /// `{l = e}`
    Record(Name, Id),
    /// `e.l`
    Project(Id, Name),
    /// `fix A. e`
    Fix(Id, Id),
    /// An extension: `e₁ + e₂` and the like
    Operate(Operator, Id, Id),
    /// An extension: `if e then e₁ else e₂`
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
            Term::Query | Term::Literal(_) | Term::Top => self.clone(),
            Term::Abstraction(code) => Term::Abstraction(Abstraction {
                mode: code.mode,
                body: map(code.body),
                input: map(code.input),
                output: map(code.output),
            }),
            Term::Box(environment, body) => Term::Box(map(environment), map(body)),
            Term::Apply(function, argument) => Term::Apply(map(function), map(argument)),
            Term::Merge(left, right) => Term::Merge(map(left), map(right)),
            Term::Annotate(term, ty) => Term::Annotate(map(term), map(ty)),
            Term::Record(label, field) => Term::Record(label, map(field)),
            Term::Project(record, label) => Term::Project(map(record), label),
            Term::Fix(ty, body) => Term::Fix(map(ty), map(body)),
            Term::Operate(operator, left, right) => Term::Operate(operator, map(left), map(right)),
            Term::If(condition, yes, no) => Term::If(map(condition), map(yes), map(no)),
            Term::Type(ty) => Term::Type(ty.map(map)),
        }
    }
}

impl HasTypes for Term {
    #[inline]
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

/// `(fix A. e) : B`, the code of a fixpoint closure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Fixpoint {
    /// `A`
    pub(crate) own: Id,
    /// `e`
    pub(crate) body: Id,
    /// `B`
    pub(crate) seen_as: Id,
}

/// What a closure holds beside its environment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Code {
    Abstraction(Abstraction),
    Fixpoint(Fixpoint),
}

impl Code {
    /// The environment and the code of a box that is a closure once its environment is a value.
    pub(crate) fn of(terms: &Terms, term: Id) -> Option<(Id, Code)> {
        let Term::Box(environment, code) = terms[term] else {
            return None;
        };
        Some((environment, Code::inside(terms, code)?))
    }

    /// The code that the body of a box is.
    fn inside(terms: &Terms, term: Id) -> Option<Code> {
        match terms[term] {
            Term::Abstraction(code) => Some(Code::Abstraction(code)),
            Term::Annotate(inner, seen_as) => match terms[inner] {
                Term::Fix(own, body) => Some(Code::Fixpoint(Fixpoint { own, body, seen_as })),
                _ => None,
            },
            _ => None,
        }
    }

    /// The closure of this code in `environment`.
    pub(crate) fn close(self, terms: &mut Terms, environment: Id) -> Id {
        let code = match self {
            Code::Abstraction(code) => terms.add(Term::Abstraction(code)),
            Code::Fixpoint(code) => {
                let fixpoint = terms.add(Term::Fix(code.own, code.body));
                terms.add(Term::Annotate(fixpoint, code.seen_as))
            }
        };
        terms.add(Term::Box(environment, code))
    }
}

/// Tells values from other expressions. It remembers, since environments share their parts.
#[derive(Debug, Default)]
pub(crate) struct Values(Memo<Id, bool>);

impl Values {
    pub(crate) fn contains(&mut self, terms: &Terms, term: Id) -> bool {
        Memo::recall(
            self,
            |this| &mut this.0,
            (term, terms.size(term)),
            |this| this.decide(terms, term),
        )
    }

    fn decide(&mut self, terms: &Terms, term: Id) -> bool {
        match terms[term] {
            Term::Literal(_) | Term::Top => true,
            Term::Record(_, field) => self.contains(terms, field),
            Term::Merge(left, right) => self.contains(terms, right) && self.contains(terms, left),
            _ => Code::of(terms, term).is_some_and(|(closed, _)| self.contains(terms, closed)),
        }
    }
}
