//! What is wrong with a file, as far as that shows with nothing evaluated.

use std::time::Duration;

use calculi_core::deadline::enforce;
use calculi_core::{Diagnostic, Limit, Outcome, Program, Settings, Severity, Span};

use super::workspace::{Content, Unit};
use crate::expectation;
use crate::failure::{Failure, abandoned};
use crate::input::Job;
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
    let expectations = match unit.is_foreign() {
        true => Ok(Vec::new()),
        false => expectation::read(job),
    };
    let mut found = match job.load(&Settings::default()) {
        Ok(mut program) => enforce(&global.patience(), || of_loaded(&mut *program, global))
            .unwrap_or_else(|limit| abandoned("checking the program", limit).into()),
        Err(failure) => errors_of(failure),
    };
    if job.is_lambda() {
        found.extend(calculi_lambda::warnings(&job.sources));
    }
    match expectations {
        Ok(expectations) => {
            found.retain(|error| !is_expected(error, &expectations, unit));
            let ignored = expectations
                .iter()
                .filter_map(|own| own.ignored_option(job));
            found.extend(ignored);
        }
        Err(malformed) => found.push(malformed),
    }
    found
}

fn of_loaded(program: &mut dyn Program, global: &Global) -> Vec<Diagnostic> {
    let brief = || global.budget().with_time(BRIEF);
    let mut found = program.warnings(&mut brief());
    found.retain(|warning| warning.code != "cut-off");
    for (term, span) in program.terms().into_iter().enumerate() {
        match program.typing(term, &mut brief()) {
            Err(Outcome::Error(error)) => found.extend(of_term(error, span)),
            // Each further one would keep the editor waiting as long again.
            Err(Outcome::Limit(Limit::Time(_) | Limit::Cancelled)) => break,
            _ => {}
        }
    }
    found
}

/// An error that the term at `span` gave, unless it only says that the question does not apply.
pub(super) fn of_term(mut error: Diagnostic, span: Span) -> Option<Diagnostic> {
    error.span = error.span.or(Some(span));
    (error.code != "unsupported").then_some(error)
}

/// Whether the first expectations after an error say that it is meant.
pub(super) fn is_expected(
    error: &Diagnostic,
    all: &[expectation::Expectation],
    unit: &Unit,
) -> bool {
    let Some(span) = error.span.filter(|&span| unit.owns(span)) else {
        return false;
    };
    let after = &all[all.partition_point(|own| own.span.start < span.start)..];
    let has_only_comments = |last: Span, next: Span| {
        let (start, end) = (last.end, next.start);
        unit.sources.text_of(Span { start, end }).trim().is_empty()
    };
    let mut groups = after.chunk_by(|last, next| has_only_comments(last.span, next.span));
    let Some(group) = groups.next() else {
        return false;
    };
    let (start, end) = (span.end, group[0].span.start);
    let between = unit.sources.text_of(Span { start, end });
    let comment = unit
        .calculus()
        .map_or("", |own| own.about().dialect.comment);
    let starts_item = |line: &str| {
        line.starts_with(|first: char| !first.is_whitespace() && !")]}⟧".contains(first))
            && !line.starts_with(comment)
    };
    !between.lines().skip(1).any(starts_item) && group.iter().any(|own| own.expects(error))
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
