//! Which evaluator each option picks.

use calculi_core::doc::Focus;
use calculi_core::rewriting::{
    Demand, Halt, Rewriting, Step, reduce, reduce_observed, with_divergence_proof,
};
use calculi_core::{
    Budget, Doc, Evaluation, Feature, Id, Limit, Observer, Outcome, Settings, TraceStep,
};

use crate::divergence::Watch;
use crate::strategy::{Rules, Strategy};
use crate::syntax::{Term, Terms};
use crate::types::Types;
use crate::{engine, trace};

pub(crate) static NORMAL: Feature = Feature::new("normal", "outermost first, to the normal form");
pub(crate) static VALUE: Feature = Feature::new("value", "call by value, to a weak normal form");

/// The rules and the engine, as the settings choose between them.
pub(crate) struct Evaluator {
    pub(crate) rules: Rules,
    pub(crate) settings: Settings,
}

impl Evaluator {
    pub(crate) fn new(types: Types, settings: &Settings) -> Self {
        let strategy = if settings.follows(&VALUE) {
            Strategy::Value
        } else {
            Strategy::Normal
        };
        Evaluator {
            rules: Rules::new(types, strategy),
            settings: settings.clone(),
        }
    }
}

impl Rewriting for Evaluator {
    type Node = Term;

    fn steps(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Result<Vec<Step>, Limit> {
        self.rules.steps(terms, term, budget)
    }

    fn step(
        &self,
        terms: &mut Terms,
        term: Id,
        budget: &mut Budget,
    ) -> Result<Option<Step>, Limit> {
        self.rules.step(terms, term, budget)
    }

    fn halted(&self, terms: &Terms, term: Id) -> Outcome {
        self.rules.halted(terms, term)
    }

    fn print(&self, terms: &Terms, term: Id, focus: &Focus) -> Doc {
        self.rules.print(terms, term, focus)
    }

    fn try_print(&self, terms: &Terms, term: Id, focus: &Focus) -> Result<Doc, Limit> {
        self.rules.try_print(terms, term, focus)
    }

    fn print_node(&self, terms: &Terms, term: Id) -> Doc {
        self.rules.print_node(terms, term)
    }

    fn demand(&self, terms: &Terms, parent: Id, child: usize) -> Option<Demand> {
        self.rules.demand(terms, parent, child)
    }

    fn explain(&self, terms: &mut Terms, term: Id, step: &mut TraceStep) {
        trace::explain(&self.rules, terms, term, step);
    }

    fn trace(
        &self,
        terms: &mut Terms,
        term: Id,
        budget: &mut Budget,
        observer: &mut Observer,
    ) -> Halt {
        trace::trace(&self.rules, terms, term, budget, observer)
    }

    fn evaluate(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
        let rules = &self.rules;
        let is_standard = rules.types.borrow().conditions().is_standard();
        if self.settings.strategy.is_some() || !is_standard {
            let mut watch = Watch::new(budget);
            let halt = reduce_observed(rules, terms, term, budget, |terms, term, step| {
                watch.observe(rules, terms, term, || step.position())
            });
            return watch.conclude(halt);
        }
        let engine =
            |terms: &mut Terms, budget: &mut Budget| engine::normalise(rules, terms, term, budget);
        with_divergence_proof(terms, term, budget, engine, |terms, budget| {
            reduce(rules, terms, term, budget).divergence()
        })
    }

    fn present(&self, terms: &mut Terms, halt: Halt) -> Evaluation {
        match (self.settings.decode, &halt.outcome) {
            (Some(encoding), Outcome::Value(_)) => {
                let answer = match &terms[halt.term] {
                    Term::Literal(literal) => literal.decode(encoding),
                    _ => None,
                };
                Evaluation::decoded(halt.outcome, encoding, answer)
            }
            _ => halt.printed(self, terms),
        }
    }
}
