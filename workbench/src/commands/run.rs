//! `calculi run`

use clap::Args;

use super::results::Results;
use crate::console::Console;
use crate::failure::Done;
use crate::input::Input;
use crate::options::{Format, Global, RunOptions};
use crate::render::json;

/// Check types where there are any, and evaluate
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi run corpus/lambda/factorial.lam --as nat")]
pub(crate) struct Run {
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    options: RunOptions,
}

impl Run {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json])?;
        let jobs = self.input.jobs(global)?;
        let has_headings = jobs.len() > 1 && !console.is_json();
        let mut results = Results::new(console);
        for job in jobs {
            let job = job.at(&self.options.at);
            let text = results.text(&job);
            if let Some(source) = job.sources.iter().next().filter(|_| has_headings) {
                results.line(&text.comment(source.name()))?;
            }
            let Some(mut program) = results.load(&job, &self.options.settings()) else {
                continue;
            };
            for (term, span) in results.terms(&job, &*program).into_iter().enumerate() {
                let evaluation = program.run(term, &mut global.budget());
                results.note(&job, &evaluation.outcome);
                if results.console.is_json() {
                    results.add(
                        &job,
                        span,
                        json::evaluation(&evaluation, results.console.flat_style()),
                    );
                } else {
                    results.line(&text.evaluation(&evaluation))?;
                }
            }
        }
        results.finish([])
    }
}
