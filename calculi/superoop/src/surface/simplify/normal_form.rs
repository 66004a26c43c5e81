//! One layer of a type in disjunctive normal form, with its variables' bounds inlined.

use calculi_core::stack::deep;
use calculi_core::{Id, Limit, Span};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::Polar;
use super::cases::{Atom, Case, Detail, Key, absorb};
use crate::surface::table::Table;
use crate::surface::types::{Head, Ids, Level, Type};

/// An intersection of unions can multiply out to exponentially many cases.
const MOST_CASES: usize = 200_000;

const LARGEST_KEPT_SET: usize = 64;

/// Types, each with the place that gives it or asks for it.
type Parts = SmallVec<[(Id, Option<Span>); 8]>;

pub(super) struct Normaliser<'a> {
    pub(super) table: &'a mut Table,
    pub(super) level: Level,
    pub(super) polarities: FxHashSet<Polar>,
    /// The variables whose bounds an enclosing part already holds.
    inlined: FxHashSet<Polar>,
    /// The innermost bound with no default case. Where defaults lead from one mixin to the next,
    /// its match is the one that refuses a value.
    closing: Option<Span>,
    /// Whether this is inside a part that an annotation keeps apart.
    is_written: bool,
    /// Empty, and kept for its memory.
    seen: FxHashSet<Id>,
}

impl<'a> Normaliser<'a> {
    pub(super) fn new(table: &'a mut Table, roots: &[Polar], level: Level) -> Result<Self, Limit> {
        let polarities =
            table
                .types
                .polarities(roots, level, &table.hierarchy, &mut table.budget)?;
        Ok(Normaliser {
            table,
            level,
            polarities,
            inlined: FxHashSet::default(),
            closing: None,
            is_written: false,
            seen: FxHashSet::default(),
        })
    }

    /// The cases of `ty`, each slot with one type, and the place that gives it or asks for it.
    pub(super) fn normalise(
        &mut self,
        ty: Id,
        positive: bool,
    ) -> Result<(Vec<Case>, Option<Span>), Limit> {
        let hierarchy = self.table.hierarchy.clone();
        let mut cases = match self.table.types.bare(ty).clone() {
            // An alias keeps its name where nothing has to be merged with it.
            Type::Shape(head @ Head::Alias(_), slots) => {
                vec![self.shape(head, slots, false, false, None)]
            }
            _ => self.cases(ty, positive, false, None)?,
        };
        cases.retain_mut(|case| case.settle(&hierarchy));
        let place = self.closing.take().or(self.table.types.peel(ty).1);
        for case in &mut cases {
            self.join_slots(case, false);
            case.release_sole_shapes(&hierarchy);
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
                let is_covariant = matches!(atom, Atom::Shape(head, _) if head.is_covariant(slot, &self.table.hierarchy));
                *types = Ids::from_slice(&[self
                    .table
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
                .map(|types| self.table.types.peel(types[0]).0)
                .collect();
            let key = (case.atoms.keys().cloned().collect(), slots);
            let hierarchy = &self.table.hierarchy;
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
            is_written: self.is_written,
            slots: slots.iter().map(|&ty| Ids::from_slice(&[ty])).collect(),
        };
        let atom = Atom::Shape(
            head,
            if is_negated || stays_apart || self.is_written {
                slots
            } else {
                Ids::new()
            },
        );
        Case::of((is_negated, atom), detail, &self.table.hierarchy)
    }

    /// The cases of `ty`, or of its negation. `positive` is the polarity of `ty` itself.
    fn cases(
        &mut self,
        ty: Id,
        positive: bool,
        is_negated: bool,
        place: Option<Span>,
    ) -> Result<Vec<Case>, Limit> {
        // Most types are one atom, and need none of the gathering below.
        let (bare, own_place) = self.table.types.peel(ty);
        let is_atom = match self.table.types[bare] {
            Type::Tag(_) | Type::Rigid(..) => true,
            Type::Var(_, level) => level <= self.level,
            Type::Shape(head, _) => !matches!(head, Head::Apart | Head::Alias(_)),
            _ => false,
        };
        if is_atom {
            self.table.spend()?;
            return self.part(bare, positive, is_negated, own_place.or(place));
        }
        // A variable is the union of its lower bounds at a positive place, and the intersection of
        // its upper bounds at a negative one. So all the parts gathered here are joined in one way.
        let (mut pending, mut parts) = (Parts::from_elem((ty, place), 1), Parts::new());
        let mut inlined = Ids::new();
        let mut seen = std::mem::take(&mut self.seen);
        while let Some((ty, outer)) = pending.pop() {
            self.table.spend()?;
            let (ty, place) = self.table.types.peel(ty);
            let place = place.or(outer);
            if !seen.insert(ty) {
                continue;
            }
            let unfolded = self.table.unfold(ty);
            match (&self.table.types[ty], positive) {
                (Type::Shape(Head::Apart, _), _) => parts.push((ty, place)),
                _ if unfolded.is_some() => pending.extend(unfolded.map(|body| (body, place))),
                (Type::Or(inner), true) | (Type::And(inner), false) => {
                    pending.extend(inner.iter().rev().map(|&part| (part, place)))
                }
                (&Type::Var(number, level), _) if level > self.level => {
                    if self.inlined.insert((ty, positive)) {
                        inlined.push(ty);
                        let bounds = &self.table.types.bounds[number][usize::from(positive)];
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
        // To clear a large set each time would take long.
        if seen.capacity() <= LARGEST_KEPT_SET {
            seen.clear();
            self.seen = seen;
        }
        let mut found = Vec::with_capacity(parts.len());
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
        let atom = match self.table.types[ty].clone() {
            Type::Or(parts) | Type::And(parts) => {
                let parts = parts
                    .into_iter()
                    .map(|part| self.cases(part, positive, is_negated, place));
                let parts = parts.collect::<Result<Vec<_>, Limit>>()?;
                return self.combine(parts, positive == is_negated);
            }
            Type::Not(inner) => return self.cases(inner, !positive, !is_negated, place),
            Type::Shape(Head::Apart, inner) => {
                let outer = std::mem::replace(&mut self.is_written, true);
                let cases = self.cases(inner[0], positive, is_negated, place);
                self.is_written = outer;
                return cases;
            }
            Type::Shape(head, slots) => {
                // Two function types of one value do not make one. Asking for one in place of two
                // is safe, and keeps inferred types small, but a closed one was written somewhere.
                let is_closed = self.table.types.level(ty) == 0;
                let is_overload =
                    !head.distributes(&self.table.hierarchy) && (positive || is_closed);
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
                ..Detail::default()
            },
            &self.table.hierarchy,
        )])
    }

    fn combine(&mut self, mut parts: Vec<Vec<Case>>, is_union: bool) -> Result<Vec<Case>, Limit> {
        if let [only] = &mut parts[..] {
            return Ok(std::mem::take(only));
        }
        if is_union {
            return Ok(parts.into_iter().flatten().collect());
        }
        let hierarchy = self.table.hierarchy.clone();
        // The largest factor is changed in place, and the single cases only cost their own size.
        let largest = (0..parts.len()).rev().max_by_key(|&at| parts[at].len());
        let mut product = largest.map_or_else(|| vec![Case::default()], |at| parts.remove(at));
        for factor in parts {
            if let [only] = &factor[..] {
                product.retain(|case| case.may_meet(only, &hierarchy));
                product
                    .iter_mut()
                    .for_each(|case| case.meet(only, &hierarchy));
                self.table.spend()?;
                continue;
            }
            let mut next = Vec::new();
            for (case, other) in product
                .iter()
                .flat_map(|case| factor.iter().map(move |other| (case, other)))
            {
                self.table.spend()?;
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
