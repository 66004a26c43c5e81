//! Tasks: one problem, solved in each calculus in its own style.
//!
//! A task is a folder with a program for each calculus, and a `README.md` that states the problem
//! and has a line `Expected: 7, true` with one observation for each term of a program. A program
//! that answers otherwise by design says why in a comment that starts with `differs:`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use calculi_core::syntax::lex;
use calculi_core::{Budget, Diagnostic, Doc, Encoding, Outcome, Settings, Source};

use super::Row;
use crate::failure::{Failure, usage};
use crate::input::Job;
use crate::{calculi, corpus, files};

const BUILT_IN: &str = "corpus/shared";
const STATEMENT_FILE: &str = "README.md";

#[derive(Debug, Default)]
pub(crate) struct Task {
    pub(crate) name: String,
    pub(crate) statement: String,
    pub(crate) expected: Vec<String>,
    programs: Vec<Job>,
}

/// What one program made of a task.
pub(crate) struct Solution {
    /// All its terms together: their answers, types, steps and sizes.
    pub(crate) row: Row,
    pub(crate) program: String,
    /// Each term's answer, or its status if it has none.
    pub(crate) observations: Vec<String>,
    /// Why it answers otherwise.
    pub(crate) remark: Option<String>,
}

/// The built-in task of this name, or all of them for `all`.
pub(crate) fn built_in(name: &str) -> Result<Vec<Task>, Diagnostic> {
    let files = corpus::all()
        .into_iter()
        .map(|example| (PathBuf::from(example.path()), example.source()));
    let mut tasks = gather(files.filter(|(path, _)| path.starts_with(BUILT_IN)));
    let names: Vec<String> = tasks.iter().map(|task| task.name.clone()).collect();
    tasks.retain(|task| name == "all" || task.name == name);
    if tasks.is_empty() {
        let error = usage(format!("there is no file, folder or task called `{name}`"))
            .hint("`calculi compare` lists the tasks");
        return Err(error.suggesting(name, names.iter().map(String::as_str)));
    }
    Ok(tasks)
}

/// The tasks in a folder, which may be one itself. With no folder, the shared ones.
pub(crate) fn under(folder: Option<&Path>) -> Result<Vec<Task>, Diagnostic> {
    let folder = folder.unwrap_or(Path::new(BUILT_IN));
    let mut paths = corpus::files_under(folder)?;
    paths.retain(|path| is_statement(path) || calculi::of_file(path).is_some());
    let read = |path: PathBuf| files::read(&path).map(|source| (path, source));
    let tasks = gather(paths.into_iter().map(read).collect::<Result<Vec<_>, _>>()?);
    if tasks.is_empty() {
        return Err(usage(format!("{} holds no task", folder.display()))
            .hint("a task is a folder with a program for each calculus"));
    }
    Ok(tasks)
}

fn is_statement(path: &Path) -> bool {
    path.file_name()
        .is_some_and(|name| name.eq_ignore_ascii_case(STATEMENT_FILE))
}

fn gather(files: impl IntoIterator<Item = (PathBuf, Source)>) -> Vec<Task> {
    let mut tasks: BTreeMap<PathBuf, Task> = BTreeMap::new();
    for (path, source) in files {
        let folder = path.parent().unwrap_or(&path);
        let task = tasks.entry(folder.to_owned()).or_default();
        // A browser has no current folder.
        let named = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
        task.name = named
            .file_name()
            .unwrap_or_default()
            .to_string_lossy()
            .into();
        match calculi::of_file(&path) {
            Some((calculus, _)) => task.programs.push(Job::importing(calculus, source)),
            None if is_statement(&path) => task.state(source.text()),
            None => {}
        }
    }
    let mut tasks: Vec<Task> = tasks
        .into_values()
        .filter(|task| !task.programs.is_empty())
        .collect();
    for task in &mut tasks {
        task.programs
            .sort_by_key(|job| calculi::names().iter().position(|name| *name == job.name()));
    }
    tasks
}

impl Task {
    fn state(&mut self, text: &str) {
        let mut words = Vec::new();
        for line in text.lines().filter(|line| !line.starts_with('#')) {
            match line.trim().strip_prefix("Expected:") {
                Some(expected) => {
                    self.expected = expected
                        .split(',')
                        .map(|one| one.trim().trim_matches('`').to_owned())
                        .collect()
                }
                None => words.extend(line.split_whitespace()),
            }
        }
        self.statement = words.join(" ");
    }

    pub(crate) fn solve(&self, budget: &Budget) -> Vec<Solution> {
        self.programs
            .iter()
            .map(|job| self.run(job, budget))
            .collect()
    }

    /// Whether a solution gives the expected observations, if any are stated.
    pub(crate) fn is_met_by(&self, solution: &Solution) -> bool {
        solution.observations == self.expected
            || (self.expected.is_empty() && solution.row.answer().is_some())
    }

    fn run(&self, job: &Job, budget: &Budget) -> Solution {
        let terms = job
            .load(&Settings::default())
            .map(|program| program.terms().len());
        let rows: Result<Vec<Row>, Failure> = terms.and_then(|terms| {
            (0..terms)
                .map(|term| self.observe(job, term, budget))
                .collect()
        });
        let mut rows = rows.unwrap_or_else(|failure| {
            vec![Row::refused(&self.name, job.name(), failure.into_first())]
        });
        if rows.is_empty() {
            let error = Diagnostic::error("no-terms", "the program has no term to evaluate");
            rows.push(Row::refused(&self.name, job.name(), error));
        }
        let observed = |row: &Row| {
            row.answer().map_or_else(
                || row.evaluation.outcome.status().to_owned(),
                Doc::to_string,
            )
        };
        Solution {
            observations: rows.iter().map(observed).collect(),
            row: together(rows, tokens(job)),
            program: job.sources.own().map(Source::text).collect(),
            remark: remark(job),
        }
    }

    /// Runs one term, and decodes it as the kind of thing that is expected if it is one.
    fn observe(&self, job: &Job, term: usize, budget: &Budget) -> Result<Row, Failure> {
        let encodings: &[Encoding] = match self.expected.get(term).map(String::as_str) {
            Some("true" | "false") => &[Encoding::Bool],
            Some(number) if number.parse::<u128>().is_ok() => &[Encoding::Nat],
            Some(_) => &[],
            None => &[Encoding::Nat, Encoding::Bool],
        };
        Ok(Row::decoding(&self.name, job, term, encodings, budget)?.0)
    }
}

/// One row for several terms. It has the outcome of the first that has no answer.
fn together(mut rows: Vec<Row>, size: u64) -> Row {
    let list = |docs: Vec<Doc>| (!docs.is_empty()).then(|| Doc::join(docs, ", ".into()));
    let answers = list(rows.iter().filter_map(Row::answer).cloned().collect());
    let types = list(
        rows.iter()
            .filter_map(|row| row.evaluation.ty.clone())
            .collect(),
    );
    let steps = rows.iter().map(|row| row.evaluation.steps).sum();
    let time = rows.iter().map(|row| row.time).sum();
    let failed = rows
        .iter()
        .position(|row| !matches!(row.evaluation.outcome, Outcome::Value(_)));
    let mut row = Row {
        size,
        time,
        ..rows.swap_remove(failed.unwrap_or(0))
    };
    (
        row.evaluation.value,
        row.evaluation.ty,
        row.evaluation.steps,
    ) = (answers, types, steps);
    row
}

/// The size of a program in the one unit that all the calculi have.
fn tokens(job: &Job) -> u64 {
    let dialect = job.calculus.about().dialect;
    let count = |source| lex(source, dialect).tokens.len() as u64;
    job.sources.iter().map(count).sum()
}

fn remark(job: &Job) -> Option<String> {
    let dialect = job.calculus.about().dialect;
    let mut comments = job
        .sources
        .iter()
        .flat_map(|source| lex(source, dialect).comments);
    comments.find_map(|span| {
        let comment = job.sources.text_of(span)[dialect.comment.len()..].trim();
        Some(comment.strip_prefix("differs:")?.trim().to_owned())
    })
}
