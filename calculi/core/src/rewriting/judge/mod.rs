//! Deciding a [`Relation`] between two terms. `mistakes` says why a single step is wrong.

mod mistakes;

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::{By, Justification, Relation, Rewriting, Step};
use crate::{Budget, Diagnostic, Id, Limit, Outcome, TermGraph};

/// The strategy's own way is tried for so long, before a search of every way.
const STEPS_BEFORE_SEARCH: u64 = 300;

pub(super) type Judged = Result<Justification, Outcome>;

pub(super) struct Judge<'a, R: Rewriting> {
    pub(super) rules: &'a R,
    pub(super) terms: &'a mut TermGraph<R::Node>,
}

fn invalid(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("invalid-step", message)
}

impl<R: Rewriting> Judge<'_, R> {
    pub(super) fn judge(
        &mut self,
        pair: [Id; 2],
        relation: Relation,
        budget: &mut Budget,
    ) -> Judged {
        let [from, to] = pair;
        match relation {
            Relation::Same if self.key(from) == self.key(to) => Ok(Justification {
                rule: None,
                renames: from != to,
            }),
            Relation::Same => {
                let why = self.why_not_same(pair, budget);
                Err(why.unwrap_or_else(|_| invalid("the terms differ")).into())
            }
            Relation::Step(by) => self.one_step(pair, by, budget),
            Relation::Steps(by) => self.many_steps(pair, by, budget),
            Relation::Result => self.result(pair, budget),
            Relation::Halts(by) => self.halts(to, by, budget),
        }
    }

    /// One id for all the terms that the calculus does not tell apart.
    fn key(&mut self, term: Id) -> Id {
        let canonical = self.rules.canonical(self.terms, term);
        self.terms.nameless(canonical)
    }

    fn quote(&self, term: Id) -> String {
        format!("`{}`", self.rules.quote(self.terms, term))
    }

    fn quote_at(&self, term: Id, position: &[u32]) -> String {
        format!("`{}`", self.rules.quote_at(self.terms, term, position))
    }

    fn steps(&mut self, term: Id, by: By, budget: &mut Budget) -> Result<Vec<Step>, Limit> {
        if by == By::Strategy {
            return Ok(Vec::from_iter(self.rules.step(self.terms, term, budget)?));
        }
        let mut steps = self.rules.steps(self.terms, term, budget)?;
        // A strategy may have rules of its own, and a search for redexes never takes those.
        if matches!(by, By::Rule(_)) {
            steps.extend(
                self.rules
                    .step(self.terms, term, budget)?
                    .filter(|own| !steps.contains(own)),
            );
        }
        steps.retain(|step| by == By::AnyRule || by == By::Rule(step.rule));
        Ok(steps)
    }

    /// The one of `steps` that gives `to`, and with its very names if one does.
    fn giving(&mut self, steps: &[Step], to: Id) -> Option<Step> {
        let wanted = self.key(to);
        let exact = steps.iter().find(|step| step.result == to);
        exact
            .or_else(|| steps.iter().find(|step| self.key(step.result) == wanted))
            .cloned()
    }

    fn one_step(&mut self, [from, to]: [Id; 2], by: By, budget: &mut Budget) -> Judged {
        let steps = self.steps(from, by, budget)?;
        match self.giving(&steps, to) {
            Some(step) => Ok(Justification {
                rule: Some(step.rule),
                renames: step.result != to,
            }),
            None => {
                // The step is wrong, even if there is no time left to find out why.
                let why = self.why_no_step([from, to], by, &steps, budget);
                Err(why.unwrap_or_else(|_| invalid("no step gives this")).into())
            }
        }
    }

    /// The fewest steps from one term to the other, or `None` if all its reducts were seen.
    fn distance(
        &mut self,
        [from, to]: [Id; 2],
        by: By,
        budget: &mut Budget,
    ) -> Result<Option<u64>, Limit> {
        let (start, wanted) = (self.key(from), self.key(to));
        if start == wanted {
            return Ok(Some(0));
        }
        let mut seen = FxHashSet::from_iter([start]);
        let mut frontier = VecDeque::from([(from, 0)]);
        while let Some((term, distance)) = frontier.pop_front() {
            for step in self.steps(term, by, budget)? {
                budget.tick()?;
                budget.check_clock()?;
                budget.hold(self.terms.node_count())?;
                let key = self.key(step.result);
                if key == wanted {
                    return Ok(Some(distance + 1));
                }
                frontier.extend(seen.insert(key).then_some((step.result, distance + 1)));
            }
        }
        Ok(None)
    }

    fn reaches(&mut self, pair: [Id; 2], by: By, budget: &mut Budget) -> Result<bool, Limit> {
        if by == By::AnyRule {
            let mut briefly = budget.aside(STEPS_BEFORE_SEARCH.min(budget.steps_left()));
            if let Ok(Some(_)) = self.distance(pair, By::Strategy, &mut briefly) {
                return Ok(true);
            }
            let keys = pair.map(|term| self.key(term));
            if let Some(answer) = self.rules.reaches(self.terms, keys, budget)? {
                return Ok(answer);
            }
        }
        Ok(self.distance(pair, by, budget)?.is_some())
    }

    fn many_steps(&mut self, pair: [Id; 2], by: By, budget: &mut Budget) -> Judged {
        if self.reaches(pair, by, budget)? {
            return Ok(Justification::default());
        }
        let [from, to] = pair;
        let briefly = || budget.aside(10 * STEPS_BEFORE_SEARCH);
        let error =
            if by != By::AnyRule && self.reaches(pair, By::AnyRule, &mut briefly()) == Ok(true) {
                let way = match by {
                    By::Rule(rule) => format!("by {} alone", rule.name),
                    _ => "in the order of this strategy".to_owned(),
                };
                invalid(format!("the term reduces to this, but not {way}"))
                    .hint("`=*>` allows any steps")
            } else if self.reaches([to, from], By::AnyRule, &mut briefly()) == Ok(true) {
                invalid("the steps go the other way: this reduces to the term before it")
                    .hint("write `<*=`")
            } else {
                let error = invalid("no sequence of steps gives this");
                let [one, other] =
                    pair.map(|term| self.rules.evaluate(self.terms, term, &mut briefly()));
                match (one.outcome.is_value(), other.outcome.is_value()) {
                    (true, true) if self.key(one.term) == self.key(other.term) => error
                        .hint("the two terms have one result, but neither reduces to the other"),
                    (true, _) => error.hint(format!("the result is {}", self.quote(one.term))),
                    _ => error,
                }
            };
        Err(error.into())
    }

    fn result(&mut self, [from, to]: [Id; 2], budget: &mut Budget) -> Judged {
        if let Some(step) = self.rules.step(self.terms, to, budget)? {
            let message = format!("this is no result, since {}", self.redex(to, &step));
            return Err(invalid(message)
                .hint("`=*>` leads to a term that still takes steps")
                .into());
        }
        let halt = self.rules.evaluate(self.terms, from, budget);
        match (halt.result()?, halt.outcome) {
            (Some(result), _) if self.key(result) == self.key(to) => Ok(Justification::default()),
            (Some(result), _) => {
                Err(invalid(format!("the result is {}", self.quote(result))).into())
            }
            (None, Outcome::Diverges(proof)) => {
                Err(invalid(format!("the term before this has no result: {proof}")).into())
            }
            (None, outcome) => Err(outcome),
        }
    }

    fn halts(&mut self, term: Id, by: By, budget: &mut Budget) -> Judged {
        match self.steps(term, by, budget)?.first() {
            Some(step) => Err(Diagnostic::error("not-normal", self.redex(term, step)).into()),
            None => Ok(Justification::default()),
        }
    }

    fn redex(&self, term: Id, step: &Step) -> String {
        let redex = self.quote_at(term, &step.position());
        format!("{} still applies to {redex}", step.rule.name)
    }
}
