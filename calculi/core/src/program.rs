//! A loaded program, and the questions that the commands put to it.

use crate::rewriting::{Justification, Move, Relation, Stop};
use crate::{Budget, Derivation, Diagnostic, Doc, Evaluation, Graph, Limit, Outcome, Rule, Span};

/// A term's type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Typing {
    /// The type.
    pub ty: Doc,
    /// The same type as an earlier release printed it, which stored expectations may still have.
    pub earlier_form: Option<Doc>,
    /// How it is derived, if [`Settings::derivation`](crate::Settings::derivation) asked for that.
    pub derivation: Option<Derivation>,
    /// Further facts, each under a short heading.
    pub notes: Vec<(&'static str, Doc)>,
}

impl Typing {
    /// A type with its derivation, if that was kept.
    pub fn new(ty: Doc, derivation: Option<Derivation>) -> Self {
        Typing {
            ty: ty.unfolded(),
            earlier_form: None,
            derivation,
            notes: Vec::new(),
        }
    }
}

/// One step of a trace.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TraceStep {
    /// The rule that applies.
    pub rule: &'static Rule,
    /// The term or state that it applies to, with the redex marked.
    pub term: Doc,
    /// The way from the root to the redex, as child numbers from 0.
    pub position: Vec<u32>,
    /// What else a reader needs, such as the environment, each under a short heading.
    pub notes: Vec<(&'static str, Doc)>,
    /// The derivation of the rule's premise, where that is the interesting part.
    pub derivation: Option<Derivation>,
}

impl TraceStep {
    /// A step at the root, with no notes yet.
    pub fn new(rule: &'static Rule, term: Doc) -> Self {
        TraceStep {
            rule,
            term,
            position: Vec::new(),
            notes: Vec::new(),
            derivation: None,
        }
    }
}

/// Takes each step of a trace as it is found, and may stop the trace.
pub type Observer<'a> = dyn FnMut(TraceStep) -> Result<(), Limit> + 'a;

/// Whether two terms have one result.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Equality {
    /// They do.
    Equal,
    /// They do not, for the reason given.
    Different(String),
    /// One of them has no result to compare.
    Unknown(Outcome),
}

/// A program that has loaded. Its terms are numbered from 0, in the order of [`Program::terms`].
pub trait Program {
    /// Where each term to evaluate is written.
    fn terms(&self) -> Vec<Span>;

    /// The nodes of a term, counted as a tree.
    fn size(&self, term: usize) -> u64;

    /// Evaluates a term.
    fn run(&mut self, term: usize, budget: &mut Budget) -> Evaluation;

    /// Evaluates a term by the paper's rules, and shows each step to `observer`.
    fn trace(&mut self, term: usize, budget: &mut Budget, observer: &mut Observer) -> Evaluation;

    /// Where a term is after these moves, or `None` in a calculus that is not a rewriting system.
    fn stop(
        &mut self,
        _term: usize,
        _moves: &[Move],
        _budget: &mut Budget,
    ) -> Result<Option<Stop>, Outcome> {
        Ok(None)
    }

    /// Whether the first of two terms leads to the second as `relation` says. The error says why not.
    fn relate(
        &mut self,
        _pair: [usize; 2],
        _relation: Relation,
        _budget: &mut Budget,
    ) -> Result<Justification, Outcome> {
        Err(Diagnostic::unsupported("this calculus has no steps from one term to another").into())
    }

    /// One of the graphs in [`About::graphs`](crate::About#structfield.graphs).
    fn graph(&mut self, term: usize, kind: &str, budget: &mut Budget) -> Result<Graph, Diagnostic>;

    /// Whether two terms have one result.
    fn equal(&mut self, left: usize, right: usize, budget: &mut Budget) -> Equality;

    /// Whether two terms are the same up to renaming, before any evaluation.
    fn identical(&mut self, _left: usize, _right: usize) -> bool {
        false
    }

    /// A term's type, or `None` in an untyped calculus.
    fn typing(&mut self, _term: usize, _budget: &mut Budget) -> Result<Option<Typing>, Outcome> {
        Ok(None)
    }

    /// The types of the program's definitions, by name.
    fn signatures(&mut self) -> Vec<(String, Typing)> {
        Vec::new()
    }

    /// What is legal but probably a mistake.
    fn warnings(&mut self, _budget: &mut Budget) -> Vec<Diagnostic> {
        Vec::new()
    }
}
