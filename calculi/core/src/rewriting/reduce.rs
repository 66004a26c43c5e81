//! Following a strategy to its end.

use super::recurrence::Recurrence;
use super::{Rewriting, Step};
use crate::doc::Focus;
use crate::{Budget, Evaluation, Id, Limit, Observer, Outcome, TermGraph, TraceStep};

/// The garbage that a reduction may leave in the graph before it is collected.
const SMALLEST_COLLECTED: usize = 1 << 15;

/// Where an evaluation ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Halt {
    /// How it ended.
    pub outcome: Outcome,
    /// The last term reached.
    pub term: Id,
}

impl Halt {
    /// An evaluation that ended at `term`.
    pub fn new(outcome: impl Into<Outcome>, term: Id) -> Self {
        let outcome = outcome.into();
        Halt { outcome, term }
    }

    /// The value or stuck term, `None` if it diverges, or the limit that was reached.
    pub fn result(&self) -> Result<Option<Id>, Limit> {
        match self.outcome {
            Outcome::Value(_) | Outcome::Stuck(_) => Ok(Some(self.term)),
            Outcome::Limit(limit) => Err(limit),
            Outcome::Diverges(_) | Outcome::Error(_) => Ok(None),
        }
    }

    /// The proof that the term diverges, if that is how it ended.
    pub fn divergence(self) -> Option<String> {
        match self.outcome {
            Outcome::Diverges(proof) => Some(proof),
            _ => None,
        }
    }

    /// The outcome with its value or stuck term printed.
    pub fn printed<R: Rewriting + ?Sized>(
        self,
        rules: &R,
        terms: &TermGraph<R::Node>,
    ) -> Evaluation {
        let Ok(Some(term)) = self.result() else {
            return Evaluation::new(self.outcome);
        };
        match rules.try_print(terms, term, &Focus::default()) {
            Ok(value) => Evaluation::new(self.outcome).showing(value),
            Err(limit) => Evaluation::new(limit),
        }
    }
}

/// Takes the strategy's steps until there is none, divergence is proved, or the budget ends.
///
/// Ids made before the call stay valid. Those made during it may not, but for the result's.
pub fn reduce<R: Rewriting + ?Sized>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    term: Id,
    budget: &mut Budget,
) -> Halt {
    reduce_observed(rules, terms, term, budget, |_, _, _| Ok(()))
}

/// As [`reduce`], and shows `observe` each term with the step about to be taken from it.
pub fn reduce_observed<R: Rewriting + ?Sized>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    mut term: Id,
    budget: &mut Budget,
    mut observe: impl FnMut(&mut TermGraph<R::Node>, Id, &Step) -> Result<(), Limit>,
) -> Halt {
    let kept = terms.node_count();
    let mut collect_at = 2 * kept + SMALLEST_COLLECTED;
    let mut recurrence = Recurrence::default();
    let mut run = || loop {
        let Some(step) = rules.step(terms, term, budget)? else {
            return Ok(rules.halted(terms, term));
        };
        if let Some(proof) = recurrence.visit(rules, terms, term, &step) {
            return Ok(Outcome::Diverges(proof));
        }
        budget.fire(step.rule)?;
        observe(terms, term, &step)?;
        term = step.result;
        if terms.node_count() > collect_at {
            term = recurrence.collect(terms, kept, term);
            collect_at = 2 * terms.node_count() + SMALLEST_COLLECTED;
            budget.check_clock()?;
        }
        budget.hold(terms.node_count())?;
    };
    let outcome = run().unwrap_or_else(Outcome::Limit);
    Halt { outcome, term }
}

/// As [`reduce`], and shows `observer` each step with its redex marked.
pub fn trace_rules<R: Rewriting + ?Sized>(
    rules: &R,
    terms: &mut TermGraph<R::Node>,
    term: Id,
    budget: &mut Budget,
    observer: &mut Observer,
) -> Halt {
    reduce_observed(rules, terms, term, budget, |terms, term, step| {
        let position = step.position();
        let printed = rules.try_print(terms, term, &Focus::on([&position[..]]))?;
        let mut shown = TraceStep::new(step.rule, printed);
        shown.position = position;
        rules.explain(terms, term, &mut shown);
        observer(shown)
    })
}

/// Runs an engine, which cannot see that it loops, with a search for a proof that it does.
///
/// The engine gets a short turn first, so that most programs never pay for the search. `prove`
/// gets a small budget of its own, and returns the reason if the term diverges.
pub fn with_divergence_proof<N>(
    terms: &mut TermGraph<N>,
    term: Id,
    budget: &mut Budget,
    mut engine: impl FnMut(&mut TermGraph<N>, &mut Budget) -> Halt,
    prove: impl FnOnce(&mut TermGraph<N>, &mut Budget) -> Option<String>,
) -> Halt
where
    N: crate::Node,
{
    const FIRST_TURN_STEPS: u64 = 100_000;
    const FIRST_TURN_NODES: usize = 200_000;
    const PROOF_STEPS: u64 = 1_000;
    const PROOF_NODES: usize = 30_000;

    let unspent = budget.clone();
    let halt = budget.capped(FIRST_TURN_STEPS, |budget| {
        budget.confined(terms.node_count() + FIRST_TURN_NODES, |budget| {
            engine(terms, budget)
        })
    });
    if !matches!(
        halt.outcome,
        Outcome::Limit(Limit::Steps(_) | Limit::Nodes(_))
    ) {
        return halt;
    }
    let nodes = terms.node_count() + PROOF_NODES;
    if let Some(proof) = prove(terms, &mut budget.aside(PROOF_STEPS).with_nodes(nodes)) {
        return Halt::new(Outcome::Diverges(proof), term);
    }
    *budget = unspent;
    engine(terms, budget)
}
