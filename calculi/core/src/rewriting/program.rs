//! The [`Program`] of any rewriting system.

use super::explore::{TERM_GRAPH, reduction_graph, term_graph};
use super::stepping::stop_after;
use super::{Halt, Move, Rewriting, Stop};
use crate::{
    Budget, Diagnostic, Equality, Evaluation, Graph, Id, Observer, Outcome, Program, Span,
    TermGraph, Typing,
};

/// A term of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Entry {
    /// Where it is written.
    pub span: Span,
    /// The term, or why it was rejected.
    pub term: Result<Id, Diagnostic>,
    /// Its type, in a typed calculus.
    pub typing: Option<Typing>,
}

impl Entry {
    /// A term of an untyped calculus.
    pub fn untyped(span: Span, term: Id) -> Self {
        let (term, typing) = (Ok(term), None);
        Entry { span, term, typing }
    }

    /// A term as the type checker left it.
    pub fn checked(span: Span, checked: Result<(Id, Typing), Diagnostic>) -> Self {
        let (term, typing) = match checked {
            Ok((term, typing)) => (Ok(term), Some(typing)),
            Err(rejection) => (Err(rejection), None),
        };
        Entry { span, term, typing }
    }
}

/// The terms of a file with the rules that reduce them.
#[non_exhaustive]
pub struct TermProgram<R: Rewriting> {
    /// The rules, as the settings chose them.
    pub rules: R,
    /// The graph that holds the terms.
    pub terms: TermGraph<R::Node>,
    /// The terms to evaluate.
    pub entries: Vec<Entry>,
    /// The types of the file's definitions.
    pub signatures: Vec<(String, Typing)>,
    /// The nodes that the graph had before the first run.
    before_first_run: Option<usize>,
}

impl<R: Rewriting> TermProgram<R> {
    /// A program with no signatures.
    pub fn new(rules: R, terms: TermGraph<R::Node>, entries: Vec<Entry>) -> Self {
        TermProgram {
            rules,
            terms,
            entries,
            signatures: Vec::new(),
            before_first_run: None,
        }
    }

    /// Evaluates term number `entry` with `evaluate`, and presents the result with its type.
    pub fn run_with(
        &mut self,
        entry: usize,
        budget: &mut Budget,
        evaluate: impl FnOnce(&R, &mut TermGraph<R::Node>, Id, &mut Budget) -> Halt,
    ) -> Evaluation {
        let entry = &self.entries[entry];
        let term = match &entry.term {
            Ok(term) => *term,
            Err(rejection) => return Evaluation::new(rejection.clone()),
        };
        // What one term left behind must not count against the next.
        if let Some(kept) = self
            .before_first_run
            .filter(|kept| self.terms.node_count() > 2 * kept)
        {
            self.terms.collect(kept, term);
        }
        self.before_first_run.get_or_insert(self.terms.node_count());
        let halt = evaluate(&self.rules, &mut self.terms, term, budget);
        let mut evaluation = self
            .rules
            .present(&mut self.terms, halt)
            .after(budget.steps());
        evaluation.ty = entry.typing.as_ref().map(|typing| typing.ty.clone());
        if let Outcome::Error(diagnostic) = &mut evaluation.outcome {
            diagnostic.span.get_or_insert(entry.span);
        }
        evaluation
    }

    fn result(&mut self, entry: usize, budget: &mut Budget) -> Result<Id, Outcome> {
        let term = self.entries[entry].term.clone()?;
        let halt = self.rules.evaluate(&mut self.terms, term, budget);
        halt.result()?.ok_or(halt.outcome)
    }

    fn are_alike(&mut self, pair: [Id; 2]) -> bool {
        let [left, right] = pair.map(|term| self.rules.canonical(&mut self.terms, term));
        self.terms.are_alike(left, right)
    }
}

impl<R: Rewriting> Program for TermProgram<R> {
    fn terms(&self) -> Vec<Span> {
        self.entries.iter().map(|entry| entry.span).collect()
    }

    fn size(&self, term: usize) -> u64 {
        let term = self.entries[term].term.as_ref();
        term.map_or(0, |&term| self.terms.size(term).into())
    }

    fn run(&mut self, term: usize, budget: &mut Budget) -> Evaluation {
        self.run_with(term, budget, R::evaluate)
    }

    fn trace(&mut self, term: usize, budget: &mut Budget, observer: &mut Observer) -> Evaluation {
        self.run_with(term, budget, |rules, terms, term, budget| {
            rules.trace(terms, term, budget, observer)
        })
    }

    fn stop(
        &mut self,
        term: usize,
        moves: &[Move],
        budget: &mut Budget,
    ) -> Result<Option<Stop>, Outcome> {
        let term = self.entries[term].term.clone()?;
        stop_after(&self.rules, &mut self.terms, term, moves, budget).map(Some)
    }

    fn graph(&mut self, term: usize, kind: &str, budget: &mut Budget) -> Result<Graph, Diagnostic> {
        let term = self.entries[term].term.clone()?;
        if kind == TERM_GRAPH.name {
            return Ok(term_graph(&self.rules, &self.terms, term));
        }
        Ok(reduction_graph(&self.rules, &mut self.terms, term, budget))
    }

    fn equal(&mut self, left: usize, right: usize, budget: &mut Budget) -> Equality {
        if let [&Ok(left), &Ok(right)] = [left, right].map(|entry| &self.entries[entry].term)
            && self
                .rules
                .surely_equal(&mut self.terms, [left, right], budget)
        {
            return Equality::Equal;
        }
        match [left, right].map(|entry| self.result(entry, budget)) {
            [Ok(left), Ok(right)] if self.are_alike([left, right]) => Equality::Equal,
            [Ok(left), Ok(right)] => {
                let [left, right] = [left, right].map(|term| self.rules.quote(&self.terms, term));
                Equality::Different(format!("the results are {left} and {right}"))
            }
            [Ok(_), Err(Outcome::Diverges(_))] | [Err(Outcome::Diverges(_)), Ok(_)] => {
                Equality::Different("one has a result and the other diverges".to_owned())
            }
            [Err(outcome), _] | [_, Err(outcome)] => Equality::Unknown(outcome),
        }
    }

    fn identical(&mut self, left: usize, right: usize) -> bool {
        match [left, right].map(|entry| &self.entries[entry].term) {
            [&Ok(left), &Ok(right)] => self.are_alike([left, right]),
            _ => false,
        }
    }

    fn typing(&mut self, term: usize, _budget: &mut Budget) -> Result<Option<Typing>, Outcome> {
        let entry = &self.entries[term];
        entry.term.clone()?;
        Ok(entry.typing.clone())
    }

    fn signatures(&mut self) -> Vec<(String, Typing)> {
        self.signatures.clone()
    }
}
