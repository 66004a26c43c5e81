//! `calculi equal`

use std::path::PathBuf;

use calculi_core::{Equality, Outcome};
use clap::Args;
use serde_json::json;

use super::results::Results;
use crate::console::Console;
use crate::failure::{Done, Status, usage};
use crate::input::Input;
use crate::options::{Format, Global, RunOptions};
use crate::render::json;

/// Tell whether two terms, in the scope of a file's definitions, have one normal form
#[derive(Debug, Args)]
#[command(
    override_usage = "calculi equal [OPTIONS] [FILE] <A> <B>",
    after_help = "Example:\n  calculi equal corpus/lambda/arithmetic.lam 'plus 2 2' 'times 2 2'"
)]
pub(crate) struct Equal {
    /// The file, and then the two terms
    #[arg(value_name = "FILE A B", num_args = 2.., required = true)]
    arguments: Vec<String>,
    /// The definitions as text, in place of FILE
    #[arg(
        short = 'e',
        long = "expression",
        value_name = "TEXT",
        allow_hyphen_values = true
    )]
    text: Option<String>,
    #[command(flatten)]
    options: RunOptions,
}

impl Equal {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json])?;
        let (files, terms) = self.arguments.split_at(self.arguments.len() - 2);
        let input = Input {
            files: files.iter().map(PathBuf::from).collect(),
            text: self
                .text
                .clone()
                .or_else(|| files.is_empty().then(String::new)),
            term: None,
        };
        let job = input.job(global)?.at(terms);
        let mut results = Results::new(console);
        let Some(mut program) = results.load(&job, &self.options.settings()) else {
            return results.finish(global, []);
        };
        let [span, _] = program.terms()[..] else {
            return Err(job.refusal(usage("A and B must each be one term")));
        };
        let (outcome, equal, line) = match program.equal(0, 1, &mut global.budget()) {
            Equality::Different(reason) => {
                results.status.include(Status::Fault);
                (
                    Outcome::Value("comparison"),
                    Some(false),
                    format!("different: {reason}"),
                )
            }
            Equality::Unknown(outcome) => {
                let line = format!(
                    "unknown: {}: {}",
                    outcome.status(),
                    outcome.reason().unwrap_or_default()
                );
                (outcome, None, line)
            }
            _ => (Outcome::Value("comparison"), Some(true), "equal".to_owned()),
        };
        results.note(&job, &outcome);
        if results.console.is_json() {
            let mut entry = json::outcome(&outcome);
            entry["equal"] = json!(equal);
            entry["summary"] = json!(line);
            results.add(&job, span, entry);
        } else {
            results.line(&line)?;
        }
        results.finish(global, [("equal", json!(equal))])
    }
}
