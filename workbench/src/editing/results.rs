//! What shows only by running: each term's value, and whether each expectation and each written
//! reduction holds.

use std::time::Duration;

use calculi_core::deadline::enforce;
use calculi_core::{Evaluation, Limit, Outcome, Program, Settings, Span};

use super::findings::{Findings, Hint};
use super::workspace::{Content, Unit};
use super::{Edit, checks, on_one_line, shortened, theorems};
use crate::expectation::{self, Expectation, Loaded};
use crate::input::Job;
use crate::options::Global;
use crate::reductions;

/// All get this much time first, so that none waits long for one that diverges.
const FIRST_TRY: Duration = Duration::from_millis(10);
/// The time that a term then gets, unless `--timeout` says otherwise.
const TERM_TIME: Duration = Duration::from_secs(1);
const LONGEST_DETAIL: usize = 2_000;

/// Runs all that there is to run, and gives `tell` the results before each long wait and at the end.
pub(crate) fn find(unit: &Unit, global: &Global, tell: &mut dyn FnMut(&Findings)) {
    let mut results = Findings::default();
    match &unit.content {
        Content::Program(job) => {
            let expectations = expectation::read(job).ok().filter(|_| !unit.is_foreign());
            let runner = Runner {
                unit,
                job,
                global,
                expectations: &expectations.unwrap_or_default(),
                terms: Vec::new(),
                program: None,
                observed: None,
                results: &mut results,
            };
            runner.run(tell);
        }
        Content::Definition(slot) => {
            tell(&results);
            theorems::search(unit, &slot.get(), global, &mut results, tell);
        }
        _ => {}
    }
    tell(&results);
}

#[derive(Clone, Copy)]
enum Task {
    Term(usize, Span),
    Expectation(usize),
    Reductions,
}

struct Runner<'a> {
    unit: &'a Unit,
    job: &'a Job,
    global: &'a Global,
    expectations: &'a [Expectation],
    terms: Vec<Span>,
    program: Option<Box<dyn Program>>,
    observed: Loaded,
    results: &'a mut Findings,
}

impl Runner<'_> {
    fn run(mut self, tell: &mut dyn FnMut(&Findings)) {
        match self
            .job
            .load(&Settings::default())
            .map_err(checks::errors_of)
        {
            Ok(program) => (self.terms, self.program) = (program.terms(), Some(program)),
            Err(errors) if checks::is_meant(&errors, self.expectations) => {}
            // It has its errors, and each expectation would only repeat the first.
            Err(_) => return,
        }
        let terms = self.terms.iter().copied().enumerate();
        let own = terms.filter(|&(_, span)| self.unit.owns(span) && span.start < span.end);
        let mut tasks: Vec<Task> = own.map(|(term, span)| Task::Term(term, span)).collect();
        tasks.extend((0..self.expectations.len()).map(Task::Expectation));
        let has_reductions = self.unit.source().reductions().next().is_some();
        tasks.extend(has_reductions.then_some(Task::Reductions));
        let mut slow = Vec::new();
        for task in tasks {
            if !self.attempt(task, Some(FIRST_TRY)) {
                slow.push(task);
                if slow.len().is_power_of_two() && slow.len() > 4 {
                    tell(self.results);
                }
            }
        }
        for task in slow {
            tell(self.results);
            self.attempt(task, None);
        }
        tell(self.results);
        self.warn();
    }

    /// Adds the warnings that take longer to find than the first check had.
    fn warn(&mut self) {
        let time = self.global.timeout.unwrap_or(TERM_TIME);
        if let Some(mut program) = self.take_program() {
            let found = checks::warnings(&mut *program, &mut self.global.budget().with_time(time));
            let own = found
                .into_iter()
                .filter_map(|own| checks::brought_home(self.unit, own));
            self.results.diagnostics.extend(own);
        }
    }

    fn take_program(&mut self) -> Option<Box<dyn Program>> {
        let kept = self.program.take();
        kept.or_else(|| self.job.load(&Settings::default()).ok())
    }

    /// Tells whether the task is settled. With a `brief` time, one that runs out of it is not.
    fn attempt(&mut self, task: Task, brief: Option<Duration>) -> bool {
        if self.global.cancel.is_cancelled() {
            return true;
        }
        let usual = match task {
            Task::Term(..) => self.global.timeout.or(Some(TERM_TIME)),
            Task::Expectation(_) | Task::Reductions => self.global.timeout,
        };
        let global = Global {
            timeout: brief.into_iter().chain(usual).min(),
            ..self.global.clone()
        };
        match task {
            Task::Term(term, span) => {
                let (hint, outcome) = self.evaluate(term, span, &global);
                if brief.is_some() && checks::is_out_of_time(&outcome) {
                    return false;
                }
                self.record(term, hint, outcome);
            }
            Task::Reductions => return self.follow_reductions(&global, brief.is_some()),
            Task::Expectation(number) => return self.check(number, &global, brief.is_some()),
        }
        true
    }

    fn evaluate(&mut self, term: usize, span: Span, global: &Global) -> (Hint, Outcome) {
        let loaded = self.take_program();
        let answer = || {
            let mut program = loaded.ok_or(Limit::Cancelled)?;
            let evaluation = program.run(term, &mut global.budget());
            let hint = self.hint(span, &evaluation);
            Ok((program, hint, evaluation.outcome))
        };
        match enforce(&global.patience_for_answer(), answer).flatten() {
            Ok((program, hint, outcome)) => {
                // A stopped evaluation may have left much behind.
                self.program = (!matches!(outcome, Outcome::Limit(_))).then_some(program);
                (hint, outcome)
            }
            Err(limit) => (self.hint(span, &Evaluation::new(limit)), limit.into()),
        }
    }

    fn hint(&self, span: Span, evaluation: &Evaluation) -> Hint {
        let text = |doc| shortened(&on_one_line(doc, self.global.ascii), LONGEST_DETAIL);
        let (outcome, dialect) = (&evaluation.outcome, self.job.calculus.about().dialect);
        let note = |reason: String| {
            let note = shortened(&format!("{}: {reason}", outcome.status()), LONGEST_DETAIL);
            if self.global.ascii {
                dialect.in_ascii(&note)
            } else {
                note
            }
        };
        Hint {
            span,
            value: evaluation
                .value
                .as_ref()
                .filter(|_| outcome.is_value())
                .map(text),
            ty: evaluation.ty.as_ref().map(text),
            note: outcome.reason().map(note),
        }
    }

    fn record(&mut self, term: usize, hint: Hint, outcome: Outcome) {
        if let Outcome::Error(error) = outcome {
            let error = checks::of_term(error, &self.terms[term..], self.expectations);
            let error = error.and_then(|error| checks::brought_home(self.unit, error));
            if error.is_some() {
                return self.results.diagnostics.extend(error);
            }
        }
        self.results.hints.push(hint);
    }

    fn follow_reductions(&mut self, global: &Global, is_brief: bool) -> bool {
        let checked = reductions::check(self.job, global).unwrap_or_default();
        let mut faults = checked.iter().filter_map(|own| own.fault.as_ref());
        if is_brief && faults.any(|fault| fault.code == "limit") {
            return false;
        }
        let written = calculi_core::reductions::parts(self.job.calculus, self.unit.source());
        for (reduction, parts) in checked.into_iter().zip(written) {
            let steps = parts.arrows.into_iter().zip(reduction.steps);
            self.results.steps.extend(steps);
            let Some(fault) = reduction.fault else {
                self.results.hints.push(Hint {
                    span: reduction.span,
                    value: None,
                    ty: None,
                    note: Some("holds".to_owned()),
                });
                continue;
            };
            // A faulty definition fails every reduction.
            let fault = checks::brought_home(self.unit, fault);
            let fault = fault.filter(|fault| !self.results.diagnostics.contains(fault));
            self.results.diagnostics.extend(fault);
        }
        true
    }

    fn check(&mut self, number: usize, global: &Global, is_brief: bool) -> bool {
        let expectation = &self.expectations[number];
        let mut seen = expectation.observe_after(&mut self.observed, self.job, global);
        if is_brief && (seen.is_limit() || seen.text.starts_with("limit:")) {
            return false;
        }
        if !expectation.is_met_by(&seen, self.job) {
            if global.ascii {
                seen.text = seen.ascii.clone();
            }
            let marker = self.job.calculus.about().dialect.comment;
            self.results.blessings.push(Edit {
                span: expectation.span,
                text: format!("{marker} {}", expectation.blessed(&seen)),
            });
            seen.text = shortened(&seen.text, LONGEST_DETAIL);
            self.results.diagnostics.push(expectation.unmet(&seen));
        }
        true
    }
}
