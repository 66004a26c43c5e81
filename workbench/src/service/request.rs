//! From a request to a command line, so that the page and the terminal do the same work.

use std::cell::RefCell;
use std::io::{self, Write};
use std::num::NonZeroUsize;
use std::rc::Rc;

use calculi_core::doc::Style;
use calculi_core::rewriting::Move;
use calculi_core::{Diagnostic, Source};
use clap::Parser;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use super::about;
use crate::applicability::{Question, refuse};
use crate::console::Console;
use crate::definitions::{self, Lease, Reach};
use crate::failure::{Done, Status, usage};
use crate::input::Job;
use crate::options::{Global, RunOptions};
use crate::render::json;
use crate::{calculi, cli, imports};

pub(crate) const COMMANDS: [&str; 10] = [
    "define",
    "run",
    "type",
    "trace",
    "graph",
    "translate",
    "compare",
    "check",
    "step",
    "test",
];

/// The flags that a request may set. None of them names a file.
#[rustfmt::skip]
const OPTIONS: [&str; 24] = [
    "at", "term", "strategy", "machine", "as", "show", "depth", "with", "without", "fuel", "derivation",
    "kind", "to", "verify", "as-published", "seed", "size", "cases", "task", "mutate",
    "unfold", "steps", "rules-only", "notation",
];

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Request {
    calculus: Option<String>,
    program: Option<String>,
    /// The text of a `.rules` file, whose calculus is known during this request.
    definition: Option<String>,
    /// The command's flags, by their long names.
    #[serde(default)]
    options: Map<String, Value>,
    /// For `check`: the id of one claim.
    claim: Option<String>,
    /// For `step`.
    #[serde(default)]
    moves: Vec<Move>,
    /// With this, terms come as HTML, wrapped to so many columns.
    html_width: Option<usize>,
}

#[derive(Clone, Default)]
struct Buffer(Rc<RefCell<Vec<u8>>>);

impl Write for Buffer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[derive(Debug, Parser)]
#[command(no_binary_name = true)]
struct Step {
    #[arg(long, conflicts_with = "at")]
    term: Option<NonZeroUsize>,
    #[command(flatten)]
    options: RunOptions,
}

impl Request {
    /// The JSON document of `command`. It has the warning `overdue` if it was cancelled.
    pub(crate) fn answer(
        &self,
        command: &str,
        global: Global,
        overdue: Option<Diagnostic>,
    ) -> Vec<u8> {
        let buffer = Buffer::default();
        let style = self.html_width.map_or(Style::text(), |width| {
            Style::html().width(width.clamp(20, 400))
        });
        let mut console = Console::json_to(buffer.clone(), style.ascii(global.ascii));
        console.if_cancelled = overdue.map(|warning| (global.cancel.clone(), warning));
        let source = self
            .definition
            .as_deref()
            .map(|text| Source::new("<definition>", text));
        let defined = source
            .map(|source| definitions::lend(source, Reach::BuiltIn))
            .transpose();
        let done = defined.and_then(|lease| {
            let defined = lease.as_ref().map(Lease::slot);
            definitions::with_requested(defined, || self.execute(command, global, &mut console))
        });
        console.finish(done);
        buffer.0.take()
    }

    fn execute(&self, command: &str, mut global: Global, console: &mut Console) -> Done {
        let claim = ("`claim`", self.claim.is_some() && command != "check");
        let moves = ("`moves`", !self.moves.is_empty() && command != "step");
        refuse(&[claim, moves], &format!("on `{command}`"))?;
        let served = global
            .calculus
            .as_deref()
            .filter(|_| self.definition.is_none());
        let calculus = self
            .calculus
            .as_deref()
            .or(served)
            .map_or(Ok(calculi::usual()), calculi::named)?;
        let program = Source::new("<inline>", self.program.as_deref().unwrap_or_default());
        let job = Job::new(calculus, imports::from_built_in(calculus, program));
        let mut arguments = self.flags()?;
        match command {
            "step" => return self.step(job, &arguments, &global, console),
            "define" => {
                refuse(
                    &[
                        ("`program`", self.program.is_some()),
                        ("an option", !arguments.is_empty()),
                    ],
                    "on `define`",
                )?;
                definitions::warn(calculus, console);
                console.json(about::definition(calculus))?;
                return Ok(Status::Done);
            }
            "check"
                if self.options.get("mutate") == Some(&Value::Bool(true))
                    && self.claim.is_none() =>
            {
                arguments.push(job.name().to_owned());
            }
            "check" => {
                let claim = self.claim.clone().filter(|id| {
                    calculi::claims()
                        .iter()
                        .chain(&calculus.claims())
                        .any(|claim| claim.id == id)
                });
                arguments.push(claim.ok_or_else(|| usage("`claim` must be the id of one claim"))?);
                arguments.extend(
                    self.program
                        .iter()
                        .map(|cases| format!("--expression={cases}")),
                );
            }
            _ => {}
        }
        arguments.insert(0, command.to_owned());
        global.given = Some(job);
        cli::run_given(&arguments, &global, console)
    }

    fn flags(&self) -> Result<Vec<String>, Diagnostic> {
        let mut flags = Vec::new();
        for (name, value) in &self.options {
            if !OPTIONS.contains(&name.as_str()) {
                return Err(usage(format!("there is no option `{name}`")));
            }
            for value in value
                .as_array()
                .map_or(std::slice::from_ref(value), Vec::as_slice)
            {
                match value {
                    Value::Null | Value::Bool(false) => {}
                    Value::Bool(true) => flags.push(format!("--{name}")),
                    Value::String(text) => flags.push(format!("--{name}={text}")),
                    other => flags.push(format!("--{name}={other}")),
                }
            }
        }
        Ok(flags)
    }

    fn step(&self, job: Job, flags: &[String], global: &Global, console: &mut Console) -> Done {
        let step = Step::try_parse_from(flags).map_err(|error| cli::wrong_usage(&error))?;
        let job = Job {
            only: Some(step.term.map_or(0, |term| term.get() - 1)),
            patience: global.patience(),
            ..job.at(&step.options.at)
        };
        job.honour(&step.options.settings(), Question::Choices, console)?;
        let mut program = job.load(&step.options.settings())?;
        let mut results = Vec::new();
        for (term, _) in job.terms(&*program)? {
            match program.stop(term, &self.moves, &mut global.budget()) {
                Ok(stop) => {
                    results.extend(stop.map(|stop| json::stop(&stop, console.json_style())))
                }
                Err(calculi_core::Outcome::Error(rejection)) => return Err(job.refusal(rejection)),
                Err(outcome) => results.push(json!({"outcome": json::outcome(&outcome)})),
            }
        }
        console.json(json!({"calculus": job.name(), "results": results}))?;
        Ok(Status::Done)
    }
}
