//! What came of running a term.

use crate::{Diagnostic, Doc, Encoding, Limit, Name};

/// How a computation ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It reached a result, of the form named: "normal form", "weak head normal form", "value".
    Value(&'static str),
    /// No rule applies, for the reason given.
    Stuck(String),
    /// It provably never ends, for the reason given.
    Diverges(String),
    /// It was stopped, and nothing is known.
    Limit(Limit),
    /// The term was rejected.
    Error(Diagnostic),
}

impl Outcome {
    /// The word for this outcome in JSON and in expectations.
    pub fn status(&self) -> &'static str {
        match self {
            Outcome::Value(_) => "value",
            Outcome::Stuck(_) => "stuck",
            Outcome::Diverges(_) => "diverges",
            Outcome::Limit(_) => "limit",
            Outcome::Error(_) => "error",
        }
    }

    /// Why there is no value, if there is none.
    pub fn reason(&self) -> Option<String> {
        match self {
            Outcome::Value(_) => None,
            Outcome::Stuck(reason) | Outcome::Diverges(reason) => Some(reason.clone()),
            Outcome::Limit(limit) => Some(limit.to_string()),
            Outcome::Error(diagnostic) => Some(diagnostic.message.clone()),
        }
    }

    /// Whether a result was reached.
    pub fn is_value(&self) -> bool {
        matches!(self, Outcome::Value(_))
    }
}

impl From<Limit> for Outcome {
    fn from(limit: Limit) -> Self {
        Outcome::Limit(limit)
    }
}

impl From<Diagnostic> for Outcome {
    fn from(diagnostic: Diagnostic) -> Self {
        Outcome::Error(diagnostic)
    }
}

/// An outcome, with all that there is to show of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// How it ended.
    pub outcome: Outcome,
    /// The value, or the term that is stuck. With `--as`, the decoded answer.
    pub value: Option<Doc>,
    /// The term's type, in a typed calculus.
    pub ty: Option<Doc>,
    /// The labels at a path, sorted, in a calculus that is observed and not reduced.
    pub properties: Option<Vec<String>>,
    /// Further facts, each under a short heading.
    pub notes: Vec<(&'static str, Doc)>,
    /// The definitions that have this result, if [`Settings::finds_equals`](crate::Settings::finds_equals) asked for them.
    pub equals: Vec<Name>,
    /// The steps of the evaluator that ran.
    pub steps: u64,
}

impl Evaluation {
    /// An outcome with nothing else to show yet.
    pub fn new(outcome: impl Into<Outcome>) -> Self {
        Evaluation {
            outcome: outcome.into(),
            value: None,
            ty: None,
            properties: None,
            notes: Vec::new(),
            equals: Vec::new(),
            steps: 0,
        }
    }

    /// A value shown as the `answer` that it encodes, or an error if it encodes none.
    pub fn decoded(outcome: Outcome, encoding: Encoding, answer: Option<String>) -> Self {
        match answer {
            Some(answer) => Evaluation::new(outcome).showing(Doc::literal(answer)),
            None => Evaluation::new(encoding.mismatch()),
        }
    }

    /// Sets the value.
    pub fn showing(mut self, value: Doc) -> Self {
        self.value = Some(value);
        self
    }

    /// Sets the steps.
    pub fn after(mut self, steps: u64) -> Self {
        self.steps = steps;
        self
    }
}
