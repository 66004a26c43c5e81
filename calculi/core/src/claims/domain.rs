//! The cases of a claim, and what the test of one can find.

use super::Choices;
use crate::{Budget, Diagnostic, Settings, Sources};

/// What one case shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Finding {
    /// The claim holds here.
    Holds,
    /// The claim's hypothesis is not met, so the case says nothing.
    Discarded,
    /// It could not be decided. A [`Limit`](crate::Limit) counts as this too.
    Inconclusive,
    /// The claim fails here. Each line tells what one side did.
    Fails(Vec<String>),
}

impl Finding {
    /// [`Finding::Holds`] if `holds`, and otherwise a failure with the lines that `explain` gives.
    pub fn expect<const N: usize>(holds: bool, explain: impl FnOnce() -> [String; N]) -> Finding {
        if holds {
            Finding::Holds
        } else {
            Finding::Fails(explain().into())
        }
    }
}

/// What the test of one case is given.
#[derive(Debug)]
#[non_exhaustive]
pub struct Trial<'a> {
    /// The case's own budget, which also counts the rules that fire.
    pub budget: Budget,
    /// The side conditions that the user dropped.
    pub settings: &'a Settings,
}

/// The cases that a claim is about.
pub trait Domain: Send + Sync + 'static {
    /// One case, with all that it needs: its own term graph, for one.
    type Case;

    /// The name of the calculus that cases are written in.
    fn calculus(&self) -> &'static str;

    /// Builds a case of exactly `size` from `choices`, or `None` if they lead to none.
    ///
    /// The search runs this on every sequence of choices, so no two should give the same case.
    fn enumerate(&self, choices: &mut Choices, size: usize) -> Option<Self::Case>;

    /// Builds a random case of about `size` that is likely to exercise the rules.
    fn sample(&self, choices: &mut Choices, size: usize) -> Option<Self::Case> {
        self.enumerate(choices, size)
    }

    /// Simpler cases to try in place of one that fails. Only the smaller ones are used.
    fn shrink(&self, case: &Self::Case) -> Vec<Self::Case>;

    /// A case that still `fails`, and is as small as can be found. `fails` gives `None` once the
    /// search is out of time. By default this follows [`Domain::shrink`] while that leads anywhere.
    fn minimise(
        &self,
        mut case: Self::Case,
        fails: &mut dyn FnMut(&mut Self::Case) -> Option<bool>,
    ) -> Self::Case {
        loop {
            let mut candidates = self.shrink(&case);
            candidates.retain(|candidate| self.size(candidate) < self.size(&case));
            candidates.sort_by_key(|candidate| self.size(candidate));
            match candidates
                .iter_mut()
                .position(|candidate| fails(candidate) == Some(true))
            {
                Some(smaller) => case = candidates.swap_remove(smaller),
                None => return case,
            }
        }
    }

    /// For a domain that learns from its cases: how many random ones make a round.
    fn cases_per_round(&self) -> Option<u64> {
        None
    }

    /// Ends a round. What [`Domain::sample`] gives may change here and nowhere else, and must not
    /// depend on the order in which the round's cases were tested.
    fn learn(&self) {}

    /// The nodes in a case.
    fn size(&self, case: &Self::Case) -> usize;

    /// The case as a program that [`Domain::read`] reads back.
    fn print(&self, case: &Self::Case) -> String;

    /// The cases in a user's program.
    fn read(
        &self,
        sources: &Sources,
        settings: &Settings,
    ) -> Result<Vec<Self::Case>, Vec<Diagnostic>>;
}
