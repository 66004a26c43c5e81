//! What a library user needs to work on checked programs. Terms and types are in one graph.

use calculi_core::rewriting::Halt;
use calculi_core::{Budget, Diagnostic, Doc, Id, Limit, Outcome, Settings, Sources};

use super::calculus::Loaded;
use super::printer;

/// A program whose declarations have been checked.
pub struct Checked(Loaded);

impl Checked {
    /// Its terms, in order.
    pub fn terms(&self) -> Vec<Id> {
        self.0
            .module
            .entries
            .iter()
            .map(|entry| entry.term)
            .collect()
    }

    fn number(&self, term: Id) -> Result<usize, Box<Outcome>> {
        let number = self
            .0
            .module
            .entries
            .iter()
            .position(|entry| entry.term == term);
        number.ok_or_else(|| {
            Box::new(Diagnostic::error("usage", "the program has no such term").into())
        })
    }
}

/// Reads a program, and checks its declarations.
///
/// ```
/// use calculi_core::{Budget, Settings, Sources};
/// use calculi_superoop::lambda_super::{evaluate, print, read, type_of};
///
/// let sources = Sources::inline(r"(\x: Object. x) (1 + 1)");
/// let (mut program, mut budget) = (read(&sources, &Settings::default()).unwrap(), Budget::default());
/// let term = program.terms()[0];
/// let ty = type_of(&mut program, term, &mut budget).unwrap();
/// let value = evaluate(&mut program, term, &mut budget).term;
/// assert_eq!([value, ty].map(|id| print(&program, id).unwrap().to_string()), ["2", "Object"]);
/// ```
pub fn read(sources: &Sources, settings: &Settings) -> Result<Checked, Vec<Diagnostic>> {
    Loaded::new(sources, settings).map(Checked)
}

/// A term, a value or a type of `program` as text that parses back, unless that would be too long.
pub fn print(program: &Checked, term: Id) -> Result<Doc, Limit> {
    printer::print(&program.0.module, term)
}

/// Checks one of [`Checked::terms`], and evaluates it.
pub fn evaluate(program: &mut Checked, term: Id, budget: &mut Budget) -> Halt {
    match program
        .number(term)
        .and_then(|number| program.0.evaluate(number, budget, None))
    {
        Ok((_, value)) => Halt::new(Outcome::Value("value"), value),
        Err(outcome) => Halt::new(*outcome, term),
    }
}

/// The least type of one of [`Checked::terms`].
pub fn type_of(program: &mut Checked, term: Id, budget: &mut Budget) -> Result<Id, Outcome> {
    let checked = program
        .number(term)
        .and_then(|number| program.0.check(number, budget));
    checked.map(|(ty, _)| ty).map_err(|outcome| *outcome)
}
