//! What a search found.

use serde::Serialize;

use crate::{Coverage, Limit};

/// The result of testing a claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// No case that was tested fails. This is no proof.
    Held,
    /// A case fails.
    Refuted,
    /// The search was cut short, could decide no case, or left a rule unexercised.
    Inconclusive,
}

/// Where a case came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Phase {
    /// From the enumeration, so no smaller case was seen to fail.
    Exhaustive,
    /// From the random search, and then shrunk.
    Random,
    /// From the user's program.
    Given,
}

/// A case that breaks a claim.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The case as a program.
    pub program: String,
    /// Its nodes.
    pub size: usize,
    /// What each side did.
    pub behaviour: Vec<String>,
    /// How it was found.
    pub phase: Phase,
    /// Whether every smaller case was tried, and decided.
    pub is_smallest: bool,
}

/// The cases that a search went through, up to the first that fails.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// The cases that were decided.
    pub tested: u64,
    /// The cases that did not meet the hypothesis.
    pub discarded: u64,
    /// The cases that could not be decided within their budget.
    pub inconclusive: u64,
    /// Every case up to this size was tried.
    pub size_exhausted: usize,
    /// How often each rule fired.
    pub coverage: Coverage,
    /// The smallest failing case found.
    pub counterexample: Option<Counterexample>,
    /// What cut the search short.
    pub stopped: Option<Limit>,
    /// The rules that the claim ought to exercise, and that never fired.
    pub unexercised: Vec<&'static str>,
}

impl Report {
    /// What the search shows.
    pub fn verdict(&self) -> Verdict {
        match self.counterexample {
            Some(_) => Verdict::Refuted,
            None if self.stopped.is_some() || self.tested == 0 => Verdict::Inconclusive,
            None if !self.unexercised.is_empty() => Verdict::Inconclusive,
            None => Verdict::Held,
        }
    }

    pub(super) fn is_over(&self) -> bool {
        self.counterexample.is_some() || self.stopped.is_some()
    }

    pub(super) fn cases(&self) -> u64 {
        self.tested + self.discarded + self.inconclusive
    }

    /// Adds the report of the next stretch of the search.
    pub(super) fn extend(&mut self, next: Report) {
        self.tested += next.tested;
        self.discarded += next.discarded;
        self.inconclusive += next.inconclusive;
        self.coverage.merge(&next.coverage);
        self.counterexample = next.counterexample;
        self.stopped = next.stopped;
    }
}
