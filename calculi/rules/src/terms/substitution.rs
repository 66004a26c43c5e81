//! Replacing names. What is put in has no loose index, so nothing is shifted and nothing captured.

use calculi_core::Name;
use calculi_core::stack::deep;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::{BOUND, FRESH, HAS_FRESH, HAS_NAME, NAME, Store, TEXT, Term, Value, View};
use crate::grammar::Role;

/// Below this size, walking a shared subterm again is cheaper than remembering the result.
const SMALLEST_REMEMBERED: u32 = 64;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Replacement {
    /// The name becomes bound.
    Index(u32),
    /// This takes the place of the name where it stands inside this injection, or else anywhere.
    Term(Term, Option<u16>),
}

struct Walk<'r> {
    scope: u32,
    replacements: &'r [(Term, Replacement)],
    /// A term that is older than every name to replace holds none of them.
    oldest: Term,
    remembered: FxHashMap<(Term, u32), Term>,
}

impl Store {
    /// The term that a value stands for.
    #[inline(always)]
    pub(crate) fn force(&mut self, value: Value) -> Term {
        match value.scope() {
            0 => value.term(),
            _ if self[value.term()].loose == 0 => value.term(),
            _ => self.replace(value, &[]),
        }
    }

    /// All the replacements at once. Of two for one name, the first is made.
    pub(crate) fn replace(&mut self, value: Value, replacements: &[(Term, Replacement)]) -> Term {
        let oldest = replacements
            .iter()
            .map(|&(name, _)| name)
            .min()
            .unwrap_or(Term(u32::MAX));
        let mut walk = Walk {
            scope: value.scope(),
            replacements,
            oldest,
            remembered: FxHashMap::default(),
        };
        self.visit(&mut walk, value.term(), 0)
    }

    #[inline(always)]
    fn visit(&mut self, walk: &mut Walk, term: Term, depth: u32) -> Term {
        let cell = &self[term];
        let is_open = walk.scope != 0 && cell.loose > depth;
        if !is_open && (term < walk.oldest || cell.flags & HAS_NAME == 0) {
            return term;
        }
        if cell.size < SMALLEST_REMEMBERED {
            return self.visit_node(walk, term, depth);
        }
        self.visit_large(walk, term, depth)
    }

    #[inline(never)]
    fn visit_large(&mut self, walk: &mut Walk, term: Term, depth: u32) -> Term {
        if let Some(&known) = walk.remembered.get(&(term, depth)) {
            return known;
        }
        let result = deep(|| self.visit_node(walk, term, depth));
        walk.remembered.insert((term, depth), result);
        result
    }

    /// The free name that a term is, inside any injections.
    #[inline(always)]
    fn variable(&self, walk: &Walk, mut term: Term, depth: u32) -> Option<Term> {
        loop {
            let cell = &self[term];
            match cell.form {
                BOUND => return Some(self.name_in(walk.scope, cell.data[0].0.checked_sub(depth)?)),
                NAME | FRESH => return Some(term),
                form if cell.size == 1 && form < TEXT && cell.arity == 1 => term = cell.data[0],
                _ => return None,
            }
        }
    }

    fn visit_node(&mut self, walk: &mut Walk, term: Term, depth: u32) -> Term {
        self.work += 1;
        let (form, is_leaf) = (self[term].form, self[term].arity == 0);
        if let Some(name) = self.variable(walk, term, depth) {
            for &(_, replacement) in walk
                .replacements
                .iter()
                .filter(|(replaced, _)| *replaced == name)
            {
                match replacement {
                    Replacement::Term(new, Some(injection)) if injection == form => return new,
                    Replacement::Term(new, None) if is_leaf => return new,
                    Replacement::Index(index) if is_leaf => return self.bound(depth + index),
                    _ => {}
                }
            }
            if is_leaf {
                return name;
            }
        }
        let old = SmallVec::<[Term; 4]>::from_slice(self.children(term));
        let mut new = old.clone();
        for (number, child) in new.iter_mut().enumerate() {
            *child = self.visit(walk, *child, depth + self.binders_over(form, &old, number));
        }
        match self.shapes.forms[usize::from(form)].role {
            _ if new == old => term,
            Role::Map => self.map(form, new[0]),
            _ => self.node(form, &new),
        }
    }

    /// Each distinct subterm that `is_entered` lets through, from `term` down.
    pub(super) fn subterms(
        &self,
        term: Term,
        is_entered: impl Fn(Term) -> bool,
    ) -> impl Iterator<Item = Term> {
        let mut seen = FxHashSet::default();
        let mut pending = SmallVec::<[Term; 16]>::from_elem(term, usize::from(is_entered(term)));
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            let is_new =
                |child: &Term| is_entered(*child) && (self[*child].size < 8 || seen.insert(*child));
            pending.extend(self.children(next).iter().copied().filter(is_new));
            Some(next)
        })
    }

    /// Whether a name is free in a term.
    pub(crate) fn occurs(&mut self, name: Term, term: Term) -> bool {
        let mut visited = 0;
        let may_hold = |subterm: Term| subterm >= name && self[subterm].flags & HAS_NAME != 0;
        let occurs = self
            .subterms(term, may_hold)
            .inspect(|_| visited += 1)
            .any(|subterm| subterm == name);
        self.work += visited;
        occurs
    }

    /// The free names of some terms, each once, the oldest first.
    pub(crate) fn free_names(&self, terms: &[Term]) -> Vec<Term> {
        let holding = terms
            .iter()
            .flat_map(|&term| self.subterms(term, |subterm| self[subterm].flags & HAS_NAME != 0));
        let mut names: Vec<Term> = holding
            .filter(|&subterm| matches!(self[subterm].form, NAME | FRESH))
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Spells the invented names that are in `outputs` and not in `inputs` as `x'1`, `x'2`, …
    pub(crate) fn standardise(
        &mut self,
        inputs: &[Value],
        outputs: &mut [Value],
        root: impl Fn(usize) -> Name,
    ) {
        if outputs
            .iter()
            .all(|output| output.scope() == 0 && self[output.term()].flags & HAS_FRESH == 0)
        {
            return;
        }
        let [given, found] = [inputs, outputs].map(|values| {
            let terms: Vec<Term> = values.iter().map(|&value| self.force(value)).collect();
            self.free_names(&terms)
        });
        let mut replacements = Vec::new();
        let mut numbers = 1..;
        for name in found.into_iter().filter(|name| !given.contains(name)) {
            if let View::Fresh(sort, _) = self.view(name) {
                let mut standard = numbers.by_ref().map(|number: u32| {
                    self.name(sort, Name::new(&format!("{}'{number}", root(sort))))
                });
                replacements.extend(
                    standard
                        .find(|standard| !given.contains(standard))
                        .map(|standard| (name, Replacement::Term(standard, None))),
                );
            }
        }
        outputs
            .iter_mut()
            .for_each(|output| *output = self.replace(*output, &replacements).into());
    }

    /// Gives each invented name that is free in `terms` a spelling of its own, so that it can be shown.
    pub(crate) fn settle(&mut self, terms: &mut [Term]) {
        self.settle_as(terms, &mut FxHashMap::default());
    }

    /// As [`Store::settle`], with the spellings that some have already. New ones are added.
    pub(crate) fn settle_as(&mut self, terms: &mut [Term], settled: &mut FxHashMap<Term, Term>) {
        if terms.iter().all(|&term| self[term].flags & HAS_FRESH == 0) {
            return;
        }
        let names = self.free_names(terms);
        let taken =
            names
                .iter()
                .filter_map(|name| match self.view(*settled.get(name).unwrap_or(name)) {
                    View::Name(_, spelling) => Some(spelling),
                    _ => None,
                });
        let mut spellings = calculi_core::names::Binders::avoiding(taken);
        let mut replacements = Vec::new();
        for name in names {
            if let View::Fresh(sort, hint) = self.view(name) {
                let spelled = *settled
                    .entry(name)
                    .or_insert_with(|| self.name(sort, spellings.bind(hint)));
                replacements.push((name, Replacement::Term(spelled, None)));
            }
        }
        terms
            .iter_mut()
            .for_each(|term| *term = self.replace((*term).into(), &replacements));
    }
}
