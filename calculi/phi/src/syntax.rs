//! Terms (Definition 2.4), with integers as an extension.
//!
//! ```text
//! t ::= ρⁿ | t.a | t(a ↦ t) | ⟦a ↦ ∅, …, b ↦ t, …⟧ | i
//! ```

use std::rc::Rc;

use calculi_core::{Doc, Id, Indexed, Name, Node, TermGraph, name};

/// The graph that holds φ-terms.
pub type Terms = TermGraph<Term>;

/// The root of a φ-term.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Term {
    /// `ρⁿ`: the object that is n levels out.
    Locator(u32),
    /// `t.a`
    Access(Id, Name),
    /// `t(a ↦ u)`
    Apply(Id, Name, Id),
    /// `⟦…⟧`
    Object(Attributes),
    /// An integer.
    Integer(i64),
}

/// What a label of an object maps to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attribute {
    /// `∅`
    Void,
    /// A term.
    Attached(Id),
}

/// An object's attributes, in the order that they were written.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Attributes(Rc<[(Name, Attribute)]>);

/// The label φ.
pub fn decorator() -> Name {
    name!("φ")
}

/// The label of positional argument number `position`, from 1: π₁, π₂, … (Section 6.3).
pub fn positional(position: u32) -> Name {
    Name::new(&format!("π{}", Doc::subscript(position)))
}

impl Attributes {
    /// The attributes in order.
    pub fn as_slice(&self) -> &[(Name, Attribute)] {
        &self.0
    }

    /// What `label` maps to, or `None` if it is missing.
    pub fn get(&self, label: Name) -> Option<Attribute> {
        let found = self.0.iter().find(|(own, _)| *own == label);
        found.map(|&(_, attribute)| attribute)
    }

    /// Whether `label` is in attr(t), void or attached.
    pub fn has(&self, label: Name) -> bool {
        self.get(label).is_some()
    }

    pub(crate) fn labels(&self) -> impl Iterator<Item = Name> {
        self.0.iter().map(|&(label, _)| label)
    }

    /// The same attributes with `term` attached to `label`.
    pub(crate) fn attaching(&self, label: Name, term: Id) -> Attributes {
        let attach = |&(own, attribute): &(Name, Attribute)| match own == label {
            true => (own, Attribute::Attached(term)),
            false => (own, attribute),
        };
        self.0.iter().map(attach).collect()
    }
}

impl FromIterator<(Name, Attribute)> for Attributes {
    fn from_iter<I: IntoIterator<Item = (Name, Attribute)>>(attributes: I) -> Self {
        Attributes(attributes.into_iter().collect())
    }
}

impl Indexed for Term {
    #[inline]
    fn with_index(&self, index: u32) -> Self {
        Term::Locator(index)
    }
}

impl Node for Term {
    #[inline]
    fn for_each_child(&self, mut visit: impl FnMut(Id)) {
        match self {
            Term::Locator(_) | Term::Integer(_) => {}
            Term::Access(object, _) => visit(*object),
            Term::Apply(object, _, argument) => {
                visit(*object);
                visit(*argument);
            }
            Term::Object(attributes) => {
                for (_, attribute) in attributes.as_slice() {
                    if let Attribute::Attached(term) = attribute {
                        visit(*term);
                    }
                }
            }
        }
    }

    #[inline]
    fn map_children(&self, mut map: impl FnMut(Id) -> Id) -> Self {
        match self {
            Term::Locator(_) | Term::Integer(_) => self.clone(),
            Term::Access(object, label) => Term::Access(map(*object), *label),
            Term::Apply(object, label, argument) => {
                Term::Apply(map(*object), *label, map(*argument))
            }
            Term::Object(attributes) => {
                let mapped = |&(label, attribute): &(Name, Attribute)| match attribute {
                    Attribute::Void => (label, attribute),
                    Attribute::Attached(term) => (label, Attribute::Attached(map(term))),
                };
                Term::Object(attributes.as_slice().iter().map(mapped).collect())
            }
        }
    }

    #[inline]
    fn binders(&self, _child: usize) -> u32 {
        matches!(self, Term::Object(_)).into()
    }

    #[inline]
    fn index(&self) -> Option<u32> {
        match self {
            Term::Locator(index) => Some(*index),
            _ => None,
        }
    }

    #[inline]
    fn may_be_redex(&self, terms: &Terms) -> bool {
        match *self {
            Term::Access(object, _) => matches!(terms[object], Term::Object(_)),
            Term::Apply(object, ..) => match terms[object] {
                Term::Access(receiver, _) => matches!(terms[receiver], Term::Integer(_)),
                ref other => matches!(other, Term::Object(_)),
            },
            _ => false,
        }
    }
}

/// The term with each object's attributes sorted: an object is a mapping, and has no order.
pub(crate) fn sort_attributes(terms: &mut Terms, term: Id) -> Id {
    terms.rewrite_upwards(term, |terms, subterm| match &terms[subterm] {
        Term::Object(attributes) => {
            let mut sorted = attributes.as_slice().to_vec();
            sorted.sort_by_key(|&(label, _)| label);
            terms.add(Term::Object(sorted.into_iter().collect()))
        }
        _ => subterm,
    })
}
