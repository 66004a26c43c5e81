//! The search itself: enumerate, sample, shrink.
//!
//! The cases are cut into batches that do not depend on the number of threads. Batches run in
//! parallel, and their reports are added up in order as far as the first failure.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

use rayon::prelude::*;

use super::choices::Digit;
use super::{Choices, Counterexample, Domain, Effort, Finding, Phase, Report, Trial};
use crate::{Budget, Cancel, Diagnostic, Limit, Settings, Sources, limits};

const BATCHES_PER_SIZE: usize = 512;
const RANDOM_BATCHES_AT_ONCE: usize = 1024;
const NODES_PER_STEP: usize = 200;

/// A user's few terms can have far more steps each than the thousands that a search makes.
const GIVEN_CASE_FUEL_FACTOR: u64 = 100;

/// How to search. What is left unset takes the claim's own default.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Search {
    /// Try every case up to this size.
    pub size: Option<usize>,
    /// Then try this many random cases.
    pub cases: Option<u64>,
    /// The seed of the random cases.
    pub seed: u64,
    /// The steps that each case gets.
    pub fuel: Option<u64>,
    /// The time that the whole search gets.
    pub timeout: Option<Duration>,
    /// `(i, n)`: do only share number `i`, from 0, of `n`.
    pub shard: Option<(usize, usize)>,
    /// Make the defaults one size smaller, with a fifth of the random cases.
    pub quick: bool,
    /// The side conditions to drop.
    pub settings: Settings,
    /// Stops the search.
    pub cancel: Cancel,
    /// Counts the cases as they are done, for a progress bar.
    pub progress: Arc<AtomicU64>,
}

impl Search {
    fn effort(&self, default: Effort) -> Effort {
        let (smaller, fewer) = if self.quick { (1, 5) } else { (0, 1) };
        let size = self.size.unwrap_or(default.size.saturating_sub(smaller));
        Effort {
            size,
            cases: self.cases.unwrap_or(default.cases / fewer),
            largest: default.largest.max(size.saturating_mul(2)),
            fuel: self.fuel.unwrap_or(default.fuel),
        }
    }

    fn owns(&self, batch: usize) -> bool {
        self.shard
            .is_none_or(|(own, shards)| batch.checked_rem(shards) == Some(own))
    }
}

type Test<Case> = dyn Fn(&mut Case, &mut Trial) -> Result<Finding, Limit> + Send + Sync;

pub(super) struct Property<D: Domain> {
    pub(super) domain: D,
    pub(super) test: Box<Test<D::Case>>,
}

/// A [`Property`] with the type of its cases hidden.
pub(super) trait Searchable: Send + Sync {
    fn calculus(&self) -> &'static str;
    fn search(&self, search: &Search, effort: Effort) -> Report;
    fn check_program(
        &self,
        sources: &Sources,
        search: &Search,
        effort: Effort,
    ) -> Result<Report, Vec<Diagnostic>>;
}

impl<D: Domain> Searchable for Property<D> {
    fn calculus(&self) -> &'static str {
        self.domain.calculus()
    }

    fn search(&self, search: &Search, effort: Effort) -> Report {
        let run = Run::new(self, search, search.effort(effort));
        let mut report = Report::default();
        for size in 1..=run.effort.size {
            run.exhaust(size, &mut report);
            if report.is_over() {
                return report;
            }
            report.size_exhausted = size;
        }
        run.sample(&mut report);
        report
    }

    fn check_program(
        &self,
        sources: &Sources,
        search: &Search,
        effort: Effort,
    ) -> Result<Report, Vec<Diagnostic>> {
        let fuel = effort.fuel * GIVEN_CASE_FUEL_FACTOR;
        let mut run = Run::new(self, search, search.effort(Effort { fuel, ..effort }));
        run.case_time = search.timeout.or(Some(limits::TIME));
        let mut report = Report::default();
        for case in self.domain.read(sources, &search.settings)? {
            if !report.is_over() {
                run.record(case, Phase::Given, &mut report);
            }
        }
        Ok(report)
    }
}

struct Run<'a, D: Domain> {
    domain: &'a D,
    test: &'a Test<D::Case>,
    search: &'a Search,
    effort: Effort,
    clock: Budget,
    /// Generated cases have no clock of their own, so that they end alike on every machine.
    case_time: Option<Duration>,
}

impl<'a, D: Domain> Run<'a, D> {
    fn new(property: &'a Property<D>, search: &'a Search, effort: Effort) -> Self {
        let clock = Budget::of_steps(0).with_cancel(search.cancel.clone());
        Run {
            domain: &property.domain,
            test: &*property.test,
            search,
            effort,
            clock: clock.with_time(search.timeout.unwrap_or(Duration::MAX)),
            case_time: None,
        }
    }

    fn try_case(&self, case: &mut D::Case, report: &mut Report) -> Finding {
        let nodes = (self.effort.fuel as usize).saturating_mul(NODES_PER_STEP);
        let mut budget =
            Budget::of_steps(self.effort.fuel).with_nodes(nodes.min(limits::LIVE_NODES));
        if let Some(time) = self.case_time {
            budget = budget
                .with_time(time)
                .with_cancel(self.search.cancel.clone());
        }
        budget.coverage = Some(std::mem::take(&mut report.coverage));
        let settings = &self.search.settings;
        let mut trial = Trial { budget, settings };
        let finding = (self.test)(case, &mut trial).unwrap_or(Finding::Inconclusive);
        report.coverage = trial.budget.coverage.unwrap_or_default();
        finding
    }

    fn record(&self, mut case: D::Case, phase: Phase, report: &mut Report) {
        match self.try_case(&mut case, report) {
            Finding::Holds => report.tested += 1,
            Finding::Discarded => report.discarded += 1,
            Finding::Inconclusive => report.inconclusive += 1,
            Finding::Fails(mut behaviour) => {
                report.tested += 1;
                while phase == Phase::Random
                    && let Some(smaller) = self.smaller_failure(&case)
                {
                    (case, behaviour) = smaller;
                }
                report.counterexample = Some(Counterexample {
                    program: self.domain.print(&case),
                    size: self.domain.size(&case),
                    behaviour,
                    phase,
                });
            }
        }
        if report.counterexample.is_none() && report.cases().is_multiple_of(16) {
            report.stopped = self.clock.check_clock().err();
        }
    }

    fn smaller_failure(&self, case: &D::Case) -> Option<(D::Case, Vec<String>)> {
        let mut candidates = self.domain.shrink(case);
        candidates.retain(|candidate| self.domain.size(candidate) < self.domain.size(case));
        candidates.sort_by_key(|candidate| self.domain.size(candidate));
        candidates.into_iter().find_map(|mut candidate| {
            match self.try_case(&mut candidate, &mut Report::default()) {
                Finding::Fails(behaviour) => Some((candidate, behaviour)),
                _ => None,
            }
        })
    }

    /// Runs the batches in parallel. `run_batch` is told when an earlier batch has ended the search.
    fn run_batches<B: Sync>(
        &self,
        batches: &[B],
        report: &mut Report,
        run_batch: impl Fn(&B, &mut Report, &dyn Fn() -> bool) + Sync,
    ) {
        let first_over = AtomicUsize::new(usize::MAX);
        let run = |(number, batch): (usize, &B)| {
            let stopped = self.clock.check_clock().err();
            let mut part = Report {
                stopped,
                ..Report::default()
            };
            run_batch(batch, &mut part, &|| {
                first_over.load(Ordering::Relaxed) < number
            });
            if part.is_over() {
                first_over.fetch_min(number, Ordering::Relaxed);
            }
            self.search
                .progress
                .fetch_add(part.cases(), Ordering::Relaxed);
            (number, part)
        };
        // A bridge hands the batches out in order, so little is done beyond a failure.
        let mut parts: Vec<(usize, Report)> =
            batches.iter().enumerate().par_bridge().map(run).collect();
        parts.sort_by_key(|&(number, _)| number);
        for (_, part) in parts {
            if !report.is_over() {
                report.extend(part);
            }
        }
    }

    /// The shortest prefixes of choices that cut the cases of `size` into enough batches.
    fn prefixes(&self, size: usize) -> Vec<Vec<Digit>> {
        let mut length = 1;
        loop {
            let mut prefixes = Vec::new();
            let mut choices = Choices::starting_with(Vec::new());
            loop {
                self.domain.enumerate(&mut choices, size);
                prefixes.push(choices.prefix(length));
                if !choices.advance(0..length) {
                    break;
                }
            }
            let is_whole = prefixes.iter().all(|prefix| prefix.len() < length);
            if is_whole || prefixes.len() >= BATCHES_PER_SIZE {
                return prefixes;
            }
            length += 1;
        }
    }

    fn exhaust(&self, size: usize, report: &mut Report) {
        let numbered = self.prefixes(size).into_iter().enumerate();
        let owned = numbered.filter(|&(number, _)| self.search.owns(number));
        let prefixes: Vec<Vec<Digit>> = owned.map(|(_, prefix)| prefix).collect();
        self.run_batches(&prefixes, report, |prefix, part, is_moot| {
            let mut choices = Choices::starting_with(prefix.clone());
            while !part.is_over() && !is_moot() {
                match self.domain.enumerate(&mut choices, size) {
                    Some(case) => self.record(case, Phase::Exhaustive, part),
                    None => part.stopped = self.clock.check_clock().err(),
                }
                if !choices.advance(prefix.len()..usize::MAX) {
                    break;
                }
            }
        });
    }

    fn sample(&self, report: &mut Report) {
        let Effort {
            size,
            cases,
            largest,
            ..
        } = self.effort;
        // Small batches keep every core busy in a short search, and large ones cost less to hand out.
        let cases_per_batch = (cases / 2_048).clamp(32, 512);
        let all = 0..cases.div_ceil(cases_per_batch);
        let mut owned = all.filter(|&batch| self.search.owns(batch as usize));
        while !report.is_over() {
            let batches: Vec<u64> = owned.by_ref().take(RANDOM_BATCHES_AT_ONCE).collect();
            if batches.is_empty() {
                break;
            }
            self.run_batches(&batches, report, |batch, part, is_moot| {
                let first = batch * cases_per_batch;
                for number in first..cases.min(first + cases_per_batch) {
                    if part.is_over() || is_moot() {
                        break;
                    }
                    let seed = fastrand::Rng::with_seed(self.search.seed).u64(..) ^ number;
                    let mut choices = Choices::seeded(fastrand::Rng::with_seed(seed).u64(..));
                    let size = choices.between(size + 1, largest).unwrap_or(largest);
                    if let Some(case) = self.domain.sample(&mut choices, size) {
                        self.record(case, Phase::Random, part);
                    }
                }
            });
        }
    }
}
