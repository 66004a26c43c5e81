//! Marking: a submission's definitions against the teacher's expectations.

mod assembly;
mod folder;
mod items;
pub(crate) mod report;

use std::path::Path;
use std::time::{Duration, Instant};

use calculi_core::deadline::enforce;
use calculi_core::{Diagnostic, Source, Sources, Span, limits};

use crate::expectation::{self, Expectation};
use crate::failure::{Failure, usage};
use crate::input::Job;
use crate::options::Global;
use assembly::Assembly;
pub(crate) use folder::Folder;
use items::Item;

/// The characters of a result that a report quotes.
const LONGEST_QUOTATION: usize = 200;

/// The teacher's file.
pub(crate) struct Tests {
    job: Job,
    items: Vec<Item>,
    /// Where each expectation is, and then each written reduction.
    asked: Vec<Span>,
}

/// How a submission fared as a whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Condition {
    Marked,
    Empty,
    Broken,
    Limit,
}

/// One expectation, and what a submission made of it.
#[derive(Debug)]
struct Answer {
    line: usize,
    /// The term and the expectation, as the tests have them.
    question: String,
    is_met: bool,
    is_out_of_time: bool,
    actual: String,
}

/// One submission's marks.
#[derive(Debug)]
pub(crate) struct Row {
    file: String,
    condition: Condition,
    reasons: Vec<String>,
    answers: Vec<Answer>,
}

impl Row {
    pub(crate) fn passed(&self) -> usize {
        self.answers.iter().filter(|answer| answer.is_met).count()
    }

    pub(crate) fn failed(&self) -> usize {
        self.answers.len() - self.passed()
    }
}

impl Tests {
    pub(crate) fn new(job: Job) -> Result<Tests, Failure> {
        let expectations = expectation::read(&job).map_err(|error| job.refusal(error))?;
        let written = job.main_source().into_iter().flat_map(Source::reductions);
        let asked = Vec::from_iter(expectations.iter().map(|own| own.span).chain(written));
        let mut tests = Tests {
            job,
            items: Vec::new(),
            asked,
        };
        if tests.asked.is_empty() {
            let error = usage(format!("{} has no expectation", tests.source().name()));
            let hint = "put a comment such as `-- expect value: 3` after a term";
            return Err(error.hint(hint).into());
        }
        tests.refuse_syntax_errors()?;
        tests.items = items::of(&tests.job.sources, tests.job.calculus);
        Ok(tests)
    }

    /// The tests may lack names, which submissions define. No submission can mend their syntax
    /// or their imports.
    fn refuse_syntax_errors(&self) -> Result<(), Failure> {
        if let Err(Failure::Refused {
            mut diagnostics, ..
        }) = self.job.load(&Default::default())
        {
            diagnostics.retain(|error| matches!(error.code, "syntax" | "import"));
            Diagnostic::unless_any(diagnostics, ()).map_err(|errors| self.job.refusal(errors))?;
        }
        Ok(())
    }

    fn source(&self) -> &Source {
        let first = self.job.main_source();
        first.expect("the job was read from a file")
    }

    /// A submission with the files that it imports: from its own folder, or else those of the tests.
    pub(crate) fn with_imports(&self, submission: Source, folder: &Folder) -> Sources {
        let handed_out = |path: &Path| {
            let mut imported = self.job.sources.iter().filter(|own| own.is_imported());
            imported.find(|own| Path::new(own.name()).file_name() == path.file_name())
        };
        let mut read = |path: &Path| {
            let copy = |own: &Source| Source::new(path.display().to_string(), own.text());
            folder
                .read(path)
                .or_else(|error| handed_out(path).map(copy).ok_or(error))
        };
        let mut sources = Sources::default();
        sources.push_importing(submission, self.job.calculus, &mut read);
        sources
    }

    /// Marks one submission, which may have failed to be read.
    pub(crate) fn mark(
        &self,
        file: String,
        submission: Result<Sources, Diagnostic>,
        global: &Global,
    ) -> Row {
        let mut row = Row {
            file,
            condition: Condition::Marked,
            reasons: Vec::new(),
            answers: self
                .asked
                .iter()
                .map(|&span| self.unanswered(span))
                .collect(),
        };
        let marked = submission.and_then(|source| self.examine(&source, &mut row, global));
        if let Err(error) = marked {
            row.condition = match error.code {
                "limit" | "too-large" => Condition::Limit,
                _ => Condition::Broken,
            };
            row.reasons.push(error.message);
        }
        let first_failure = row.answers.iter().find(|answer| !answer.is_met);
        if let (Condition::Marked, Some(Answer { line, actual, .. })) =
            (row.condition, first_failure)
        {
            row.reasons
                .push(format!("the test on line {line} got {actual}"));
        }
        row
    }

    fn unanswered(&self, span: Span) -> Answer {
        let source = self.source();
        let before = |item: &&Item| item.is_term() && item.span.start <= span.start;
        let term = self.items.iter().rfind(before);
        let term = term.map_or("", |item| self.job.sources.text_of(item.span));
        let is_reduction = source.reductions().any(|own| own == span);
        let term = if is_reduction { "" } else { term };
        let question = format!("{term} {}", self.job.sources.text_of(span));
        Answer {
            line: source.locate(span).line,
            question: quotation(&question),
            is_met: false,
            is_out_of_time: false,
            actual: "nothing, since it was not run".to_owned(),
        }
    }

    fn examine(
        &self,
        submission: &Sources,
        row: &mut Row,
        global: &Global,
    ) -> Result<(), Diagnostic> {
        let time = global.timeout.unwrap_or(limits::TIME);
        let started = Instant::now();
        let bare = Job {
            patience: within(time, global).patience(),
            ..self.job.clone()
        };
        let assemble = || {
            let mut assembly = Assembly::new(self, submission);
            let job = assembly.load(&bare);
            (assembly, job)
        };
        let (mut assembly, job) = enforce(&bare.patience, assemble)
            .map_err(|limit| crate::failure::abandoned("loading the program", limit))?;
        if assembly.is_empty() {
            row.condition = Condition::Empty;
            row.reasons
                .push("the file is empty, or all comments".to_owned());
        } else {
            row.reasons.append(&mut assembly.remarks);
        }
        if assembly.is_broken {
            row.condition = Condition::Broken;
        }
        let job = job?;
        let expectations = self.expectations_in(&job)?;
        let share = time / row.answers.len() as u32;
        let (expected, written) = row.answers.split_at_mut(expectations.len());
        answer_reductions(written, &job, &within(share, global))?;
        let mut pending: Vec<(Expectation, &mut Answer)> =
            expectations.into_iter().zip(expected).collect();
        let mut asked = self.asked.iter();
        pending.retain(|_| {
            asked
                .next()
                .is_some_and(|span| !assembly.lacks_term_before(span.start))
        });
        share_time(
            pending,
            &job,
            time.saturating_sub(started.elapsed()),
            global,
        );
        let late = row
            .answers
            .iter()
            .filter(|answer| answer.is_out_of_time)
            .count();
        if late > 0 {
            row.condition = Condition::Limit;
            let late = calculi_core::counted(late as u64, "test");
            row.reasons.push(format!(
                "{late} reached a limit, of {time:?} for the whole file or of steps"
            ));
        }
        Ok(())
    }

    /// The expectations, at their places in the last file of an assembled program.
    fn expectations_in(&self, job: &Job) -> Result<Vec<Expectation>, Diagnostic> {
        let mut expectations = expectation::read(&self.job)?;
        if let Some(last) = job.sources.iter().last() {
            for expectation in &mut expectations {
                expectation.span = last.span(self.source().range(expectation.span));
            }
        }
        Ok(expectations)
    }
}

/// Each step of a reduction gets the time of `global`.
fn answer_reductions(answers: &mut [Answer], job: &Job, global: &Global) -> Result<(), Diagnostic> {
    for (answer, reduction) in answers
        .iter_mut()
        .zip(crate::reductions::check(job, global)?)
    {
        answer.is_met = reduction.fault.is_none();
        answer.actual = "a reduction that holds".to_owned();
        if let Some(fault) = reduction.fault {
            answer.is_out_of_time = fault.code == "limit";
            answer.actual = quotation(&format!("{}: {fault}", fault.code));
        }
    }
    Ok(())
}

fn within(time: Duration, global: &Global) -> Global {
    Global {
        timeout: Some(time),
        ..global.clone()
    }
}

/// Gives each expectation an equal share of the time, so that an endless one starves no other.
/// Those that need more then share what is left, for as long as that is more.
fn share_time(
    mut pending: Vec<(Expectation, &mut Answer)>,
    job: &Job,
    time: Duration,
    global: &Global,
) {
    let started = Instant::now();
    let mut last_share = Duration::ZERO;
    while !pending.is_empty() {
        let share = time.saturating_sub(started.elapsed()) / pending.len() as u32;
        if share <= last_share && !last_share.is_zero() {
            return;
        }
        last_share = share.max(Duration::from_millis(1));
        let global = within(last_share, global);
        pending.retain_mut(|(expectation, answer)| {
            // Loading and printing are outside an evaluation's share, and so need a bound of their own.
            if started.elapsed() > time.saturating_mul(2).max(Duration::from_secs(1)) {
                answer.is_out_of_time = true;
                return false;
            }
            let begun = Instant::now();
            let seen = expectation.observe(job, &global);
            answer.is_met = expectation.is_met_by(&seen, job);
            answer.is_out_of_time = !answer.is_met && seen.kind_name() == "limit";
            let text = if global.ascii {
                &seen.ascii
            } else {
                &seen.text
            };
            answer.actual = quotation(&format!("{}: {text}", seen.kind_name()));
            answer.is_out_of_time && begun.elapsed() >= last_share
        });
    }
}

/// The text on one line, cut short if it is long.
fn quotation(text: &str) -> String {
    let words = text.split_whitespace().take(LONGEST_QUOTATION);
    let line = words.collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(LONGEST_QUOTATION) {
        Some((end, _)) => format!("{}...", &line[..end]),
        None => line,
    }
}
