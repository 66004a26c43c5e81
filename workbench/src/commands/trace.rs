//! `calculi trace`

use std::ops::RangeInclusive;

use calculi_core::{
    Diagnostic, Doc, Evaluation, Limit, Outcome, Program, TraceStep, counted, limits,
};
use clap::Args;
use serde_json::{Value, json};

use super::results::Results;
use crate::applicability::Question;
use crate::console::Console;
use crate::failure::Done;
use crate::input::Input;
use crate::options::{Format, Global, RunOptions};
use crate::render::{html, json, latex};

/// Nobody reads further than this, and `--fuel` raises it.
const DEFAULT_STEPS: u64 = 100_000;
const STEPS_IN_LATEX: u64 = 2_000;

/// Show each step with its rule and redex
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi trace -e '(\\x. x x) (\\y. y)' --strategy name")]
pub(crate) struct Trace {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    options: RunOptions,
    /// Show only these steps, counted from 1: `7`, `7..20`, `7..` or `..20`
    #[arg(long, value_name = "RANGE", value_parser = range)]
    steps: Option<RangeInclusive<usize>>,
    /// Show the rule of each step, and no term but the last
    #[arg(long)]
    rules_only: bool,
}

fn range(text: &str) -> Result<RangeInclusive<usize>, String> {
    let ends = ["..", "-", ":"]
        .into_iter()
        .find_map(|sign| text.split_once(sign));
    let (first, last) = ends.unwrap_or((text, text));
    let number = |text: &str, open: usize| match text.trim() {
        "" if ends.is_some() => Some(open),
        digits => digits.parse().ok(),
    };
    match (number(first, 1), number(last, usize::MAX)) {
        (Some(first), Some(last)) if (1..=last).contains(&first) => Ok(first..=last),
        _ => Err("write a step or a range of them, counted from 1, such as 7 or 7..20".to_owned()),
    }
}

impl Trace {
    /// A step's JSON, with its number where that is not its place in the list.
    fn entry(&self, number: usize, mut entry: Value) -> Value {
        if self.steps.is_some() {
            entry["number"] = json!(number);
        }
        if let Some(fields) = entry.as_object_mut().filter(|_| self.rules_only) {
            fields.shift_remove("term");
        }
        entry
    }

    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json, Format::Latex, Format::Html])?;
        let job = self.input.job(global)?.at(&self.options.at);
        let (format, style) = (console.format, console.json_style());
        if format == Format::Html {
            global.refuse(&["--ascii"], "on an HTML trace")?;
        }
        let mut settings = self.options.settings();
        settings.finds_equals = true;
        let shown_steps = self.steps.clone().unwrap_or(1..=usize::MAX);
        let mut results = Results::new(console);
        let Some(program) = results.load(&job, &settings, Question::Trace) else {
            return results.finish(global, []);
        };
        let text = results.text(&job);
        let default_steps = if format == Format::Latex {
            STEPS_IN_LATEX
        } else {
            DEFAULT_STEPS
        };
        let mut bytes = 0;
        let terms = results.terms(&job, &*program)?;
        let first = terms.first().map(|&(term, _)| term);
        let trace = |results: &mut Results, program: &mut dyn Program, term, span| {
            if first != Some(term) && format == Format::Text {
                results.console.line("")?;
            }
            let (mut entries, mut parts, mut count) = (Vec::new(), Vec::new(), 0);
            let (mut written, mut next_term) = (Ok(()), None);
            let mut budget = global.budget_of(default_steps);
            let clock = budget.clone();
            let mut show = |mut step: TraceStep| {
                // Evaluators seldom look at the clock, and showing one step may take long.
                clock.check_clock()?;
                count += 1;
                if count > *shown_steps.end() {
                    next_term = Some(step.term);
                    return Err(Limit::Cancelled);
                }
                if count < *shown_steps.start() {
                    return Ok(());
                }
                if self.rules_only {
                    (step.term, step.notes, step.derivation) = (Doc::default(), Vec::new(), None);
                }
                let shown = match format {
                    Format::Json => {
                        let entry = self.entry(count, json::trace_step(&step, style));
                        let shown = entry.to_string();
                        entries.push(entry);
                        shown
                    }
                    Format::Latex => latex::trace_step(count, &step),
                    Format::Html => html::trace_step(count, &step),
                    _ => text.trace_step(count, &step),
                };
                bytes += shown.len();
                match format {
                    Format::Text => written = results.line(&shown),
                    Format::Json => {}
                    _ => parts.push(shown),
                }
                match written {
                    Err(_) => Err(Limit::Cancelled),
                    Ok(()) if bytes > limits::OUTPUT_BYTES => Err(Limit::Output),
                    Ok(()) => Ok(()),
                }
            };
            let mut evaluation = program.trace(term, &mut budget, &mut show);
            written?;
            if let Some(term) = next_term {
                let cut_short = Evaluation::new(Outcome::Value("the trace goes on"));
                evaluation = cut_short.showing(term).after(count as u64 - 1);
            } else if self.steps.is_some() && count < *shown_steps.start() {
                let message = format!(
                    "--steps shows nothing: the trace has {}",
                    counted(count, "step")
                );
                let warning = Diagnostic::warning("ignored-option", message).at(span);
                results.console.diagnose(&warning, &job.sources);
            }
            results.note(&job, &evaluation.outcome);
            match format {
                Format::Json => {
                    let mut entry = json::evaluation(&evaluation, style);
                    entry["trace"] = entries.into();
                    results.add(&job, span, entry);
                }
                Format::Latex => results.part(latex::trace(&parts, &evaluation)),
                Format::Html => {
                    results.part(html::trace(job.sources.text_of(span), &parts, &evaluation))
                }
                _ => results.line(&text.evaluation(&evaluation))?,
            }
            Ok(())
        };
        results.answer_each(global, (&job, &settings), program, terms, trace)?;
        results.finish(global, [])
    }
}
