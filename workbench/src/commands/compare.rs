//! `calculi compare`

use calculi_core::doc::Style;
use calculi_core::{Doc, Encoding, Outcome};
use calculi_translate::Options;
use clap::Args;
use serde_json::{Value, json};

use crate::comparison::Row;
use crate::comparison::translated::{Translated, compare};
use crate::console::Console;
use crate::failure::{Done, Status, usage};
use crate::input::Input;
use crate::options::{Format, Global};
use crate::render::text::table;

/// An answer is cut to this in a table. JSON has it whole.
const WIDEST_ANSWER: usize = 70;

/// Run one example in every calculus that can take it, side by side
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi compare corpus/lambda/factorial.lam --as nat")]
pub(crate) struct Compare {
    #[command(flatten)]
    input: Input,
    /// Decode each result as a number or a boolean [default: whichever the term gives]
    #[arg(long = "as", value_name = "nat|bool")]
    decode: Option<Encoding>,
    /// Compare this term, in the file's scope, in place of the file's terms
    #[arg(long, value_name = "TERM", allow_hyphen_values = true)]
    at: Vec<String>,
    /// Follow the papers where we repaired their translations
    #[arg(long)]
    as_published: bool,
}

impl Compare {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json])?;
        let job = self.input.job(global)?.at(&self.at);
        let mut options = Options::default();
        options.decode = self.decode;
        options.as_published = self.as_published;
        let compared = compare(&job, &options, &global.budget())?;
        if compared.is_empty() {
            return Err(job.refusal(usage("the program has no term to compare")));
        }
        let style = console.flat_style();
        if console.is_json() {
            let rows = compared
                .iter()
                .flat_map(|term| &term.rows)
                .map(|row| row.json(style));
            console.json(json!({"rows": rows.collect::<Value>()}))?;
        } else {
            let tables: Vec<String> = compared.iter().map(|term| describe(term, style)).collect();
            console.line(tables.join("\n\n"))?;
        }
        Ok(compared.iter().map(status).max().unwrap_or_default())
    }
}

/// A calculus that cannot take the term is no fault. One that answers otherwise is.
fn status(compared: &Translated) -> Status {
    let is_limit = |row: &Row| matches!(row.evaluation.outcome, Outcome::Limit(_));
    match Status::of(&compared.rows[0].evaluation.outcome) {
        _ if compared.disagrees() => Status::Fault,
        Status::Done if compared.rows.iter().any(is_limit) => Status::Limit,
        own => own,
    }
}

fn describe(compared: &Translated, style: Style) -> String {
    let arrow = if style.is_ascii() { " -> " } else { " → " };
    let cells = |row: &Row| {
        let route: Vec<&str> = row.via.iter().copied().chain([row.calculus]).collect();
        let outcome = &row.evaluation.outcome;
        let answer = row.answer().map_or_else(
            || outcome.status().to_owned(),
            |answer| answer.render(style),
        );
        let mut cells = vec![route.join(arrow), Doc::from(answer).excerpt(WIDEST_ANSWER)];
        if row.size > 0 {
            let time = format!("{:.2} ms", row.time.as_secs_f64() * 1e3);
            cells.extend([row.evaluation.steps.to_string(), row.size.to_string(), time]);
        }
        cells
    };
    let heading = ["route", "answer", "steps", "size", "time"]
        .map(str::to_owned)
        .to_vec();
    let rows: Vec<Vec<String>> = [heading]
        .into_iter()
        .chain(compared.rows.iter().map(cells))
        .collect();
    let reason = |row: &Row| {
        Some(format!(
            "{}: {}",
            row.calculus,
            row.evaluation.outcome.reason()?
        ))
    };
    let mut lines = vec![compared.rows[0].task.clone(), table(&rows)];
    lines.extend(compared.rows.iter().filter_map(reason));
    lines.extend(
        compared
            .disagrees()
            .then(|| "The answers differ.".to_owned()),
    );
    lines.join("\n")
}
