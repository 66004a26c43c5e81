//! `calculi fmt`

use std::path::{Path, PathBuf};

use calculi_core::{Diagnostic, Settings, Source};
use calculi_lambda::Notation;
use clap::Args;
use serde_json::{Value, json};

use crate::console::Console;
use crate::failure::{Done, Failure, Status, usage};
use crate::input::{Input, Job};
use crate::options::{Format, Global};
use crate::{calculi, files};

/// Tidy programs in place, and keep their comments. With --ascii, symbols become ASCII
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi fmt --calculus phi -e '[x->?,y->^0.x] -- a pair'")]
pub(crate) struct Fmt {
    /// Files and folders; `-` goes from standard input to standard output
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// The program as text, which is printed tidied
    #[arg(
        short = 'e',
        long = "expression",
        value_name = "TEXT",
        allow_hyphen_values = true
    )]
    text: Option<String>,
    /// Change nothing, and fail if some file is not tidy
    #[arg(long)]
    check: bool,
    /// Read λ in this notation: standard, letters, debruijn, blc or elsa
    #[arg(long, value_name = "NAME")]
    notation: Option<Notation>,
}

impl Fmt {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json])?;
        global.refuse(&["--fuel"], "on `fmt`, which runs nothing")?;
        let mut inputs: Vec<Input> = self
            .files()?
            .into_iter()
            .map(|path| Input {
                files: vec![path],
                notation: self.notation,
                ..Input::default()
            })
            .collect();
        if self.text.is_some() || self.paths.is_empty() {
            inputs.push(Input {
                text: self.text.clone(),
                notation: self.notation,
                ..Input::default()
            });
        }
        let (mut status, mut results) = (Status::Done, Vec::new());
        for input in inputs {
            match self.tidy(&input, global, console) {
                Ok(result) => {
                    status.include(if self.check && result["changed"] == true {
                        Status::Fault
                    } else {
                        Status::Done
                    });
                    results.push(result);
                }
                Err(failure) => status.include(console.report(&failure)),
            }
        }
        if console.is_json() {
            console.json(json!({"results": results}))?;
        }
        Ok(status)
    }

    fn files(&self) -> Result<Vec<PathBuf>, Diagnostic> {
        let mut found = Vec::new();
        for path in &self.paths {
            if path.is_dir() {
                found.extend(files::walk(path)?.into_iter().filter(|path| {
                    path.is_file() && calculi::is_in_own_syntax(path) == Some(true)
                }));
            } else {
                found.push(path.clone());
            }
        }
        Ok(found)
    }

    fn tidy(
        &self,
        input: &Input,
        global: &Global,
        console: &mut Console,
    ) -> Result<Value, Failure> {
        let path = input.files.first().filter(|path| *path != Path::new("-"));
        if let Some(path) = path.filter(|path| calculi::is_in_own_syntax(path) == Some(false)) {
            return Err(usage(format!(
                "{} is YAML, JSON or TOML, which have formatters of their own",
                path.display()
            ))
            .into());
        }
        let job = input.job(global)?;
        refuse_bad_syntax(&job)?;
        let source = job
            .main_source()
            .ok_or_else(|| usage("no program was given"))?;
        let tidy = job
            .calculus
            .format(source, global.ascii)
            .map_err(|errors| job.refusal(errors))?;
        let changed = tidy != source.text();
        match path {
            _ if self.check && changed && !console.is_json() => {
                console.line(format!("{} is not tidy", source.name()))?
            }
            _ if self.check => {}
            Some(path) if changed => files::replace(path, &source.encode(&tidy))?,
            None if !console.is_json() && !tidy.is_empty() => console.line(tidy.trim_end())?,
            _ => {}
        }
        Ok(json!({"file": source.name(), "changed": changed, "text": tidy}))
    }
}

/// A program that is ill typed can be tidied, but one that does not parse is left as it is.
pub(crate) fn refuse_bad_syntax(job: &Job) -> Result<(), Failure> {
    let load = || Ok(job.calculus.load(&job.sources, &Settings::default()).err());
    let mut errors = job
        .patiently("reading the program", load)?
        .unwrap_or_default();
    let is_imported = |span| job.sources.source_of(span).is_some_and(Source::is_imported);
    errors.retain(|error| !error.span.is_some_and(is_imported));
    errors.retain(|error| matches!(error.code, "syntax" | "encoding" | "too-large"));
    Diagnostic::unless_any(errors, ()).map_err(|errors| job.refusal(errors))
}
