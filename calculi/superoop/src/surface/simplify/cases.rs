//! The cases of a normal form: intersections of atoms, and what their tags imply.

use std::collections::BTreeMap;

use calculi_core::{Id, Span};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::surface::hierarchy::Hierarchy;
use crate::surface::syntax::Tag;
use crate::surface::types::{Head, Ids};

/// Looking for a case that covers another is quadratic, so only this many are tried.
const MOST_COVERING: usize = 64;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Atom {
    Tag(Tag),
    /// Shapes with one head merge, except those that are kept apart by their arguments here.
    Shape(Head, Ids),
    Variable(Id),
}

/// Whether it is negated, and an atom.
pub(super) type Key = (bool, Atom);

#[derive(Clone, Debug, Default)]
pub(super) struct Detail {
    pub(super) place: Option<Span>,
    /// For each slot of a shape, the types that meet there.
    pub(super) slots: Vec<Ids>,
    /// Whether an annotation keeps this shape apart from the others.
    pub(super) is_written: bool,
}

/// An intersection of atoms and negated atoms.
#[derive(Clone, Debug, Default)]
pub(super) struct Case {
    /// The most specific tag that is not an interface's.
    pub(super) class: Option<Tag>,
    pub(super) atoms: BTreeMap<Key, Detail>,
}

fn tag_of((is_negated, atom): &Key) -> Option<Tag> {
    match atom {
        Atom::Tag(tag) if !is_negated => Some(*tag),
        Atom::Shape(head, _) if !is_negated => head.tag(),
        _ => None,
    }
}

impl Case {
    pub(super) fn of(key: Key, detail: Detail, hierarchy: &Hierarchy) -> Self {
        let class = tag_of(&key).filter(|&tag| !hierarchy.is_interface(tag));
        // `BTreeMap::from` would sort and build in bulk.
        let mut atoms = BTreeMap::new();
        atoms.insert(key, detail);
        Case { class, atoms }
    }

    fn excludes(&self, tag: Tag, hierarchy: &Hierarchy) -> bool {
        self.class
            .is_some_and(|class| hierarchy.are_disjoint(class, tag))
            || hierarchy
                .above(tag)
                .into_iter()
                .any(|above| self.atoms.contains_key(&(true, Atom::Tag(above))))
    }

    pub(super) fn may_meet(&self, other: &Case, hierarchy: &Hierarchy) -> bool {
        let excludes = |one: &Case, other: &Case| {
            other
                .class
                .is_some_and(|class| one.excludes(class, hierarchy))
        };
        !excludes(self, other) && !excludes(other, self)
    }

    pub(super) fn meet(&mut self, other: &Case, hierarchy: &Hierarchy) {
        if self.class.is_none_or(|own| {
            other
                .class
                .is_some_and(|class| hierarchy.is_below(class, own))
        }) {
            self.class = other.class;
        }
        for (key, detail) in &other.atoms {
            if matches!((key, self.class), ((true, Atom::Tag(tag)), Some(class)) if hierarchy.are_disjoint(class, *tag))
            {
                continue;
            }
            match self.atoms.get_mut(key) {
                Some(own) => own
                    .slots
                    .iter_mut()
                    .zip(&detail.slots)
                    .for_each(|(own, more)| own.extend_from_slice(more)),
                None => drop(self.atoms.insert(key.clone(), detail.clone())),
            }
        }
    }

    /// Drops the tags that others imply, and gives `false` if no value is left.
    pub(super) fn settle(&mut self, hierarchy: &Hierarchy) -> bool {
        if self.atoms.len() == 1 {
            return true;
        }
        let tags: SmallVec<[(Tag, bool); 4]> = self
            .atoms
            .keys()
            .filter_map(|key| Some((tag_of(key)?, matches!(key.1, Atom::Shape(..)))))
            .collect();
        let is_contradicted = |(is_negated, atom): &Key| {
            *is_negated
                && matches!(atom, Atom::Variable(_))
                && self.atoms.contains_key(&(false, atom.clone()))
        };
        if tags.iter().any(|&(tag, _)| self.excludes(tag, hierarchy))
            || self.atoms.keys().any(is_contradicted)
        {
            return false;
        }
        self.atoms.retain(|key, _| match *key {
            (false, Atom::Tag(tag)) => !tags.iter().any(|&(other, is_shape)| {
                (is_shape || other != tag) && hierarchy.is_below(other, tag)
            }),
            (true, Atom::Tag(tag)) => !tags
                .iter()
                .any(|&(other, _)| hierarchy.are_disjoint(other, tag)),
            _ => true,
        });
        true
    }

    /// Lets a function or an instance that is not overloaded merge with those of other cases.
    pub(super) fn release_sole_shapes(&mut self, hierarchy: &Hierarchy) {
        let head = |key: &Key| match key {
            (false, Atom::Shape(head, _)) if !head.distributes(hierarchy) => Some(*head),
            _ => None,
        };
        let shapes: Vec<Key> = self
            .atoms
            .keys()
            .filter(|key| head(key).is_some())
            .cloned()
            .collect();
        for alike in shapes.chunk_by(|one, next| head(one) == head(next)) {
            if let [sole @ (_, Atom::Shape(head, _))] = alike
                && !self.atoms[sole].is_written
                && let Some(detail) = self.atoms.remove(sole)
            {
                self.atoms
                    .insert((false, Atom::Shape(*head, Ids::new())), detail);
            }
        }
    }

    /// Whether every value of `narrow` that also has the tag `with` is one of this case.
    fn covers(&self, narrow: &Case, with: Option<Tag>, hierarchy: &Hierarchy) -> bool {
        let tags = || narrow.atoms.keys().filter_map(tag_of).chain(with);
        self.atoms.iter().all(|(key, detail)| match *key {
            (false, Atom::Tag(tag)) => tags().any(|own| hierarchy.is_below(own, tag)),
            (true, Atom::Tag(tag)) if tags().any(|own| hierarchy.are_disjoint(own, tag)) => true,
            (true, Atom::Tag(tag)) if with == Some(tag) => false,
            _ => narrow
                .atoms
                .get(key)
                .is_some_and(|own| own.slots == detail.slots),
        })
    }
}

/// Drops each case that another covers, and each `~t` where another case takes the values with `t`.
pub(super) fn absorb(cases: &mut Vec<Case>, hierarchy: &Hierarchy) {
    let mut by_class: FxHashMap<Option<Tag>, Vec<usize>> = FxHashMap::default();
    for (at, case) in cases.iter().enumerate() {
        by_class.entry(case.class).or_default().push(at);
    }
    let mut is_kept = vec![true; cases.len()];
    let is_covered = |cases: &[Case], is_kept: &[bool], at: usize, with: Option<Tag>| {
        let classes = with
            .into_iter()
            .chain(cases[at].class)
            .flat_map(|tag| hierarchy.above(tag))
            .map(Some)
            .chain([None]);
        let mut others = classes
            .filter_map(|class| by_class.get(&class))
            .flatten()
            .take(MOST_COVERING);
        others.any(|&other| {
            other != at && is_kept[other] && cases[other].covers(&cases[at], with, hierarchy)
        })
    };
    for at in 0..cases.len() {
        // A default case reads better with all that it leaves out: `Lit | 'b \ Lit`.
        if cases[at]
            .atoms
            .keys()
            .any(|key| matches!(key, (_, Atom::Variable(_))))
        {
            continue;
        }
        let excluded = cases[at].atoms.keys().filter_map(|key| match key {
            (true, Atom::Tag(tag)) => Some(*tag),
            _ => None,
        });
        for tag in excluded.collect::<Vec<Tag>>() {
            if is_covered(cases, &is_kept, at, Some(tag)) {
                cases[at].atoms.remove(&(true, Atom::Tag(tag)));
            }
        }
    }
    for at in 0..cases.len() {
        is_kept[at] = !is_covered(cases, &is_kept, at, None);
    }
    let mut is_kept = is_kept.into_iter();
    cases.retain(|_| is_kept.next() == Some(true));
}
