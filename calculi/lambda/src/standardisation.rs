//! Whether one pure term reduces to another.
//!
//! By the standardisation theorem it does just if some head steps give it the other's root, and each
//! of its subterms then reduces to the other's. That is a far smaller search than of all reducts.

use calculi_core::rewriting::Rewriting;
use calculi_core::stack::deep;
use calculi_core::{Budget, Id, Limit, Settings};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Rules, Strategy, Term, Terms, normalise};

/// The engine gets so many steps to show that the two terms differ in their normal forms.
const STEPS_TO_REFUTE: u64 = 200_000;

/// `None` if a term has records, whose rules do not all work at the head.
pub(crate) fn reaches(
    terms: &mut Terms,
    pair: [Id; 2],
    budget: &mut Budget,
) -> Result<Option<bool>, Limit> {
    let mut subterms = pair.iter().flat_map(|&term| terms.subterms(term));
    if subterms.any(|subterm| terms[subterm].is_about_records()) {
        return Ok(None);
    }
    let steps = STEPS_TO_REFUTE.min(budget.steps_left());
    let [one, other] = pair.map(|term| normalise(terms, term, &mut budget.aside(steps)));
    if one.outcome.is_value() && other.outcome.is_value() {
        let agree = terms.are_alike(one.term, other.term);
        if !agree || !terms.may_reduce(pair[1]) {
            return Ok(Some(agree));
        }
    }
    let mut search = Search {
        by_name: Rules::new(Strategy::Name, &Settings::default()),
        terms,
        budget,
        most_head_steps: 4,
        known: FxHashMap::default(),
    };
    loop {
        if let Some(answer) = search.reaches(pair)? {
            return Ok(Some(answer));
        }
        search.most_head_steps *= 2;
        search.known.retain(|_, answer| answer.is_some());
    }
}

struct Search<'a> {
    by_name: Rules,
    terms: &'a mut Terms,
    budget: &'a mut Budget,
    /// One subterm may take head steps for ever, so each round allows each so many.
    most_head_steps: usize,
    known: FxHashMap<[Id; 2], Option<bool>>,
}

impl Search<'_> {
    /// `None` if this round cannot tell.
    fn reaches(&mut self, pair: [Id; 2]) -> Result<Option<bool>, Limit> {
        if let Some(&known) = self.known.get(&pair) {
            return Ok(known);
        }
        let answer = deep(|| self.after_head_steps(pair))?;
        self.known.insert(pair, answer);
        Ok(answer)
    }

    fn after_head_steps(&mut self, [mut term, wanted]: [Id; 2]) -> Result<Option<bool>, Limit> {
        let (mut seen, mut failure) = (FxHashSet::default(), Some(false));
        while seen.insert(term) {
            match self.inside([term, wanted])? {
                Some(true) => return Ok(Some(true)),
                Some(false) => {}
                None => failure = None,
            }
            match self.by_name.step(self.terms, term, self.budget)? {
                Some(_) if seen.len() > self.most_head_steps => return Ok(None),
                Some(step) => term = step.result,
                None => break,
            }
            self.budget.tick()?;
            self.budget
                .hold(self.terms.node_count() + self.known.len())?;
        }
        Ok(failure)
    }

    /// Whether steps below the root are enough.
    fn inside(&mut self, [term, wanted]: [Id; 2]) -> Result<Option<bool>, Limit> {
        use Term::{Apply, Fix, Lambda};
        self.budget.poll()?;
        let has_same_root = matches!(
            (&self.terms[term], &self.terms[wanted]),
            (Lambda(_), Lambda(_)) | (Apply(..), Apply(..)) | (Fix(_), Fix(_))
        );
        if term == wanted || !has_same_root {
            return Ok(Some(term == wanted));
        }
        let mut answer = Some(true);
        for children in self.terms.children(term).zip(self.terms.children(wanted)) {
            match self.reaches(children.into())? {
                Some(true) => {}
                Some(false) => return Ok(Some(false)),
                None => answer = None,
            }
        }
        Ok(answer)
    }
}
