//! The search itself: enumerate, sample, shrink.
//!
//! The cases are cut into batches that do not depend on the number of threads. Batches run in
//! parallel, and their reports are added up in order as far as the first failure.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::time::Duration;

use rayon::prelude::*;

use super::choices::Digit;
use super::{Choices, Counterexample, Domain, Finding, Phase, Report, Trial};
use crate::{Budget, Cancel, Diagnostic, Limit, Settings, Sources, limits};

const BATCHES_PER_SIZE: usize = 512;
const RANDOM_BATCHES_AT_ONCE: usize = 1024;
const NODES_PER_STEP: usize = 200;

/// How hard a claim is searched unless the user says otherwise.
#[derive(Clone, Copy, Debug)]
pub(super) struct Effort {
    pub(super) size: usize,
    /// If it is set, the enumeration ends at the size that takes about so many attempts.
    pub(super) attempts: Option<u64>,
    pub(super) cases: u64,
    pub(super) largest: usize,
    pub(super) fuel: u64,
}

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
            attempts: default
                .attempts
                .filter(|_| self.size.is_none())
                .map(|attempts| attempts / fewer),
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

pub(super) type Test<D> =
    dyn Fn(&D, &mut <D as Domain>::Case, &mut Trial) -> Result<Finding, Limit> + Send + Sync;

pub(super) struct Run<'a, D: Domain> {
    domain: &'a D,
    test: &'a Test<D>,
    search: &'a Search,
    effort: Effort,
    clock: Budget,
    /// Generated cases have no clock of their own, so that they end alike on every machine.
    case_time: Option<Duration>,
}

impl<'a, D: Domain> Run<'a, D> {
    /// `default` is the claim's own effort.
    pub(super) fn new(
        domain: &'a D,
        test: &'a Test<D>,
        search: &'a Search,
        default: Effort,
    ) -> Self {
        let clock = Budget::of_steps(0).with_cancel(search.cancel.clone());
        Run {
            domain,
            test,
            search,
            effort: search.effort(default),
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
        let finding = (self.test)(self.domain, case, &mut trial).unwrap_or(Finding::Inconclusive);
        report.coverage = trial.budget.coverage.unwrap_or_default();
        finding
    }

    /// Enumerates, samples, and shrinks what fails.
    pub(super) fn search(&self) -> Report {
        let mut report = Report::default();
        let mut attempts = 0;
        self.exhaust_sizes(
            self.effort.size,
            self.effort.attempts,
            &mut attempts,
            &mut report,
        );
        let mut is_decided = report.inconclusive == 0;
        if !report.is_over() {
            self.sample(&mut report);
        }
        // With a case in hand, it is worth going further to show that none is smaller.
        let found = report
            .counterexample
            .as_ref()
            .filter(|found| found.phase == Phase::Random);
        if let Some((found, allowed)) = found
            .zip(self.effort.attempts)
            .filter(|_| self.search.shard.is_none())
        {
            let mut below = Report {
                size_exhausted: report.size_exhausted,
                ..Report::default()
            };
            self.exhaust_sizes(found.size - 1, Some(2 * allowed), &mut attempts, &mut below);
            (report.size_exhausted, is_decided) =
                (below.size_exhausted, is_decided && below.inconclusive == 0);
            report.counterexample = below.counterexample.or(report.counterexample);
        }
        if let Some(found) = &mut report.counterexample {
            found.is_smallest = is_decided
                && self.search.shard.is_none()
                && found.size <= report.size_exhausted + 1;
        }
        report
    }

    /// Tests the cases of a user's program.
    pub(super) fn check(mut self, sources: &Sources) -> Result<Report, Vec<Diagnostic>> {
        self.case_time = self.search.timeout.or(Some(limits::TIME));
        let mut report = Report::default();
        for case in self.domain.read(sources, &self.search.settings)? {
            if !report.is_over() {
                self.record(case, Phase::Given, &mut report);
            }
        }
        Ok(report)
    }

    fn record(&self, mut case: D::Case, phase: Phase, report: &mut Report) {
        match self.try_case(&mut case, report) {
            Finding::Holds => report.tested += 1,
            Finding::Discarded => report.discarded += 1,
            Finding::Inconclusive => report.inconclusive += 1,
            Finding::Fails(behaviour) => {
                report.tested += 1;
                report.counterexample = Some(self.counterexample(&case, behaviour, phase));
            }
        }
        if report.counterexample.is_none() && report.cases().is_multiple_of(16) {
            report.stopped = self.clock.check_clock().err();
        }
    }

    fn counterexample(
        &self,
        case: &D::Case,
        behaviour: Vec<String>,
        phase: Phase,
    ) -> Counterexample {
        let (program, size) = (self.domain.print(case), self.domain.size(case));
        Counterexample {
            program,
            size,
            behaviour,
            phase,
            is_smallest: false,
        }
    }

    fn shrunk(&self, case: D::Case) -> Option<Counterexample> {
        let mut case = self.domain.minimise(case, &mut |candidate| {
            self.clock.check_clock().ok()?;
            Some(matches!(
                self.try_case(candidate, &mut Report::default()),
                Finding::Fails(_)
            ))
        });
        match self.try_case(&mut case, &mut Report::default()) {
            Finding::Fails(behaviour) => Some(self.counterexample(&case, behaviour, Phase::Random)),
            _ => None,
        }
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
        let first_from = |prefix: Vec<Digit>| {
            let mut choices = Choices::starting_with(prefix);
            self.domain.enumerate(&mut choices, size);
            choices.made()
        };
        // The first sequence of choices under each prefix of `length`.
        let mut firsts = vec![first_from(Vec::new())];
        let mut length = 0;
        while firsts.len() < BATCHES_PER_SIZE && firsts.iter().any(|first| first.len() > length) {
            let split = |first: Vec<Digit>| {
                let later = first
                    .get(length)
                    .into_iter()
                    .flat_map(|digit| digit.later());
                let later: Vec<_> = later
                    .map(|digit| first_from([&first[..length], &[digit]].concat()))
                    .collect();
                std::iter::once(first).chain(later)
            };
            firsts = firsts.into_iter().flat_map(split).collect();
            length += 1;
        }
        firsts.iter_mut().for_each(|first| first.truncate(length));
        firsts
    }

    /// Goes on to `largest`, while the next size is likely to stay within the `allowed` attempts.
    fn exhaust_sizes(
        &self,
        largest: usize,
        allowed: Option<u64>,
        attempts: &mut u64,
        report: &mut Report,
    ) {
        const USUAL_GROWTH: u64 = 4;
        for size in report.size_exhausted + 1..=largest {
            if allowed.is_some_and(|allowed| *attempts * USUAL_GROWTH > allowed) {
                return;
            }
            // Each share must stop at the same size, so it counts the attempts of the others too.
            *attempts += self.exhaust(size, allowed.is_some(), report);
            if report.is_over() {
                return;
            }
            report.size_exhausted = size;
        }
    }

    /// Tries every case of `size`, and returns how many attempts that took.
    fn exhaust(&self, size: usize, counts_all_shares: bool, report: &mut Report) -> u64 {
        let numbered = self.prefixes(size).into_iter().enumerate();
        let mut prefixes: Vec<_> = numbered
            .map(|(number, prefix)| (self.search.owns(number), prefix))
            .collect();
        prefixes.retain(|(is_own, _)| *is_own || counts_all_shares);
        let attempts = AtomicU64::new(0);
        self.run_batches(&prefixes, report, |(is_own, prefix), part, is_moot| {
            let mut choices = Choices::starting_with(prefix.clone());
            let mut own_attempts = 0;
            while !part.is_over() && !is_moot() {
                own_attempts += 1;
                match self
                    .domain
                    .enumerate(&mut choices, size)
                    .filter(|_| *is_own)
                {
                    Some(case) => self.record(case, Phase::Exhaustive, part),
                    None => part.stopped = self.clock.check_clock().err(),
                }
                if !choices.advance(prefix.len()..usize::MAX) {
                    break;
                }
            }
            attempts.fetch_add(own_attempts, Ordering::Relaxed);
        });
        attempts.into_inner()
    }

    fn random_case(&self, number: u64) -> Option<D::Case> {
        let Effort { size, largest, .. } = self.effort;
        let seed = fastrand::Rng::with_seed(self.search.seed).u64(..) ^ number;
        let mut choices = Choices::seeded(fastrand::Rng::with_seed(seed).u64(..));
        let size = choices.between(size + 1, largest).unwrap_or(largest);
        self.domain.sample(&mut choices, size)
    }

    fn sample(&self, report: &mut Report) {
        const SMALLEST_BATCH: u64 = 32;
        let cases = self.effort.cases;
        // Small batches keep every core busy in a short search, and large ones cost less to hand out.
        let (cases_per_batch, at_once) = match self.domain.cases_per_round() {
            Some(round) => (SMALLEST_BATCH, round.div_ceil(SMALLEST_BATCH) as usize),
            None => (
                (cases / 2_048).clamp(SMALLEST_BATCH, 512),
                RANDOM_BATCHES_AT_ONCE,
            ),
        };
        let all = 0..cases.div_ceil(cases_per_batch);
        let mut owned = all.filter(|&batch| self.search.owns(batch as usize));
        let first_failure = AtomicU64::new(u64::MAX);
        while !report.is_over() {
            let batches: Vec<u64> = owned.by_ref().take(at_once).collect();
            if batches.is_empty() {
                break;
            }
            self.run_batches(&batches, report, |batch, part, is_moot| {
                let first = batch * cases_per_batch;
                for number in first..cases.min(first.saturating_add(cases_per_batch)) {
                    if part.is_over() || is_moot() {
                        break;
                    }
                    if let Some(case) = self.random_case(number) {
                        self.record(case, Phase::Random, part);
                    }
                    if part.counterexample.is_some() {
                        first_failure.fetch_min(number, Ordering::Relaxed);
                    }
                }
            });
            if !report.is_over() {
                self.domain.learn();
            }
        }
        // Only the first failure is shrunk, so it is made again from its number.
        if report.counterexample.is_some() {
            let shrunk = self
                .random_case(first_failure.into_inner())
                .and_then(|case| self.shrunk(case));
            report.counterexample = shrunk.or(report.counterexample.take());
        }
    }
}
