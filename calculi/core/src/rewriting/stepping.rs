//! Reducing by hand: a person picks each redex.

use super::{Rewriting, Step};
use crate::doc::Focus;
use crate::{Budget, Doc, Id, Limit, Outcome, TermGraph, TraceStep};

/// Nobody picks among more redexes than this.
const MOST_REDEXES: usize = 60;

/// A run that has not reached its goal stops after this many steps, and can be taken further.
const STEPS_PER_RUN: usize = 2_000;

/// What to do next.
#[derive(Clone, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Move {
    /// Contract the redex with this number in [`Stop::redexes`].
    Redex(usize),
    /// Take the strategy's steps, at least one, until the next is by the rule with this name.
    Until(String),
}

/// One step that can be taken from a [`Stop`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Redex {
    /// Its rule, position and notes. The term here is the result.
    pub step: TraceStep,
    /// The [`Stop::key`] of the result.
    pub key: u64,
}

/// A term, with all that can be done to it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Stop {
    /// The term, with each redex marked by its number.
    pub term: Doc,
    /// Equal for terms that are equal up to renaming, and almost surely different otherwise.
    pub key: u64,
    /// The steps that led here.
    pub steps: u64,
    /// The redexes, outermost first.
    pub redexes: Vec<Redex>,
    /// How many more there are.
    pub more: usize,
    /// The number of the redex that the strategy takes.
    pub next: Option<usize>,
    /// What the term is, if the strategy takes none.
    pub outcome: Option<Outcome>,
}

/// The steps to pick from, the number of the strategy's own, and how many were left out.
fn choices<R: Rewriting>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    term: Id,
    budget: &mut Budget,
) -> Result<(Vec<Step>, Option<usize>, usize), Limit> {
    let mut steps = rules.steps(terms, term, budget)?;
    let more = steps.len().saturating_sub(MOST_REDEXES);
    steps.truncate(MOST_REDEXES);
    let next = rules.step(terms, term, budget)?.map(|own| {
        steps
            .iter()
            .position(|step| *step == own)
            .unwrap_or_else(|| {
                steps.push(own);
                steps.len() - 1
            })
    });
    Ok((steps, next, more))
}

fn run_until<R: Rewriting>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    mut term: Id,
    rule: &str,
    budget: &mut Budget,
) -> Result<Id, Limit> {
    for taken in 0..STEPS_PER_RUN {
        match rules.step(terms, term, budget)? {
            Some(step) if taken == 0 || step.rule.name != rule => term = step.result,
            _ => break,
        }
        budget.tick()?;
        budget.hold(terms.node_count())?;
    }
    Ok(term)
}

pub(super) fn stop_after<R: Rewriting>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    mut term: Id,
    moves: &[Move],
    budget: &mut Budget,
) -> Result<Stop, Outcome> {
    for next in moves {
        term = match next {
            Move::Until(rule) => run_until(rules, terms, term, rule, budget)?,
            Move::Redex(number) => {
                budget.tick()?;
                let absent =
                    || crate::Diagnostic::error("usage", "the term has no redex of that number");
                choices(rules, terms, term, budget)?
                    .0
                    .get(*number)
                    .ok_or_else(absent)?
                    .result
            }
        };
    }
    let (steps, next, more) = choices(rules, terms, term, budget)?;
    let positions: Vec<Vec<u32>> = steps.iter().map(Step::position).collect();
    let printed = rules.try_print(terms, term, &Focus::on(positions.iter().map(Vec::as_slice)))?;
    let mut redexes = Vec::new();
    for (step, position) in steps.iter().zip(&positions) {
        budget.check_clock()?;
        let mut shown = TraceStep::new(step.rule, super::explore::label(rules, terms, step.result));
        shown.position.clone_from(position);
        rules.explain(terms, term, &mut shown);
        redexes.push(Redex {
            step: shown,
            key: terms.fingerprint(step.result),
        });
    }
    Ok(Stop {
        term: printed,
        key: terms.fingerprint(term),
        steps: budget.steps(),
        redexes,
        more,
        next,
        outcome: next.is_none().then(|| rules.halted(terms, term)),
    })
}
