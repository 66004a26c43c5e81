//! `calculi equal`

use std::path::PathBuf;

use calculi_core::{About, Effect, Equality, Evaluation, Outcome, Program, Settings, Span};
use clap::Args;
use serde_json::json;

use super::results::Results;
use crate::applicability::{Question, refuse, view_effect};
use crate::console::Console;
use crate::failure::{Done, Status, usage};
use crate::input::{Input, Job};
use crate::options::{Format, Global, RunOptions};
use crate::render::json;

const QUOTED_CHARACTERS: usize = 200;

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
    /// Read λ in this notation: standard, letters, debruijn, blc or elsa
    #[arg(long, value_name = "NAME")]
    notation: Option<calculi_lambda::Notation>,
    #[command(flatten)]
    options: RunOptions,
}

impl Equal {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json])?;
        let at = ("--at", !self.options.at.is_empty());
        refuse(&[at], "on `equal`, whose terms are A and B")?;
        let (files, terms) = self.arguments.split_at(self.arguments.len() - 2);
        let input = Input {
            files: files.iter().map(PathBuf::from).collect(),
            text: self
                .text
                .clone()
                .or_else(|| files.is_empty().then(String::new)),
            term: None,
            notation: self.notation,
        };
        let job = input.job(global)?.at(terms);
        let settings = self.options.settings();
        let mut results = Results::new(console);
        let Some(program) = results.load(&job, &settings, Question::Equality) else {
            return results.finish(global, []);
        };
        let [span, _] = program.terms()[..] else {
            return Err(job.refusal(usage("A and B must each be one term")));
        };
        let mut equal = None;
        let compare = |results: &mut Results, program: &mut dyn Program, _, span| {
            let equality = if is_by_text(job.calculus.about(), &settings) {
                compare_texts(program, global)
            } else {
                program.equal(0, 1, &mut global.budget())
            };
            equal = report(results, &job, span, equality, global.ascii)?;
            Ok(())
        };
        results.answer_each(global, (&job, &settings), program, vec![(0, span)], compare)?;
        results.finish(global, [("equal", json!(equal))])
    }
}

/// Whether the options make `run` show something other than a term.
fn is_by_text(about: &About, settings: &Settings) -> bool {
    match view_effect(about, settings) {
        None => settings.decode.is_some() || settings.depth.is_some(),
        Some(effect) => matches!(effect, Effect::General | Effect::Export),
    }
}

/// Compares what `run` shows of the two terms.
fn compare_texts(program: &mut dyn Program, global: &Global) -> Equality {
    let shown = [0, 1].map(|term| match program.run(term, &mut global.budget()) {
        Evaluation {
            outcome: Outcome::Value(_),
            value: Some(value),
            ..
        } => Ok(value),
        other => Err(other.outcome),
    });
    match shown {
        [Ok(left), Ok(right)] if left.unfolded().to_string() == right.unfolded().to_string() => {
            Equality::Equal
        }
        [Ok(_), Ok(_)] if program.identical(0, 1) => Equality::Equal,
        [Ok(left), Ok(right)] => {
            let [left, right] = [left, right].map(|value| value.excerpt(QUOTED_CHARACTERS));
            Equality::Different(format!("the results are {left} and {right}"))
        }
        [Ok(_), Err(Outcome::Diverges(_))] | [Err(Outcome::Diverges(_)), Ok(_)] => {
            Equality::Different("one has a result and the other diverges".to_owned())
        }
        [Err(outcome), _] | [_, Err(outcome)] => Equality::Unknown(outcome),
    }
}

/// Shows the answer, and returns it if it is known.
fn report(
    results: &mut Results,
    job: &Job,
    span: Span,
    equality: Equality,
    ascii: bool,
) -> std::io::Result<Option<bool>> {
    let compared = Outcome::Value("comparison");
    let (outcome, equal, mut line) = match equality {
        Equality::Different(reason) => {
            results.status.include(Status::Fault);
            (compared, Some(false), format!("different: {reason}"))
        }
        Equality::Unknown(outcome) => {
            let reason = outcome.reason().unwrap_or_default();
            let line = format!("unknown: {}: {reason}", outcome.status());
            (outcome, None, line)
        }
        _ => (compared, Some(true), "equal".to_owned()),
    };
    if ascii {
        line = job.calculus.about().dialect.in_ascii(&line);
    }
    results.note(job, &outcome);
    if results.console.is_json() {
        let mut entry = json::outcome(&outcome);
        entry["equal"] = json!(equal);
        entry["summary"] = json!(line);
        results.add(job, span, entry);
    } else {
        results.line(&line)?;
    }
    Ok(equal)
}
