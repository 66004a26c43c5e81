//! Which of a program's definitions a result equals.

use super::{Rewriting, reduce};
use crate::{Budget, Id, Name, TermGraph};

/// A larger result is no definition that a person wrote, and comparing it would take time.
const LARGEST_COMPARED: u32 = 20_000;

/// Nobody asked for the definitions to be evaluated, so they get little.
const STEPS_EACH: u64 = 4_000;
const STEPS_AT_A_GLANCE: u64 = 8;
const STEPS_IN_ALL: u64 = 40_000;
const NODES_EACH: usize = 20_000;

/// The definitions whose results are quickly found.
#[derive(Debug)]
pub(super) struct Results(Vec<Known>);

#[derive(Debug)]
struct Known {
    name: Name,
    written: Id,
    /// The size of its result, which tells most results apart at no cost.
    size: u32,
    /// Where the result is `written` itself, this waits until one of that size is compared.
    fingerprint: Option<u64>,
}

fn comparable<R: Rewriting>(rules: &R, terms: &mut TermGraph<R::Node>, term: Id) -> Option<Id> {
    (terms.size(term) <= LARGEST_COMPARED).then(|| rules.canonical(terms, term))
}

impl Results {
    pub(super) fn of<R: Rewriting>(
        rules: &R,
        terms: &mut TermGraph<R::Node>,
        budget: &Budget,
    ) -> Self {
        let (mut known, mut spent) = (Vec::new(), 0);
        // The program's own definitions come after those of a library, and matter more.
        for (name, written) in terms.compared_definitions().into_iter().rev() {
            let mut result = Some(written);
            if terms.may_reduce(written) && spent < STEPS_IN_ALL {
                let nodes = terms.node_count() + NODES_EACH;
                let mut budget = budget.aside(STEPS_EACH).with_nodes(nodes);
                // The rules see at once that Y diverges, where an engine spends all its steps.
                let glance = reduce(rules, terms, written, &mut budget.aside(STEPS_AT_A_GLANCE));
                spent += STEPS_AT_A_GLANCE;
                if glance.divergence().is_some() {
                    continue;
                }
                let halt = rules.evaluate(terms, written, &mut budget);
                result = halt.outcome.is_value().then_some(halt.term);
                spent += result.map_or(STEPS_EACH, |_| budget.steps());
            }
            let result = result.and_then(|result| comparable(rules, terms, result));
            known.extend(result.map(|result| Known {
                name,
                written,
                size: terms.size(result),
                fingerprint: (result != written).then(|| terms.fingerprint(result)),
            }));
        }
        known.reverse();
        Results(known)
    }

    /// The names for `result`, but for that of the very term that was evaluated to it.
    pub(super) fn names<R: Rewriting>(
        &mut self,
        rules: &R,
        terms: &mut TermGraph<R::Node>,
        [term, result]: [Id; 2],
    ) -> Vec<Name> {
        let Some(own) = comparable(rules, terms, result) else {
            return Vec::new();
        };
        let (size, mut fingerprint, mut names) = (terms.size(own), None, Vec::new());
        for known in self.0.iter_mut().filter(|known| known.size == size) {
            let own = *fingerprint.get_or_insert_with(|| terms.fingerprint(own));
            let other = *known
                .fingerprint
                .get_or_insert_with(|| terms.fingerprint(known.written));
            let is_news = known.written != term || term == result;
            names.extend((own == other && is_news).then_some(known.name));
        }
        names
    }
}

/// Whether it is worth evaluating the definitions to compare them with `result`.
pub(super) fn is_compared<N: crate::Node>(terms: &TermGraph<N>, result: Id) -> bool {
    terms.size(result) <= LARGEST_COMPARED && terms.has_compared_definitions()
}
