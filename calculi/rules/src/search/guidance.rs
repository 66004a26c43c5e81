//! What the search has learnt from the rules that fired so far.
//!
//! Cases report here as they are tested, in any order, and nothing changes until a round is over.
//! So the search is the same at any thread count.

use std::collections::VecDeque;
use std::sync::Arc;

use calculi_core::claims::Choices;
use smallvec::SmallVec;

use crate::phrase::Phrase;

/// Each clause is a feature for each of so many counts, and so is each pair of clauses.
const COUNTS: usize = 4;

/// Beyond this many clauses, pairs share their features.
const MOST_PAIRED: usize = 256;

/// For each rare rule, so many recent cases that fired it are kept, and a round brings in so many.
const KEPT: usize = 48;
const KEPT_PER_ROUND: usize = 12;

/// Such a case may be this much larger than the smallest that fires the rule.
const ROOM: usize = 14;

/// The ways to make a random case.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    Derivation,
    Grammar,
    /// An earlier case with one part changed.
    Offspring,
    /// The same, with what is new in it derived.
    DerivedOffspring,
}

/// Each method, with its weight in the first round.
const METHODS: [(usize, Method); 4] = [
    (3, Method::Derivation),
    (1, Method::Grammar),
    (0, Method::Offspring),
    (0, Method::DerivedOffspring),
];

impl Method {
    pub(super) fn derives(self) -> bool {
        matches!(self, Method::Derivation | Method::DerivedOffspring)
    }

    fn needs_parents(self) -> bool {
        matches!(self, Method::Offspring | Method::DerivedOffspring)
    }
}

/// A case that is the smallest so far with some features.
pub(super) struct Novelty {
    /// Orders cases of one size.
    pub(super) key: u64,
    pub(super) size: usize,
    pub(super) terms: Arc<[Phrase]>,
    pub(super) features: SmallVec<[usize; 8]>,
}

/// A case that fired a rule which seldom fires.
#[derive(Clone)]
pub(super) struct Sighting {
    pub(super) size: usize,
    pub(super) key: u64,
    pub(super) clause: usize,
    pub(super) terms: Arc<[Phrase]>,
}

/// What happened in one round.
#[derive(Default)]
pub(super) struct Round {
    pub(super) novelties: Vec<Novelty>,
    pub(super) sightings: Vec<Sighting>,
    /// For each method, its cases, and those of them that met the premises.
    pub(super) yields: [(u64, u64); METHODS.len()],
    /// For each clause, the cases in which it fired.
    pub(super) fired: Vec<u64>,
}

impl Round {
    pub(super) fn absorb(&mut self, other: Round) {
        self.novelties.extend(other.novelties);
        self.sightings.extend(other.sightings);
        for (total, more) in self.yields.iter_mut().zip(other.yields) {
            *total = (total.0 + more.0, total.1 + more.1);
        }
        self.fired
            .resize(self.fired.len().max(other.fired.len()), 0);
        self.fired
            .iter_mut()
            .zip(other.fired)
            .for_each(|(total, more)| *total += more);
    }
}

pub(super) struct Guidance {
    clauses: usize,
    /// By feature: the smallest case that has it.
    smallest: Vec<Option<(usize, Arc<[Phrase]>)>>,
    /// Those cases, each once.
    parents: Vec<Arc<[Phrase]>>,
    /// Cases that the search was given to start from.
    examples: Vec<Arc<[Phrase]>>,
    /// By clause. The smallest cases are all alike, and these wander.
    recent: Vec<VecDeque<Sighting>>,
    /// The clauses that have some, each with a weight that is large if it has seldom fired.
    sighted: Vec<(usize, usize)>,
    total: Round,
    /// For each clause, a factor that is large if it has seldom fired.
    pub(super) rarity: Vec<usize>,
    pub(super) methods: [(usize, Method); METHODS.len()],
}

impl Guidance {
    pub(super) fn new(clauses: usize) -> Self {
        let paired = clauses.min(MOST_PAIRED);
        Guidance {
            clauses,
            smallest: vec![None; clauses * COUNTS + paired * paired],
            parents: Vec::new(),
            examples: Vec::new(),
            recent: vec![VecDeque::new(); clauses],
            sighted: Vec::new(),
            total: Round::default(),
            rarity: vec![1; clauses],
            methods: METHODS,
        }
    }

    pub(super) fn start_from(&mut self, examples: Vec<Arc<[Phrase]>>) {
        self.examples = examples;
        self.learn(Round::default());
    }

    /// The features of a case that no case as small has. `fired` has each clause with its count,
    /// and whether it is worth pairing.
    pub(super) fn novel_features(
        &self,
        fired: &[(usize, u32, bool)],
        size: usize,
    ) -> SmallVec<[usize; 8]> {
        let paired = self.clauses.min(MOST_PAIRED);
        let alone = fired
            .iter()
            .map(|&(clause, count, _)| clause * COUNTS + (count.ilog2() as usize).min(COUNTS - 1));
        let pairing: SmallVec<[usize; 32]> = fired
            .iter()
            .filter(|(.., is_paired)| *is_paired)
            .map(|(clause, ..)| clause % paired)
            .collect();
        let pairs = pairing.iter().enumerate().flat_map(|(number, first)| {
            pairing[..number]
                .iter()
                .map(move |second| self.clauses * COUNTS + first * paired + second)
        });
        alone
            .chain(pairs)
            .filter(|&feature| self.is_smallest(feature, size))
            .collect()
    }

    /// The rule of a case that has fired least, if that is seldom and the case is not too large.
    pub(super) fn rare_rule(&self, fired: &[(usize, u32, bool)], size: usize) -> Option<usize> {
        let rules = fired.iter().filter(|(.., is_rule)| *is_rule);
        let (times, clause) = rules
            .filter_map(|&(clause, ..)| Some((*self.total.fired.get(clause)?, clause)))
            .min()?;
        let (least, _) = self.smallest[clause * COUNTS].as_ref()?;
        (times < self.met() / 8 && size <= least + ROOM).then_some(clause)
    }

    /// Now and then in the first round, an example as it is.
    pub(super) fn example(&self, choices: &mut Choices) -> Option<&[Phrase]> {
        let is_due = !self.examples.is_empty() && self.met() == 0 && choices.one_in(6);
        is_due.then(|| Some(&*self.examples[choices.below(self.examples.len())?]))?
    }

    /// A case to change: an example, the smallest with some feature, or a recent one that fired a rare rule.
    pub(super) fn parent(&self, choices: &mut Choices) -> Option<&[Phrase]> {
        if !self.examples.is_empty() && (self.parents.is_empty() || choices.one_in(2)) {
            return Some(&self.examples[choices.below(self.examples.len())?]);
        }
        if self.sighted.is_empty() || choices.below(2)? == 0 {
            return Some(&self.parents[choices.below(self.parents.len())?]);
        }
        let recent = &self.recent[choices.weighted(&self.sighted)?];
        // Of two the smaller, since a change to a small case is likelier to matter.
        let pair = [choices.below(recent.len())?, choices.below(recent.len())?];
        let smaller = pair
            .map(|number| &recent[number])
            .into_iter()
            .min_by_key(|sighting| sighting.size)?;
        Some(&smaller.terms)
    }

    fn remember(&mut self, mut sightings: Vec<Sighting>) {
        sightings.sort_by_key(|sighting| (sighting.clause, sighting.key));
        sightings.dedup_by_key(|sighting| (sighting.clause, sighting.key));
        for alike in sightings.chunk_by(|first, second| first.clause == second.clause) {
            let recent = &mut self.recent[alike[0].clause];
            let spread = alike.iter().step_by(alike.len().div_ceil(KEPT_PER_ROUND));
            recent.extend(spread.cloned());
            recent.drain(..recent.len().saturating_sub(KEPT));
        }
        let sighted = (0..self.clauses).filter(|&clause| !self.recent[clause].is_empty());
        let weight =
            |clause: usize| (self.met() / self.total.fired[clause].max(1)).clamp(1, 1_000) as usize;
        self.sighted = sighted.map(|clause| (weight(clause), clause)).collect();
    }

    /// How many cases have met the premises.
    fn met(&self) -> u64 {
        self.total.yields.iter().map(|(_, met)| met).sum()
    }

    fn is_smallest(&self, feature: usize, size: usize) -> bool {
        self.smallest[feature]
            .as_ref()
            .is_none_or(|(known, _)| size < *known)
    }

    pub(super) fn learn(&mut self, mut round: Round) {
        let mut novelties = std::mem::take(&mut round.novelties);
        novelties.sort_by_key(|novelty| (novelty.size, novelty.key));
        for novelty in &novelties {
            for &feature in &novelty.features {
                if self.is_smallest(feature, novelty.size) {
                    self.smallest[feature] = Some((novelty.size, novelty.terms.clone()));
                }
            }
        }
        if !novelties.is_empty() {
            let mut seen = rustc_hash::FxHashSet::default();
            let cases = self.smallest.iter().flatten().map(|(_, terms)| terms);
            self.parents = cases
                .filter(|terms| seen.insert(Arc::as_ptr(terms).addr()))
                .cloned()
                .collect();
        }
        let sightings = std::mem::take(&mut round.sightings);
        self.total.absorb(round);
        self.remember(sightings);
        let met = self.met();
        for (rarity, &fired) in self.rarity.iter_mut().zip(&self.total.fired) {
            *rarity = match fired.saturating_mul(100) / met.max(1) {
                0 => 4,
                1..=4 => 2,
                _ => 1,
            };
        }
        // A method is used as often as it meets the premises, but none is given up.
        for ((weight, method), (cases, met)) in self.methods.iter_mut().zip(self.total.yields) {
            let share = 4 + (100 * (met + 1) / (cases + 2)) as usize;
            *weight = match method {
                _ if method.needs_parents()
                    && self.parents.is_empty()
                    && self.examples.is_empty() =>
                {
                    0
                }
                Method::Derivation | Method::Offspring => 2 * share,
                _ => share,
            };
        }
    }
}
