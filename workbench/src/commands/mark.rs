//! `calculi mark`

use std::fs;
use std::path::{Path, PathBuf};

use calculi_core::{Diagnostic, Source, Sources};
use calculi_lambda::Notation;
use clap::Args;
use rayon::prelude::*;
use walkdir::{DirEntry, WalkDir};

use crate::console::Console;
use crate::failure::{Done, Status, usage};
use crate::input::Job;
use crate::marking::{Folder, Row, Tests, report};
use crate::options::{Format, Global};
use crate::{calculi, files};

/// Mark a folder of submissions against your own expectations. --timeout is the time for one file
#[derive(Debug, Args)]
#[command(after_help = "Example:\n  calculi mark submissions --against tests.lam --format csv")]
pub(crate) struct Mark {
    /// The submissions: each file in it, at any depth, gets a row
    #[arg(value_name = "FOLDER")]
    folder: PathBuf,
    /// A program whose terms and expectations use what the submissions define
    #[arg(long, value_name = "TESTS")]
    against: PathBuf,
    /// Read λ in this notation: standard, letters, debruijn, blc or elsa
    #[arg(long, value_name = "NAME")]
    notation: Option<Notation>,
}

impl Mark {
    pub(crate) fn execute(&self, global: &Global, console: &mut Console) -> Done {
        console.accept(&[Format::Text, Format::Json, Format::Csv, Format::Gradescope])?;
        let chosen = global.calculus.as_deref().map(calculi::named).transpose()?;
        let mut job = Job::of_file(&self.against, chosen)?;
        if let Some(notation) = self.notation {
            job.impose(notation)?;
        }
        let tests = Tests::new(job)?;
        let paths = self.submissions()?;
        if tests
            .mark(String::new(), Ok(Sources::inline("")), global)
            .failed()
            == 0
        {
            let warning =
                Diagnostic::warning("vacuous-tests", "an empty file would get full marks");
            let hint = "take the definitions that students must write out of the tests";
            console.diagnose(&warning.hint(hint), &Sources::default());
        }
        let is_one_students = console.format == Format::Gradescope;
        let mark = |path: &PathBuf| {
            let folder = Folder::of(path, &self.folder, is_one_students, &self.against);
            let submission = self
                .read(path)
                .map(|file| tests.with_imports(file, &folder));
            tests.mark(self.name_of(path), submission, global)
        };
        // One file at a time, so that the slow ones spread over the threads.
        let rows: Vec<Row> = paths.par_iter().with_max_len(1).map(mark).collect();
        match console.format {
            Format::Json => console.json(report::json(&rows))?,
            Format::Csv => console.line(report::csv(&rows))?,
            Format::Gradescope => console.line(format!("{:#}", report::gradescope(&rows)))?,
            _ => console.line(report::text(&rows))?,
        }
        Ok(Status::Done)
    }

    /// Every file but the tests and the hidden ones. What cannot be entered counts as a file.
    fn submissions(&self) -> Result<Vec<PathBuf>, Diagnostic> {
        let folder = self.folder.display();
        if !self.folder.is_dir() {
            return Err(usage(format!("{folder} is not a folder")));
        }
        let is_visible = |entry: &DirEntry| {
            entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
        };
        let tests = fs::canonicalize(&self.against).ok();
        let is_the_tests = |entry: &DirEntry| {
            !entry.path_is_symlink() && fs::canonicalize(entry.path()).ok() == tests
        };
        let path = |entry: Result<DirEntry, walkdir::Error>| match entry {
            Ok(entry)
                if entry.depth() == 0 || entry.file_type().is_dir() || is_the_tests(&entry) =>
            {
                None
            }
            Ok(entry) => Some(entry.into_path()),
            Err(error) => error.path().map(Path::to_owned),
        };
        let walk = WalkDir::new(&self.folder).sort_by_file_name().into_iter();
        let paths: Vec<PathBuf> = walk.filter_entry(is_visible).filter_map(path).collect();
        if paths.is_empty() {
            return Err(usage(format!("{folder} holds no submission")));
        }
        Ok(paths)
    }

    fn name_of(&self, path: &Path) -> String {
        let inside = path.strip_prefix(&self.folder).unwrap_or(path);
        inside.display().to_string()
    }

    /// A link could lead to the teacher's solution, and a pipe might never end.
    fn read(&self, path: &Path) -> Result<Source, Diagnostic> {
        if fs::symlink_metadata(path).is_ok_and(|about| !about.is_file()) {
            return Err(Diagnostic::error(
                "unreadable",
                "this is not a plain file, so it is not read",
            ));
        }
        let source = files::read(path)?;
        Ok(self
            .notation
            .into_iter()
            .fold(source, |source, notation| notation.impose(source)))
    }
}
