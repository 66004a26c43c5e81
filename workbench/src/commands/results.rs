//! What the commands that answer once for each term have in common.

use calculi_core::deadline::enforce;
use calculi_core::doc::Style;
use calculi_core::{Diagnostic, Evaluation, Limit, Outcome, Program, Settings, Sources, Span};
use serde_json::{Value, json};

use crate::applicability::Question;
use crate::console::Console;
use crate::failure::{Done, Failure, Status, abandoned};
use crate::input::Job;
use crate::options::{Format, Global};
use crate::render::text::Text;
use crate::render::{html, json, latex};

/// The results of one command, and its exit status so far.
pub(super) struct Results<'a> {
    pub(super) console: &'a mut Console,
    pub(super) status: Status,
    calculus: Option<&'static str>,
    entries: Vec<Value>,
    /// The parts of a LaTeX or HTML document, which is written whole at the end.
    parts: Vec<String>,
}

impl<'a> Results<'a> {
    pub(super) fn new(console: &'a mut Console) -> Self {
        Results {
            console,
            status: Status::Done,
            calculus: None,
            entries: Vec::new(),
            parts: Vec::new(),
        }
    }

    /// Loads a job, or reports why it does not load and lets the command go on to the next.
    pub(super) fn load(
        &mut self,
        job: &Job,
        settings: &Settings,
        question: Question,
    ) -> Option<Box<dyn Program>> {
        self.calculus.get_or_insert(job.name());
        let honoured = job.honour(settings, question, self.console);
        honoured
            .and_then(|()| job.load(settings))
            .map_err(|failure| self.status.include(self.console.report(&failure)))
            .ok()
    }

    /// The places of the terms to answer for, with a warning if there is none.
    pub(super) fn terms(
        &mut self,
        job: &Job,
        program: &dyn Program,
    ) -> Result<Vec<(usize, Span)>, Diagnostic> {
        let terms = job.terms(program)?;
        if terms.is_empty() {
            let hint = match job
                .sources
                .own()
                .any(|own| own.reductions().next().is_some())
            {
                true => "`calculi test` checks its reductions",
                false => "add a term after the definitions, or give one with --at",
            };
            let warning =
                Diagnostic::warning("no-terms", "the program has no term to evaluate").hint(hint);
            self.console.diagnose(&warning, &job.sources);
        }
        Ok(terms)
    }

    /// Calls `answer` for each of `terms`. One that takes too long to find or to print gets a limit
    /// for its answer, and the program is then loaded anew for the next.
    pub(super) fn answer_each(
        &mut self,
        global: &Global,
        (job, settings): (&Job, &Settings),
        program: Box<dyn Program>,
        terms: Vec<(usize, Span)>,
        mut answer: impl FnMut(&mut Self, &mut dyn Program, usize, Span) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut intact = Some(program);
        for (term, span) in terms {
            let answered = enforce(&global.patience_for_answer(), || {
                let loaded = intact.take().map_or_else(|| job.load(settings), Ok);
                let mut program = match loaded {
                    Err(_) if global.cancel.is_cancelled() => return Ok(Err(Limit::Cancelled)),
                    loaded => loaded?,
                };
                answer(self, &mut *program, term, span)?;
                intact = Some(program);
                Ok::<_, Failure>(Ok(()))
            });
            if let Err(limit) = answered.unwrap_or_else(|limit| Ok(Err(limit)))? {
                self.give_up(job, span, limit)?;
            }
        }
        Ok(())
    }

    /// Warns if the command was given `--fuel`, and took no step of it.
    pub(super) fn note_unspent_fuel(&mut self, global: &Global, steps: u64) {
        if steps == 0 && self.status == Status::Done && global.named.contains(&"--fuel") {
            let message = "--fuel has no effect here: nothing that was asked for takes a step";
            let warning = Diagnostic::warning("ignored-option", message);
            self.console.diagnose(&warning, &Sources::default());
        }
    }

    fn give_up(&mut self, job: &Job, span: Span, limit: Limit) -> std::io::Result<()> {
        let evaluation = Evaluation::new(limit);
        self.note(job, &evaluation.outcome);
        match self.console.format {
            Format::Json => self.add(job, span, json::evaluation(&evaluation, Style::text())),
            Format::Text => self.line(&self.text(job).evaluation(&evaluation))?,
            _ => {
                let error = abandoned("answering for this term", limit).at(span);
                self.console.diagnose(&error, &job.sources);
            }
        }
        Ok(())
    }

    pub(super) fn text(&self, job: &Job) -> Text {
        Text {
            about: job.calculus.about(),
            style: self.console.style,
        }
    }

    /// Counts an outcome towards the exit status, and reports it if it is an error.
    pub(super) fn note(&mut self, job: &Job, outcome: &Outcome) {
        self.status.include(Status::of(outcome));
        if let Outcome::Error(diagnostic) = outcome {
            self.console.diagnose(diagnostic, &job.sources);
        }
    }

    /// Adds an entry to the JSON document, for the term at `span`.
    pub(super) fn add(&mut self, job: &Job, span: Span, entry: Value) {
        self.entries
            .push(json::placed(entry, Some(span), &job.sources));
    }

    /// Adds a part to the LaTeX or HTML document.
    pub(super) fn part(&mut self, part: String) {
        self.parts.push(part);
    }

    pub(super) fn line(&mut self, text: &str) -> std::io::Result<()> {
        if !text.is_empty() {
            self.console.line(text)?;
        }
        self.console.flush()
    }

    /// Ends the command. `more` holds further fields of the JSON document.
    pub(super) fn finish(
        self,
        global: &Global,
        more: impl IntoIterator<Item = (&'static str, Value)>,
    ) -> Done {
        match self.console.format {
            _ if self.parts.is_empty() => {}
            Format::Html => self.console.line(html::trace_page(&self.parts))?,
            _ => self.console.line(latex::document(
                &[self.parts.join(latex::DIVIDER)],
                global.standalone,
            ))?,
        }
        if self.console.is_json() {
            let mut document = json!({"calculus": self.calculus, "diagnostics": []});
            document["results"] = self.entries.into();
            more.into_iter()
                .for_each(|(field, value)| document[field] = value);
            self.console.json(document)?;
        }
        Ok(self.status)
    }
}
