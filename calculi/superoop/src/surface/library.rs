//! What a library user needs to work on checked programs. Their terms are numbered from 0.

use calculi_core::{Budget, Diagnostic, Doc, Evaluation, Outcome, Program, Settings, Sources};

use super::declarations::check_program;
use super::printer::{TermPrinter, TypePrinter};
use super::program::Loaded;

/// A program whose declarations have been checked.
pub struct Checked(Loaded);

impl Checked {
    /// The numbers of its terms.
    pub fn terms(&self) -> std::ops::Range<usize> {
        0..self.0.table.module.entries.len()
    }

    fn require(&self, term: usize) -> Result<(), Outcome> {
        match self.terms().contains(&term) {
            true => Ok(()),
            false => Err(Diagnostic::error("usage", "the program has no such term").into()),
        }
    }
}

/// Reads a program, and checks its declarations.
///
/// ```
/// use calculi_core::{Budget, Settings, Sources};
/// use calculi_superoop::surface::{evaluate, print, read, type_of};
///
/// let sources = Sources::inline("fun twice(n) = n * 2\ntwice(4)");
/// let (mut program, mut budget) = (read(&sources, &Settings::default()).unwrap(), Budget::default());
/// assert_eq!(print(&program, 0).unwrap().to_string(), "twice(4)");
/// assert_eq!(type_of(&mut program, 0, &mut budget).unwrap().to_string(), "Int");
/// assert_eq!(evaluate(&mut program, 0, &mut budget).value.unwrap().to_string(), "8");
/// assert!(print(&program, 1).is_err());
/// ```
pub fn read(sources: &Sources, settings: &Settings) -> Result<Checked, Vec<Diagnostic>> {
    let mut program = Loaded::unchecked(sources, settings)?;
    check_program(&mut program.table, settings)?;
    Ok(Checked(program))
}

/// A term as text that parses back.
pub fn print(program: &Checked, term: usize) -> Result<Doc, Outcome> {
    program.require(term)?;
    let module = &program.0.table.module;
    Ok(TermPrinter::expression(module, module.entries[term].expr)?)
}

/// Checks a term, and evaluates it.
pub fn evaluate(program: &mut Checked, term: usize, budget: &mut Budget) -> Evaluation {
    match program.require(term) {
        Ok(()) => program.0.run(term, budget),
        Err(outcome) => Evaluation::new(outcome),
    }
}

/// The type that is inferred for a term.
pub fn type_of(program: &mut Checked, term: usize, budget: &mut Budget) -> Result<Doc, Outcome> {
    program.require(term)?;
    let (ty, _) = program.0.check(term, budget).map_err(|outcome| *outcome)?;
    Ok(TypePrinter::for_term(&program.0.table).scheme(ty)?)
}
