//! `calculi trace`

use calculi_core::{Limit, TraceStep, limits};
use clap::Args;

use super::results::Results;
use crate::console::Console;
use crate::failure::Done;
use crate::input::Input;
use crate::options::{Format, Global, RunOptions};
use crate::render::json;

/// Nobody reads further than this, and `--fuel` raises it.
const DEFAULT_STEPS: u64 = 100_000;

/// Show each step with its rule and redex
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi trace -e '(\\x. x x) (\\y. y)' --strategy name")]
pub(crate) struct Trace {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    options: RunOptions,
}

impl Trace {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json])?;
        let job = self.input.job(global)?.at(&self.options.at);
        let (is_json, style) = (console.is_json(), console.flat_style());
        let mut results = Results::new(console);
        let Some(mut program) = results.load(&job, &self.options.settings()) else {
            return results.finish([]);
        };
        let text = results.text(&job);
        for (term, span) in results.terms(&job, &*program).into_iter().enumerate() {
            if term > 0 && !is_json {
                results.console.line("")?;
            }
            let (mut steps, mut count, mut bytes) = (Vec::new(), 0, 0);
            let mut written = Ok(());
            let mut show = |step: TraceStep| {
                count += 1;
                if is_json {
                    let step = json::trace_step(&step, style);
                    bytes += step.to_string().len();
                    steps.push(step);
                } else {
                    let step = text.trace_step(count, &step);
                    bytes += step.len();
                    written = results.line(&step);
                }
                match written {
                    Err(_) => Err(Limit::Cancelled),
                    Ok(()) if bytes > limits::OUTPUT_BYTES => Err(Limit::Output),
                    Ok(()) => Ok(()),
                }
            };
            let evaluation = program.trace(term, &mut global.budget_of(DEFAULT_STEPS), &mut show);
            written?;
            results.note(&job, &evaluation.outcome);
            if is_json {
                let mut entry = json::evaluation(&evaluation, style);
                entry["trace"] = steps.into();
                results.add(&job, span, entry);
            } else {
                results.line(&text.evaluation(&evaluation))?;
            }
        }
        results.finish([])
    }
}
