//! The [`Program`] of any rewriting system.

use super::equals::{self, Results};
use super::explore::{TERM_GRAPH, joinable, reduction_graph, term_graph};
use super::judge::Judge;
use super::stepping::stop_after;
use super::{Halt, Justification, Move, Relation, Rewriting, Stop};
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
    /// The results of the definitions, once one is compared with them.
    defined: Option<Results>,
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
            defined: None,
        }
    }

    /// Keeps every term that the graph has now: for an entry that is filled in after a run.
    pub fn keep_all_terms(&mut self) {
        self.before_first_run = None;
    }

    /// Evaluates term number `entry` with `evaluate`, and presents the result with its type.
    pub fn run_with(
        &mut self,
        entry: usize,
        budget: &mut Budget,
        evaluate: impl FnOnce(&R, &mut TermGraph<R::Node>, Id, &mut Budget) -> Halt,
    ) -> Evaluation {
        let term = match self.term(entry) {
            Ok(term) => term,
            Err(rejection) => return Evaluation::new(rejection),
        };
        let entry = &self.entries[entry];
        // What one term left behind must not count against the next.
        if let Some(kept) = self
            .before_first_run
            .filter(|kept| self.terms.node_count() > 2 * kept)
        {
            self.terms.collect(kept, term);
        }
        self.before_first_run.get_or_insert(self.terms.node_count());
        let halt = evaluate(&self.rules, &mut self.terms, term, budget);
        let mut equal = Vec::new();
        if halt.outcome.is_value() && equals::is_compared(&self.terms, halt.term) {
            let (rules, terms) = (&self.rules, &mut self.terms);
            let defined = self
                .defined
                .get_or_insert_with(|| Results::of(rules, terms, budget));
            equal = defined.names(rules, terms, [term, halt.term]);
        }
        let mut evaluation = self
            .rules
            .present(&mut self.terms, halt)
            .after(budget.steps());
        evaluation.equals = equal;
        evaluation.ty = entry.typing.as_ref().map(|typing| typing.ty.clone());
        if let Outcome::Error(diagnostic) = &mut evaluation.outcome {
            diagnostic.span.get_or_insert(entry.span);
        }
        evaluation
    }

    fn term(&self, entry: usize) -> Result<Id, Diagnostic> {
        let absent = || Diagnostic::no_such_term(entry, self.entries.len());
        self.entries.get(entry).ok_or_else(absent)?.term.clone()
    }

    /// Whether a short search finds a term that both reduce to.
    fn meet(&mut self, pair: [Id; 2], budget: &Budget) -> bool {
        const STEPS: u64 = 2_000;
        const NODES: usize = 200_000;
        let pair = pair.map(|term| self.terms.nameless(term));
        let nodes = self.terms.node_count() + NODES;
        let mut budget = budget.aside(STEPS).with_nodes(nodes);
        joinable(&self.rules, &mut self.terms, pair, &mut budget) == Ok(true)
    }

    fn result(&mut self, term: Id, budget: &mut Budget) -> Result<Id, Outcome> {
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
        self.term(term)
            .map_or(0, |term| self.terms.size(term).into())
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
        let term = self.term(term)?;
        stop_after(&self.rules, &mut self.terms, term, moves, budget).map(Some)
    }

    fn relate(
        &mut self,
        pair: [usize; 2],
        relation: Relation,
        budget: &mut Budget,
    ) -> Result<Justification, Outcome> {
        let pair = [self.term(pair[0])?, self.term(pair[1])?];
        let (rules, terms) = (&self.rules, &mut self.terms);
        Judge { rules, terms }.judge(pair, relation, budget)
    }

    fn graph(&mut self, term: usize, kind: &str, budget: &mut Budget) -> Result<Graph, Diagnostic> {
        let term = self.term(term)?;
        if kind == TERM_GRAPH.name {
            return Ok(term_graph(&self.rules, &self.terms, term));
        }
        Ok(reduction_graph(&self.rules, &mut self.terms, term, budget))
    }

    fn equal(&mut self, left: usize, right: usize, budget: &mut Budget) -> Equality {
        let pair = match [left, right].map(|entry| self.term(entry)) {
            [Ok(left), Ok(right)] => [left, right],
            [Err(rejection), _] | [_, Err(rejection)] => {
                return Equality::Unknown(rejection.into());
            }
        };
        if self.are_alike(pair) || self.rules.surely_equal(&mut self.terms, pair, budget) {
            return Equality::Equal;
        }
        match pair.map(|term| self.result(term, budget)) {
            [Ok(left), Ok(right)] if self.are_alike([left, right]) => Equality::Equal,
            [Ok(left), Ok(right)] => {
                let [left, right] = [left, right].map(|term| self.rules.quote(&self.terms, term));
                Equality::Different(format!("the results are {left} and {right}"))
            }
            [Ok(_), Err(Outcome::Diverges(_))] | [Err(Outcome::Diverges(_)), Ok(_)] => {
                Equality::Different("one has a result and the other diverges".to_owned())
            }
            [Err(Outcome::Diverges(_)), Err(Outcome::Diverges(_))] if self.meet(pair, budget) => {
                Equality::Equal
            }
            [Err(outcome), _] | [_, Err(outcome)] => Equality::Unknown(outcome),
        }
    }

    fn identical(&mut self, left: usize, right: usize) -> bool {
        match [left, right].map(|entry| self.term(entry)) {
            [Ok(left), Ok(right)] => self.are_alike([left, right]),
            _ => false,
        }
    }

    fn typing(&mut self, term: usize, _budget: &mut Budget) -> Result<Option<Typing>, Outcome> {
        self.term(term)?;
        Ok(self.entries[term].typing.clone())
    }

    fn signatures(&mut self) -> Vec<(String, Typing)> {
        self.signatures.clone()
    }
}
