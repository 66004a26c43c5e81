//! Holding another implementation of a calculus to its definition.

mod comparison;

use calculi_core::{Calculus, Settings};

pub(crate) use comparison::Comparison;

/// What both sides are asked about each term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Question {
    /// Every step that it can take by the `step` line of this name, and so on for some steps.
    Steps(&'static str),
    /// The step of the strategy that has this name on both sides, and so on for some steps.
    NextStep(&'static str),
    /// The names of the rules in its trace.
    Trace,
    /// Its type, or that it has none.
    Type,
    /// Its result.
    Result,
}

/// That a calculus answers as a definition does, on terms that the definition generates and on
/// near misses of them. [`Defined::agreement`](crate::Defined::agreement) makes a claim of it.
///
/// Terms pass between the two as ASCII text.
#[derive(Clone)]
#[non_exhaustive]
pub struct Agreement {
    /// The id of the claim.
    pub id: &'static str,
    /// The implementation.
    pub other: &'static dyn Calculus,
    /// What is compared.
    pub question: Question,
    /// The theorem whose premises give the terms. Its one root is a program.
    pub theorem: &'static str,
    /// The options of `other`. An optional rule that the definition has is on there too.
    pub settings: Settings,
    /// Programs of the definition that the search starts from.
    pub examples: &'static str,
    /// Whether each compound part is printed in brackets, since the two sides group otherwise.
    pub is_fully_bracketed: bool,
    /// From a term as the definition prints it to a program of `other`.
    pub program: fn(&str) -> String,
    /// From that term and what `other` answers to what the definition can read.
    pub answer: fn(&str, &str) -> String,
    /// A rule of the judgement that tells whether a term has an answer. Without one, the two
    /// sides' answers must be equal up to renaming.
    pub judge: Option<&'static str>,
}

impl Agreement {
    /// An agreement in which both sides read what the other prints.
    pub fn new(
        id: &'static str,
        other: &'static dyn Calculus,
        question: Question,
        theorem: &'static str,
    ) -> Self {
        Agreement {
            id,
            other,
            question,
            theorem,
            settings: Settings::default(),
            examples: "",
            is_fully_bracketed: false,
            program: str::to_owned,
            answer: |_, answer| answer.to_owned(),
            judge: None,
        }
    }

    /// The claim in words. `file` is the definition's name.
    pub(crate) fn statement(&self, file: &str) -> String {
        let what = match self.question {
            Question::Steps(_) => "can take the same steps".to_owned(),
            Question::NextStep(strategy) => {
                format!("takes the same steps by the strategy `{strategy}`")
            }
            Question::Trace => "runs by the same rules in the same order".to_owned(),
            Question::Type => "has the same type, or is rejected alike,".to_owned(),
            Question::Result => "has the same result".to_owned(),
        };
        format!("A term {what} here and in {file}.rules.")
    }
}
