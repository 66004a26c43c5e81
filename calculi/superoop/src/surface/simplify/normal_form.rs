//! One layer of a type in disjunctive normal form, with its variables' bounds inlined.

use std::collections::BTreeMap;

use calculi_core::stack::deep;
use calculi_core::{Id, Limit, Span};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Polar;
use crate::surface::hierarchy::Hierarchy;
use crate::surface::inference::Inference;
use crate::surface::syntax::Tag;
use crate::surface::types::{Head, Ids, Level, Type};

/// An intersection of unions can multiply out to exponentially many cases.
const MOST_CASES: usize = 200_000;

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
}

/// An intersection of atoms and negated atoms.
#[derive(Clone, Debug, Default)]
pub(super) struct Case {
    /// The most specific tag that is not an interface's.
    class: Option<Tag>,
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
    fn of(key: Key, detail: Detail, hierarchy: &Hierarchy) -> Self {
        let class = tag_of(&key).filter(|&tag| !hierarchy.is_interface(tag));
        Case {
            class,
            atoms: BTreeMap::from([(key, detail)]),
        }
    }

    fn excludes(&self, tag: Tag, hierarchy: &Hierarchy) -> bool {
        self.class
            .is_some_and(|class| hierarchy.are_disjoint(class, tag))
            || hierarchy
                .above(tag)
                .into_iter()
                .any(|above| self.atoms.contains_key(&(true, Atom::Tag(above))))
    }

    fn may_meet(&self, other: &Case, hierarchy: &Hierarchy) -> bool {
        let excludes = |one: &Case, other: &Case| {
            other
                .class
                .is_some_and(|class| one.excludes(class, hierarchy))
        };
        !excludes(self, other) && !excludes(other, self)
    }

    fn meet(&mut self, other: &Case, hierarchy: &Hierarchy) {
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
    fn settle(&mut self, hierarchy: &Hierarchy) -> bool {
        let tags: Vec<(Tag, bool)> = self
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

    /// Lets a function that is not overloaded merge with those of other cases.
    fn release_sole_function(&mut self) {
        let is_function = |key: &&Key| matches!(key, (false, Atom::Shape(Head::Function(_), _)));
        let functions: Vec<Key> = self.atoms.keys().filter(is_function).cloned().collect();
        if let [sole @ (_, Atom::Shape(head, _))] = &functions[..]
            && let Some(detail) = self.atoms.remove(sole)
        {
            self.atoms
                .insert((false, Atom::Shape(*head, Ids::new())), detail);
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

pub(super) struct Normaliser<'a> {
    pub(super) inference: &'a mut Inference,
    pub(super) level: Level,
    pub(super) polarities: FxHashSet<Polar>,
    /// The variables whose bounds an enclosing part already holds.
    inlined: FxHashSet<Polar>,
    /// The innermost bound with no default case. Where defaults lead from one mixin to the next,
    /// its match is the one that refuses a value.
    closing: Option<Span>,
}

impl<'a> Normaliser<'a> {
    pub(super) fn new(
        inference: &'a mut Inference,
        roots: &[Polar],
        level: Level,
    ) -> Result<Self, Limit> {
        let polarities = inference.polarities(roots, level)?;
        Ok(Normaliser {
            inference,
            level,
            polarities,
            inlined: FxHashSet::default(),
            closing: None,
        })
    }

    /// The cases of `ty`, each slot with one type, and the place that gives it or asks for it.
    pub(super) fn normalise(
        &mut self,
        ty: Id,
        positive: bool,
    ) -> Result<(Vec<Case>, Option<Span>), Limit> {
        let hierarchy = self.inference.hierarchy.clone();
        let mut cases = match self.inference.types.bare(ty).clone() {
            // An alias keeps its name where nothing has to be merged with it.
            Type::Shape(head @ Head::Alias(_), slots) => {
                vec![self.shape(head, slots, false, false, None)]
            }
            _ => self.cases(ty, positive, false, None)?,
        };
        cases.retain_mut(|case| case.settle(&hierarchy));
        let place = self.closing.take().or(self.inference.types.peel(ty).1);
        for case in &mut cases {
            self.join_slots(case, false);
            case.release_sole_function();
        }
        if cases.len() > 1 {
            cases = self.merge(cases, positive);
            absorb(&mut cases, &hierarchy);
        }
        Ok((cases, place))
    }

    fn join_slots(&mut self, case: &mut Case, is_union: bool) {
        for ((_, atom), detail) in &mut case.atoms {
            for (slot, types) in detail.slots.iter_mut().enumerate() {
                let is_covariant = matches!(atom, Atom::Shape(head, _) if head.is_covariant(slot, &self.inference.hierarchy));
                *types = Ids::from_slice(&[self
                    .inference
                    .types
                    .join(is_union == is_covariant, std::mem::take(types))]);
            }
        }
    }

    /// `C[S] | C[T]` may grow to `C[S | T]` at a positive place. At a negative one only equal cases merge.
    fn merge(&mut self, cases: Vec<Case>, positive: bool) -> Vec<Case> {
        let mut merged: IndexMap<(Vec<Key>, Vec<Id>), Case, FxBuildHasher> = IndexMap::default();
        for case in cases {
            let slots = case
                .atoms
                .values()
                .flat_map(|detail| &detail.slots)
                .filter(|_| !positive);
            let slots = slots
                .map(|types| self.inference.types.peel(types[0]).0)
                .collect();
            let key = (case.atoms.keys().cloned().collect(), slots);
            let hierarchy = &self.inference.hierarchy;
            merged
                .entry(key)
                .and_modify(|own| own.meet(&case, hierarchy))
                .or_insert(case);
        }
        merged
            .values_mut()
            .for_each(|case| self.join_slots(case, true));
        merged.into_values().collect()
    }

    fn shape(
        &self,
        head: Head,
        slots: Ids,
        is_negated: bool,
        stays_apart: bool,
        place: Option<Span>,
    ) -> Case {
        let detail = Detail {
            place,
            slots: slots.iter().map(|&ty| Ids::from_slice(&[ty])).collect(),
        };
        let atom = Atom::Shape(
            head,
            if is_negated || stays_apart {
                slots
            } else {
                Ids::new()
            },
        );
        Case::of((is_negated, atom), detail, &self.inference.hierarchy)
    }

    /// The cases of `ty`, or of its negation. `positive` is the polarity of `ty` itself.
    fn cases(
        &mut self,
        ty: Id,
        positive: bool,
        is_negated: bool,
        place: Option<Span>,
    ) -> Result<Vec<Case>, Limit> {
        // A variable is the union of its lower bounds at a positive place, and the intersection of
        // its upper bounds at a negative one. So all the parts gathered here are joined in one way.
        let (mut pending, mut parts, mut inlined) = (vec![(ty, place)], Vec::new(), Vec::new());
        let mut seen = FxHashSet::default();
        while let Some((ty, outer)) = pending.pop() {
            self.inference.spend()?;
            let (ty, place) = self.inference.types.peel(ty);
            let place = place.or(outer);
            if !seen.insert(ty) {
                continue;
            }
            let unfolded = self.inference.unfold(ty);
            match (&self.inference.types[ty], positive) {
                _ if unfolded.is_some() => pending.extend(unfolded.map(|body| (body, place))),
                (Type::Or(inner), true) | (Type::And(inner), false) => {
                    pending.extend(inner.iter().rev().map(|&part| (part, place)))
                }
                (&Type::Var(number, level), _) if level > self.level => {
                    if self.inlined.insert((ty, positive)) {
                        inlined.push(ty);
                        let bounds = &self.inference.types.bounds[number][usize::from(positive)];
                        pending.extend(bounds.iter().rev().map(|&bound| (bound, place)));
                        parts.extend(
                            self.polarities
                                .contains(&(ty, !positive))
                                .then_some((ty, None)),
                        );
                    }
                }
                _ => parts.push((ty, place)),
            }
        }
        let mut found = Vec::new();
        for (part, place) in parts {
            let cases = deep(|| self.part(part, positive, is_negated, place))?;
            if !positive && !inlined.is_empty() && cases.iter().all(|case| case.class.is_some()) {
                self.closing = self.closing.or(place);
            }
            found.push(cases);
        }
        inlined
            .into_iter()
            .for_each(|variable| _ = self.inlined.remove(&(variable, positive)));
        self.combine(found, positive != is_negated)
    }

    fn part(
        &mut self,
        ty: Id,
        positive: bool,
        is_negated: bool,
        place: Option<Span>,
    ) -> Result<Vec<Case>, Limit> {
        let atom = match self.inference.types[ty].clone() {
            Type::Or(parts) | Type::And(parts) => {
                let parts = parts
                    .into_iter()
                    .map(|part| self.cases(part, positive, is_negated, place));
                let parts = parts.collect::<Result<Vec<_>, Limit>>()?;
                return self.combine(parts, positive == is_negated);
            }
            Type::Not(inner) => return self.cases(inner, !positive, !is_negated, place),
            Type::Shape(head, slots) => {
                // At a positive place, two function types of one value do not make one.
                let is_overload = positive && matches!(head, Head::Function(_));
                return Ok(vec![self.shape(
                    head,
                    slots,
                    is_negated,
                    is_overload,
                    place,
                )]);
            }
            Type::Tag(tag) => Atom::Tag(tag),
            _ => Atom::Variable(ty),
        };
        let place = place.filter(|_| !is_negated && matches!(atom, Atom::Tag(_)));
        Ok(vec![Case::of(
            (is_negated, atom),
            Detail {
                place,
                slots: Vec::new(),
            },
            &self.inference.hierarchy,
        )])
    }

    fn combine(&mut self, mut parts: Vec<Vec<Case>>, is_union: bool) -> Result<Vec<Case>, Limit> {
        if is_union {
            return Ok(parts.into_iter().flatten().collect());
        }
        let hierarchy = self.inference.hierarchy.clone();
        // The largest factor is changed in place, and the single cases only cost their own size.
        let largest = (0..parts.len()).rev().max_by_key(|&at| parts[at].len());
        let mut product = largest.map_or_else(|| vec![Case::default()], |at| parts.remove(at));
        for factor in parts {
            if let [only] = &factor[..] {
                product.retain(|case| case.may_meet(only, &hierarchy));
                product
                    .iter_mut()
                    .for_each(|case| case.meet(only, &hierarchy));
                self.inference.budget.poll()?;
                continue;
            }
            let mut next = Vec::new();
            for (case, other) in product
                .iter()
                .flat_map(|case| factor.iter().map(move |other| (case, other)))
            {
                self.inference.budget.poll()?;
                if case.may_meet(other, &hierarchy) {
                    let mut case = case.clone();
                    case.meet(other, &hierarchy);
                    next.push(case);
                }
                if next.len() > MOST_CASES {
                    return Err(Limit::Nodes(MOST_CASES));
                }
            }
            product = next;
        }
        Ok(product)
    }
}

/// Drops each case that another covers, and each `~t` where another case takes the values with `t`.
fn absorb(cases: &mut Vec<Case>, hierarchy: &Hierarchy) {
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
