//! Call by value, by the rules or by the engine.

use calculi_core::doc::Focus;
use calculi_core::names::Binders;
use calculi_core::rewriting::{Halt, Rewriting, Step, reduce};
use calculi_core::{Budget, Doc, Evaluation, Id, Limit, Outcome, Settings};

use super::printer::{print_in, print_node};
use super::rules::{Progress, Reducer};
use super::{Term, Terms, engine};
use crate::calculus::CORE;

/// The rules, the engine and the view, as the settings choose among them.
#[derive(Debug, Default)]
pub(super) struct Evaluator(pub(super) Settings);

impl Rewriting for Evaluator {
    type Node = Term;

    fn steps(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Result<Vec<Step>, Limit> {
        Ok(match Reducer::new(terms, budget).step(term)? {
            Progress::Step(step) => vec![step],
            _ => Vec::new(),
        })
    }

    fn halted(&self, terms: &Terms, term: Id) -> Outcome {
        let mut subterms = vec![term];
        let mut seen = rustc_hash::FxHashSet::default();
        let mut redex = None;
        while let Some(subterm) = subterms.pop() {
            match terms[subterm] {
                Term::Merge(left, right) if seen.insert(subterm) => subterms.extend([right, left]),
                Term::Apply(..) | Term::Annotate(..) | Term::Operate(..) | Term::If(..) => {
                    // What is stuck is the first computation that holds no other.
                    redex = Some(subterm);
                    subterms = terms.children(subterm).rev().collect();
                    seen.clear();
                }
                _ => {}
            }
        }
        redex.map_or(Outcome::Value("value"), |redex| engine::stuck(terms, redex))
    }

    fn print(&self, terms: &Terms, term: Id, focus: &Focus) -> Doc {
        print_in(terms, &mut Binders::default(), term, focus)
    }

    fn print_node(&self, terms: &Terms, term: Id) -> Doc {
        print_node(terms, term)
    }

    fn evaluate(&self, terms: &mut Terms, term: Id, budget: &mut Budget) -> Halt {
        match self.0.strategy {
            _ if self.0.shows(&CORE) => Halt::new(Outcome::Value("elaborated term"), term),
            Some(_) => reduce(self, terms, term, budget),
            None => engine::evaluate(terms, term, budget),
        }
    }

    fn present(&self, terms: &mut Terms, halt: Halt) -> Evaluation {
        match (self.0.decode, &halt.outcome) {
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
