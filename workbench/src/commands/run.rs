//! `calculi run`

use calculi_core::{Doc, Program};
use clap::Args;

use super::results::Results;
use crate::applicability::Question;
use crate::console::Console;
use crate::failure::Done;
use crate::input::{Input, unshared};
use crate::options::{Format, Global, RunOptions};
use crate::render::{json, latex};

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
        console.accept(&[Format::Text, Format::Json, Format::Latex])?;
        let jobs = self.input.jobs(global)?;
        let has_headings = jobs.len() > 1 && console.format == Format::Text;
        let mut settings = self.options.settings();
        settings.finds_equals = true;
        let mut results = Results::new(console);
        unshared::warn(&jobs, results.console);
        for job in jobs {
            let job = job.at(&self.options.at);
            let text = results.text(&job);
            if let Some(source) = job.main_source().filter(|_| has_headings) {
                results.line(&text.comment(source.name()))?;
            }
            let Some(program) = results.load(&job, &settings, Question::Result) else {
                continue;
            };
            let terms = results.terms(&job, &*program)?;
            let run = |results: &mut Results, program: &mut dyn Program, term, span| {
                let mut evaluation = program.run(term, &mut global.budget());
                if !results.console.is_json() {
                    evaluation.value = evaluation.value.as_ref().map(Doc::unfolded);
                }
                results.note(&job, &evaluation.outcome);
                match results.console.format {
                    Format::Json => results.add(
                        &job,
                        span,
                        json::evaluation(&evaluation, results.console.json_style()),
                    ),
                    Format::Latex => results.part(latex::evaluation(&evaluation)),
                    _ => results.line(&text.evaluation(&evaluation))?,
                }
                Ok(())
            };
            results.answer_each(global, (&job, &settings), program, terms, run)?;
        }
        results.finish(global, [])
    }
}
