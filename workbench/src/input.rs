//! From the command line's files to loaded programs.

pub(crate) mod clashes;
mod surroundings;
pub(crate) mod unshared;

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use calculi_core::deadline::enforce;
use calculi_core::{Budget, Calculus, Diagnostic, Program, Settings, Source, Sources, Span};
use calculi_lambda::{Lambda, Notation};
use clap::Args;

use crate::applicability::{self, Question};
use crate::console::Console;
use crate::failure::{Failure, abandoned, usage};
use crate::options::Global;
use crate::{calculi, corpus, definitions, files, imports};

/// The programs that a command is given.
#[derive(Clone, Debug, Default, Args)]
pub(crate) struct Input {
    /// The program; `-` is standard input. Directories merge into one Overlay program
    #[arg(value_name = "FILE")]
    pub(crate) files: Vec<PathBuf>,
    /// The program as text, in the λ-calculus unless --calculus says otherwise
    #[arg(
        short = 'e',
        long = "expression",
        value_name = "TEXT",
        allow_hyphen_values = true
    )]
    pub(crate) text: Option<String>,
    /// Take only the Nth term of the program, counted from 1
    #[arg(long, value_name = "N", conflicts_with = "at")]
    pub(crate) term: Option<NonZeroUsize>,
    /// Read λ in this notation: standard, letters, debruijn, blc or elsa
    #[arg(long, value_name = "NAME")]
    pub(crate) notation: Option<Notation>,
}

/// One program, read but not loaded.
#[derive(Clone)]
pub(crate) struct Job {
    pub(crate) calculus: &'static dyn Calculus,
    pub(crate) sources: Sources,
    /// The one term to take, counted from 0.
    pub(crate) only: Option<usize>,
    /// How long loading may take.
    pub(crate) patience: Budget,
    /// For one file that is read with its directory, the scopes that lead to it.
    pub(crate) within: Vec<String>,
}

impl std::fmt::Debug for Job {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter
            .debug_tuple(self.name())
            .field(&self.sources)
            .finish()
    }
}

impl Input {
    /// One job a file, one for all the directories, and one for the inline text.
    pub(crate) fn jobs(&self, global: &Global) -> Result<Vec<Job>, Failure> {
        let mut jobs = match &global.given {
            Some(job) => vec![job.clone()],
            None => self.read(global)?,
        };
        for job in &mut jobs {
            job.only = self.term.map(|number| number.get() - 1);
            job.patience = global.patience();
            if let Some(notation) = self.notation {
                job.impose(notation)?;
            }
        }
        Ok(jobs)
    }

    fn read(&self, global: &Global) -> Result<Vec<Job>, Failure> {
        let chosen = global.calculus.as_deref().map(calculi::named).transpose()?;
        let (directories, files): (Vec<&PathBuf>, _) =
            self.files.iter().partition(|path| corpus::is_folder(path));
        let mut jobs = Vec::new();
        if !directories.is_empty() {
            jobs.push(Job::of_directories(&directories, chosen)?);
        }
        for path in files {
            let mut alone = Job::of_file(path, chosen)?;
            alone.patience = global.patience();
            jobs.push(surroundings::supplying(path, &alone).unwrap_or(alone));
        }
        if let Some(text) = &self.text {
            let calculus = chosen.unwrap_or_else(calculi::usual);
            jobs.push(Job::importing(calculus, Source::new("<inline>", text)));
        }
        if jobs.is_empty() {
            return Err(usage("no program was given")
                .hint("name a file, or use `-` or `-e TEXT`")
                .into());
        }
        Ok(jobs)
    }

    /// The job of a command that takes one program.
    pub(crate) fn job(&self, global: &Global) -> Result<Job, Failure> {
        let mut jobs = self.jobs(global)?;
        match jobs.len() {
            1 => Ok(jobs.remove(0)),
            count => Err(usage(format!(
                "this command takes one program, and was given {count}"
            ))
            .into()),
        }
    }
}

impl Job {
    pub(crate) fn new(calculus: &'static dyn Calculus, sources: Sources) -> Job {
        Job {
            calculus,
            sources,
            only: None,
            patience: Budget::of_steps(u64::MAX),
            within: Vec::new(),
        }
    }

    /// The job of one source, with the files that it imports.
    pub(crate) fn importing(calculus: &'static dyn Calculus, source: Source) -> Job {
        Job::new(calculus, imports::from_disk(calculus, source))
    }

    /// The file that was named.
    pub(crate) fn main_source(&self) -> Option<&Source> {
        self.sources.own().next()
    }

    /// The number and the place of each term to take.
    pub(crate) fn terms(&self, program: &dyn Program) -> Result<Vec<(usize, Span)>, Diagnostic> {
        let mut terms: Vec<(usize, Span)> = program.terms().into_iter().enumerate().collect();
        if let Some(only) = self.only {
            let message = || {
                format!(
                    "there is no term {}: the program has {}",
                    only + 1,
                    terms.len()
                )
            };
            terms = vec![*terms.get(only).ok_or_else(|| usage(message()))?];
        }
        Ok(terms)
    }

    pub(crate) fn of_file(
        path: &Path,
        chosen: Option<&'static dyn Calculus>,
    ) -> Result<Job, Failure> {
        let source = files::read(path)?;
        if definitions::is_definition(path) && chosen.is_none() {
            return Err(definitions::not_a_program(path).into());
        }
        let by_name = calculi::of_file(path).map(|(calculus, _)| calculus);
        if chosen.or(by_name).is_none() {
            definitions::beside(path).transpose()?;
        }
        let by_default = (path == Path::new("-")).then(calculi::usual);
        let calculus = chosen.or(by_name).or(by_default).ok_or_else(|| {
            usage(format!(
                "the name {} does not tell which calculus it holds",
                path.display()
            ))
            .hint(format!(
                "add --calculus with one of: {}; or --define with a .rules file",
                calculi::names().join(", ")
            ))
        })?;
        Ok(Job::importing(calculus, source))
    }

    fn of_directories(
        roots: &[&PathBuf],
        chosen: Option<&'static dyn Calculus>,
    ) -> Result<Job, Diagnostic> {
        let takes_directories = |calculus: &&dyn Calculus| calculus.about().loads_directories;
        let calculus = chosen.or_else(|| calculi::all().into_iter().find(takes_directories));
        let calculus = calculus.filter(takes_directories).ok_or_else(|| {
            usage(format!(
                "{} is a directory, and this calculus takes files",
                roots[0].display()
            ))
        })?;
        let mut sources = Sources::default();
        let mut bytes = 0;
        for root in roots {
            let paths = if root.is_dir() {
                files::walk(root)?
            } else {
                corpus::files_under(root)?
            };
            for path in paths {
                if let Some(source) = scoped_source(calculus, root, &path)? {
                    bytes += source.text().len();
                    files::check_size(root, bytes)?;
                    imports::push_from_disk(&mut sources, calculus, source);
                }
            }
        }
        if bytes == 0 {
            let (root, name) = (roots[0].display(), calculus.about().name);
            return Err(usage(format!("{root} holds no {name} program")));
        }
        Ok(Job::new(calculus, sources))
    }

    pub(crate) fn name(&self) -> &'static str {
        self.calculus.about().name
    }

    /// Whether this is our λ, which alone has notations. A user's calculus may have its name.
    pub(crate) fn is_lambda(&self) -> bool {
        std::ptr::eq(self.calculus.about(), Lambda.about())
    }

    pub(crate) fn impose(&mut self, notation: Notation) -> Result<(), Diagnostic> {
        let situation = format!("in {}, which has one notation", self.name());
        applicability::refuse(&[("--notation", !self.is_lambda())], &situation)?;
        for source in std::mem::take(&mut self.sources).iter() {
            self.sources.push(notation.impose(source.clone()));
        }
        Ok(())
    }

    /// Tells where the text was probably meant otherwise than it is read.
    pub(crate) fn warn_of_misreadings(&self, console: &mut Console) -> Result<(), Failure> {
        self.warn_from(Span::default(), console)
    }

    /// The same for the last source alone: a prompt has told of the others.
    pub(crate) fn warn_of_last_source(&self, console: &mut Console) -> Result<(), Failure> {
        let start = self.sources.iter().last().map(|last| last.span(0..0));
        self.warn_from(start.unwrap_or_default(), console)
    }

    fn warn_from(&self, start: Span, console: &mut Console) -> Result<(), Failure> {
        let read = || {
            let mut warnings = clashes::warnings(self);
            if self.is_lambda() {
                warnings.extend(calculi_lambda::warnings(&self.sources));
            }
            Ok(warnings)
        };
        let warnings = self.patiently("loading the program", read)?;
        for warning in warnings
            .iter()
            .filter(|warning| warning.span >= Some(start))
        {
            console.diagnose(warning, &self.sources);
        }
        Ok(())
    }

    /// The job with these queries in place of its own terms.
    pub(crate) fn at(mut self, queries: &[String]) -> Job {
        let whole_file = (queries.is_empty() && !self.within.is_empty()).then(String::new);
        for (number, query) in (1..).zip(queries.iter().chain(&whole_file)) {
            let query = Source::new(format!("<argument {number}>"), query);
            self.sources
                .push(query.into_query().in_scope(self.within.clone()));
        }
        self
    }

    pub(crate) fn load(&self, settings: &Settings) -> Result<Box<dyn Program>, Failure> {
        let valid = settings.validate(self.calculus.about());
        valid.map_err(|error| self.refusal(error))?;
        self.patiently("loading the program", || {
            self.calculus.load(&self.sources, settings)
        })
    }

    /// Runs `work`, unless `doing` that takes too long.
    pub(crate) fn patiently<T>(
        &self,
        doing: &str,
        work: impl FnOnce() -> Result<T, Vec<Diagnostic>>,
    ) -> Result<T, Failure> {
        enforce(&self.patience.renewed(), work)
            .unwrap_or_else(|limit| Err(abandoned(doing, limit).into()))
            .map_err(|diagnostics| self.refusal(diagnostics))
    }

    /// Fails if the answer to `question` would ignore one of `settings`.
    pub(crate) fn honour(
        &self,
        settings: &Settings,
        question: Question,
        console: &mut Console,
    ) -> Result<(), Failure> {
        definitions::warn(self.calculus, console);
        let about = self.calculus.about();
        settings
            .validate(about)
            .map_err(|error| self.refusal(error))?;
        let situation = format!(
            "in {}, whose terms keep the names of definitions",
            about.name
        );
        applicability::refuse(&[("--unfold", !settings.folds && !about.folds)], &situation)?;
        self.warn_of_misreadings(console)?;
        match applicability::check(about, settings, question) {
            // A calculus of the user's own need not have declared what its options bear on.
            Err(error) if calculi::is_added(about.name) => {
                let doubt = error.message.replace("has no effect", "may have no effect");
                console.diagnose(&Diagnostic::warning("ignored-option", doubt), &self.sources);
                Ok(())
            }
            checked => checked.map_err(|error| self.refusal(error)),
        }
    }

    pub(crate) fn refusal(&self, diagnostics: impl Into<Vec<Diagnostic>>) -> Failure {
        Failure::Refused {
            calculus: Some(self.name()),
            sources: self.sources.clone(),
            diagnostics: diagnostics.into(),
        }
    }
}

/// A file of the calculus in the scope of its folders and stem. A folder is a scope with no text.
fn scoped_source(
    calculus: &dyn Calculus,
    root: &Path,
    path: &Path,
) -> Result<Option<Source>, Diagnostic> {
    let inside = path.strip_prefix(root).unwrap_or(path);
    let mut scope: Vec<String> = inside
        .iter()
        .map(|part| part.to_string_lossy().into())
        .collect();
    if path.is_dir() {
        let folder = Source::new(path.display().to_string(), "");
        return Ok((!scope.is_empty()).then(|| folder.in_scope(scope)));
    }
    match calculi::of_file(path) {
        Some((own, stem)) if own.about().name == calculus.about().name => {
            scope.pop();
            scope.push(stem);
            Ok(Some(files::read(path)?.in_scope(scope)))
        }
        _ => Ok(None),
    }
}
