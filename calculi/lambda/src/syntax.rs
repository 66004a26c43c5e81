//! Terms.
//!
//! ```text
//! e ::= n | x | λe | e e | {a = e, …} | e.a | e with {a = e, …} | e ‖ e | fix e
//! ```

use std::rc::Rc;

use calculi_core::{Id, Indexed, Name, Node, TermGraph};

/// The graph that holds λ-terms.
pub type Terms = TermGraph<Term>;

/// The root of a λ-term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// A bound variable, as its de Bruijn index.
    Variable(u32),
    /// A free variable.
    Free(Name),
    /// `λe`
    Lambda(Id),
    /// `e₁ e₂`
    Apply(Id, Id),
    /// `{a = e, …}`
    Record(Fields),
    /// `e.a`
    Project(Id, Name),
    /// `e with {a = e, …}`
    With(Id, Fields),
    /// `e₁ ‖ e₂`
    Concat(Id, Id),
    /// `fix e`
    Fix(Id),
}

/// A record's fields, sorted by label: the order they are written in means nothing.
// One pointer, and not a slice's two, keeps every term at 16 bytes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Fields(Rc<Vec<(Name, Id)>>);

impl Fields {
    /// Of two fields with one label, the first is kept.
    pub fn new(fields: impl IntoIterator<Item = (Name, Id)>) -> Self {
        let mut fields: Vec<(Name, Id)> = fields.into_iter().collect();
        fields.sort_by_key(|&(label, _)| label);
        fields.dedup_by_key(|&mut (label, _)| label);
        Fields(fields.into())
    }

    /// The fields in order.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Name, Id)> {
        self.0.iter().copied()
    }

    /// The term under `label`.
    pub fn get(&self, label: Name) -> Option<Id> {
        self.position(label).map(|position| self.0[position].1)
    }

    pub(crate) fn position(&self, label: Name) -> Option<usize> {
        self.0.iter().position(|&(own, _)| own == label)
    }

    fn map(&self, mut map: impl FnMut(Id) -> Id) -> Fields {
        let mapped = self.iter().map(|(label, term)| (label, map(term)));
        Fields(Rc::new(mapped.collect()))
    }
}

impl Term {
    /// Whether this is one of the forms that the pure λ-calculus lacks, apart from `fix`.
    pub fn is_about_records(&self) -> bool {
        matches!(
            self,
            Term::Record(_) | Term::Project(..) | Term::With(..) | Term::Concat(..)
        )
    }

    pub(crate) fn is_record(&self) -> bool {
        matches!(self, Term::Record(_) | Term::With(..))
    }
}

impl Indexed for Term {
    #[inline]
    fn with_index(&self, index: u32) -> Self {
        Term::Variable(index)
    }
}

/// The function, the body and the bound term of `let x = u in e`.
pub(crate) fn as_let(terms: &Terms, term: Id) -> Option<[Id; 3]> {
    let Term::Apply(lambda, bound) = terms[term] else {
        return None;
    };
    match terms[lambda] {
        Term::Lambda(body) => Some([lambda, body, bound]),
        _ => None,
    }
}

/// Whether call by need copies it: it has no work in it that is to be done now.
pub(crate) fn is_value(term: &Term) -> bool {
    matches!(term, Term::Variable(_) | Term::Free(_) | Term::Lambda(_)) || term.is_record()
}

impl Node for Term {
    #[inline(always)]
    fn for_each_child(&self, mut visit: impl FnMut(Id)) {
        match self {
            Term::Variable(_) | Term::Free(_) => {}
            Term::Lambda(child) | Term::Project(child, _) | Term::Fix(child) => visit(*child),
            Term::Apply(left, right) | Term::Concat(left, right) => {
                visit(*left);
                visit(*right);
            }
            Term::Record(fields) => fields.iter().for_each(|(_, field)| visit(field)),
            Term::With(base, fields) => {
                visit(*base);
                fields.iter().for_each(|(_, field)| visit(field));
            }
        }
    }

    #[inline(always)]
    fn map_children(&self, mut map: impl FnMut(Id) -> Id) -> Self {
        match self {
            Term::Variable(_) | Term::Free(_) => self.clone(),
            Term::Lambda(body) => Term::Lambda(map(*body)),
            Term::Apply(function, argument) => Term::Apply(map(*function), map(*argument)),
            Term::Record(fields) => Term::Record(fields.map(map)),
            Term::Project(record, label) => Term::Project(map(*record), *label),
            Term::With(base, fields) => Term::With(map(*base), fields.map(map)),
            Term::Concat(left, right) => Term::Concat(map(*left), map(*right)),
            Term::Fix(function) => Term::Fix(map(*function)),
        }
    }

    #[inline]
    fn binders(&self, _child: usize) -> u32 {
        matches!(self, Term::Lambda(_)).into()
    }

    #[inline]
    fn index(&self) -> Option<u32> {
        match self {
            Term::Variable(index) => Some(*index),
            _ => None,
        }
    }

    #[inline(always)]
    fn may_be_redex(&self, terms: &Terms) -> bool {
        match *self {
            Term::Apply(function, _) => matches!(terms[function], Term::Lambda(_)),
            Term::Project(record, _) | Term::With(record, _) => terms[record].is_record(),
            Term::Concat(left, right) => terms[left].is_record() || terms[right].is_record(),
            Term::Fix(_) => true,
            _ => false,
        }
    }
}
