//! `calculi test`

use std::path::{Path, PathBuf};

use calculi_core::reductions::is_attempted;
use calculi_core::{Diagnostic, Settings, Source, Span};
use clap::Args;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::console::Console;
use crate::expectation::{self, Expectation, Observation};
use crate::failure::{Done, Failure, Status, usage};
use crate::input::Job;
use crate::options::{Format, Global};
use crate::render::json;
use crate::{calculi, corpus, files, reductions};

/// Run programs against the expectations in their comments, and check their written reductions
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi test corpus/lambda/arithmetic.lam")]
pub(crate) struct Test {
    /// Files and folders [default: ./corpus, or else the built-in corpus]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Rewrite each expectation that is not met to say what happened
    #[arg(long)]
    bless: bool,
    /// Run again each time that one of the files changes
    #[arg(long, conflicts_with = "bless")]
    watch: bool,
    /// Read λ in this notation: standard, letters, debruijn, blc or elsa
    #[arg(long, value_name = "NAME")]
    notation: Option<calculi_lambda::Notation>,
}

struct Checked {
    expectation: Expectation,
    seen: Observation,
    is_met: bool,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    blessed: usize,
    entries: Vec<Value>,
}

impl Test {
    pub(crate) fn watched(&self) -> Option<Vec<PathBuf>> {
        self.watch.then(|| self.roots())
    }

    fn roots(&self) -> Vec<PathBuf> {
        match &self.paths[..] {
            [] => vec![PathBuf::from("corpus")],
            paths => paths.to_vec(),
        }
    }

    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json])?;
        let mut jobs = self.jobs(global)?;
        if let Some(notation) = self.notation {
            let has_lambda = jobs.iter().any(|(_, job)| job.is_lambda());
            for (_, job) in jobs
                .iter_mut()
                .filter(|(_, job)| job.is_lambda() || !has_lambda)
            {
                job.impose(notation)?;
            }
        }
        let checked: Vec<_> = jobs
            .par_iter()
            .map(|(_, job)| {
                let (checked, written) = (check(job, global)?, reductions::check(job, global)?);
                if checked.is_empty() && written.is_empty() {
                    refuse_unread_tests(job)?;
                }
                Ok((checked, written))
            })
            .collect();
        let mut tally = Tally::default();
        let mut untested = Vec::new();
        for ((path, job), checked) in jobs.iter().zip(checked) {
            match checked {
                Ok((checked, written)) if checked.is_empty() && written.is_empty() => {
                    untested.push(path.display().to_string())
                }
                Ok((checked, written)) => {
                    self.report(path, job, &checked, &mut tally, console)?;
                    tally
                        .entries
                        .extend(reductions::report(job, &written, global.ascii, console)?);
                    let failed = written.iter().filter(|own| own.fault.is_some()).count();
                    tally.failed += failed;
                    tally.passed += written.len() - failed;
                }
                Err(malformed) => {
                    console.diagnose(&malformed, &job.sources);
                    tally.failed += 1;
                }
            }
        }
        let Tally {
            passed,
            failed,
            blessed,
            entries,
        } = tally;
        if !console.is_json() {
            for file in &untested {
                console.line(format!("no expectation in {file}"))?;
            }
        }
        if passed + failed + blessed == 0 {
            let error = usage("no expectation was found");
            return Err(error
                .hint("put a comment such as `-- expect value: 3` after a term")
                .into());
        }
        if console.is_json() {
            console.json(
                json!({"passed": passed, "failed": failed, "blessed": blessed, "untested": untested, "results": entries}),
            )?;
        } else if self.bless {
            console.line(format!(
                "{passed} passed, {failed} failed, {blessed} blessed"
            ))?;
        } else {
            console.line(format!("{passed} passed, {failed} failed"))?;
        }
        Ok(if failed == 0 {
            Status::Done
        } else {
            Status::Fault
        })
    }

    fn jobs(&self, global: &Global) -> Result<Vec<(PathBuf, Job)>, Failure> {
        if let Some(job) = &global.given {
            let patience = global.patience();
            return Ok(vec![(
                PathBuf::new(),
                Job {
                    patience,
                    ..job.clone()
                },
            )]);
        }
        let chosen = global.calculus.as_deref().map(calculi::named).transpose()?;
        let mut paths = Vec::new();
        for root in self.roots() {
            let mut inside = corpus::files_under(&root)?;
            if inside.is_empty() && !root.is_dir() {
                paths.push(root);
            }
            inside.retain(|path| calculi::is_program(path));
            paths.extend(inside);
        }
        let job = |path: PathBuf| {
            let mut job = Job::of_file(&path, chosen)?;
            job.patience = global.patience();
            Ok((path, job))
        };
        paths.into_iter().map(job).collect()
    }

    fn report(
        &self,
        path: &Path,
        job: &Job,
        checked: &[Checked],
        tally: &mut Tally,
        console: &mut Console,
    ) -> Result<(), Diagnostic> {
        let mut rewrites = Vec::new();
        for Checked {
            expectation,
            seen,
            is_met,
        } in checked
        {
            if let Some(warning) = expectation.ignored_option(job) {
                console.diagnose(&warning, &job.sources);
            }
            let entry = json!({"passed": is_met, "kind": seen.kind_name(), "actual": seen.text});
            tally
                .entries
                .push(json::placed(entry, Some(expectation.span), &job.sources));
            if *is_met {
                tally.passed += 1;
            } else if self.bless {
                let marker = job.calculus.about().dialect.comment;
                rewrites.push((
                    expectation.span,
                    format!("{marker} {}", expectation.blessed(seen)),
                ));
            } else {
                tally.failed += 1;
                console.diagnose(&expectation.unmet(seen), &job.sources);
            }
        }
        if let Some(source) = job.main_source().filter(|_| !rewrites.is_empty()) {
            files::replace(path, &source.encode(&rewritten(source, &rewrites)))?;
            tally.blessed += rewrites.len();
        }
        Ok(())
    }
}

fn check(job: &Job, global: &Global) -> Result<Vec<Checked>, Diagnostic> {
    let check = |expectation: Expectation| {
        let mut seen = expectation.observe(job, global);
        let is_met = expectation.is_met_by(&seen, job);
        if global.ascii {
            seen.text = seen.ascii.clone();
        }
        Checked {
            is_met,
            expectation,
            seen,
        }
    };
    Ok(expectation::read(job)?.into_iter().map(check).collect())
}

/// Fails if a file in which no test was found seems to have one, and a syntax error hides it.
fn refuse_unread_tests(job: &Job) -> Result<(), Diagnostic> {
    let marker = job.calculus.about().dialect.comment;
    let is_expectation = |comment: &str| {
        let first = comment
            .split([' ', ':', '\n'])
            .find(|word| !word.is_empty());
        first == Some("expect")
    };
    let has_test = |source: &Source| {
        source.text().split(marker).skip(1).any(is_expectation)
            || is_attempted(job.calculus, source)
    };
    if !job.main_source().is_some_and(has_test) {
        return Ok(());
    }
    match job.load(&Settings::default()).map_err(Failure::into_first) {
        Err(error) if matches!(error.code, "syntax" | "encoding" | "too-large") => Err(error),
        _ => Ok(()),
    }
}

fn rewritten(source: &Source, rewrites: &[(Span, String)]) -> String {
    let mut text = source.text().to_owned();
    for (span, comment) in rewrites.iter().rev() {
        text.replace_range(source.range(*span), comment);
    }
    text
}
