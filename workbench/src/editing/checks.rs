//! What is wrong with a file, as far as that shows with nothing evaluated.

use std::time::Duration;

use calculi_core::deadline::enforce;
use calculi_core::{Budget, Diagnostic, Limit, Outcome, Program, Settings, Severity, Span};

use super::workspace::{Content, Unit};
use crate::expectation::{self, Expectation};
use crate::failure::{Failure, abandoned};
use crate::input::{Job, clashes};
use crate::options::Global;

/// The time of one typing, and of the warnings. What takes longer is left to `results`.
const BRIEF: Duration = Duration::from_millis(20);

/// The diagnostics of a unit, each with its place in the unit's own file.
pub(crate) fn diagnostics(unit: &Unit, global: &Global) -> Vec<Diagnostic> {
    let found = match &unit.content {
        Content::Program(job) => of_program(unit, job, global),
        Content::Definition(slot) => slot.get().warnings().to_vec(),
        Content::Rejected(errors) | Content::Orphan(errors) => errors.clone(),
    };
    let placed = found.into_iter();
    placed
        .filter_map(|found| brought_home(unit, found))
        .collect()
}

pub(super) fn errors_of(failure: Failure) -> Vec<Diagnostic> {
    match failure {
        Failure::Refused { diagnostics, .. } => diagnostics,
        other => other.into_first().into(),
    }
}

fn of_program(unit: &Unit, job: &Job, global: &Global) -> Vec<Diagnostic> {
    let (expectations, malformed) = match expectation::read(job) {
        _ if unit.is_foreign() => (Vec::new(), None),
        Ok(expectations) => (expectations, None),
        Err(malformed) => (Vec::new(), Some(malformed)),
    };
    let unless_meant = |mut errors: Vec<Diagnostic>| {
        if is_meant(&errors, &expectations) {
            errors.remove(0);
        }
        errors
    };
    let mut found = if job.is_lambda() {
        // It has no types, and its warnings are about the text, which a loaded program has lost.
        let read = || Ok(calculi_lambda::errors_and_warnings(&job.sources));
        let (errors, warnings) = job
            .patiently("loading the program", read)
            .unwrap_or_else(|failure| (errors_of(failure), Vec::new()));
        [unless_meant(errors), warnings].concat()
    } else {
        match job.load(&Settings::default()) {
            Ok(mut program) => {
                let check = || of_loaded(&mut *program, &expectations, global);
                let overdue = |limit| abandoned("checking the program", limit).into();
                enforce(&global.patience(), check).unwrap_or_else(overdue)
            }
            Err(failure) => unless_meant(errors_of(failure)),
        }
    };
    found.extend(
        expectations
            .iter()
            .filter_map(|own| own.ignored_option(job)),
    );
    found.extend(clashes::warnings(job));
    found.extend(malformed);
    found
}

/// Whether an expectation says that a program does not load, and gives the first of its errors.
pub(super) fn is_meant(errors: &[Diagnostic], expectations: &[Expectation]) -> bool {
    // Half-typed text must not pass for that.
    let first = errors.first().filter(|first| first.code != "syntax");
    first.is_some_and(|first| expectations.iter().any(|own| own.expects(first)))
}

fn of_loaded(
    program: &mut dyn Program,
    expectations: &[Expectation],
    global: &Global,
) -> Vec<Diagnostic> {
    let brief = || global.budget().with_time(BRIEF);
    let mut found = warnings(program, &mut brief());
    let terms = program.terms();
    for term in 0..terms.len() {
        match program.typing(term, &mut brief()) {
            // Each further one would keep the editor waiting as long again.
            Err(outcome) if is_out_of_time(&outcome) => break,
            Err(Outcome::Error(error)) => {
                found.extend(of_term(error, &terms[term..], expectations))
            }
            _ => {}
        }
    }
    found
}

/// Those that are found in the time, with no word that there may be more.
pub(super) fn warnings(program: &mut dyn Program, budget: &mut Budget) -> Vec<Diagnostic> {
    let mut found = program.warnings(budget);
    found.retain(|warning| warning.code != "cut-off");
    found
}

pub(super) fn is_out_of_time(outcome: &Outcome) -> bool {
    match outcome {
        Outcome::Limit(limit) => matches!(limit, Limit::Time(_) | Limit::Cancelled),
        Outcome::Error(error) => error.code == "limit",
        _ => false,
    }
}

/// The error that the first of `terms` gave, unless one of its expectations says that it is meant,
/// or it only says that the question does not apply.
pub(super) fn of_term(
    mut error: Diagnostic,
    terms: &[Span],
    expectations: &[Expectation],
) -> Option<Diagnostic> {
    let before = |term: &Span| expectations.partition_point(|own| own.span.start < term.start);
    let own = &expectations[before(&terms[0])
        ..terms
            .get(1)
            .map_or(expectations.len(), before)
            .max(before(&terms[0]))];
    error.span = error.span.or(Some(terms[0]));
    let is_meant = own.iter().any(|own| own.expects(&error));
    (error.code != "unsupported" && !is_meant).then_some(error)
}

/// An error of another file is shown on the import that leads there, and a warning in that file alone.
pub(super) fn brought_home(unit: &Unit, mut found: Diagnostic) -> Option<Diagnostic> {
    let Some(span) = found.span.filter(|&span| !unit.owns(span)) else {
        return Some(found);
    };
    if found.severity == Severity::Warning {
        return None;
    }
    let file = unit.sources.source_of(span)?;
    // A file comes before each that imports it, so the first import that is not before it leads to it.
    let mut imports = unit.source().imports();
    let is_late_enough = |name: &str| {
        let mut sources = unit.sources.iter();
        sources.any(|source| source.name() == name && source.span(0..0) >= file.span(0..0))
    };
    let import = imports.find(|import| import.file.is_some_and(is_late_enough));
    let name = std::path::Path::new(file.name()).file_name()?.display();
    found.labels.insert(0, (span, found.message.clone()));
    found.message = format!("in {name}: {}", found.message);
    found.span = import.map(|import| import.span);
    Some(found)
}
