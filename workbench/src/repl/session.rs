//! The definitions so far, and what each input does with them.

use std::collections::BTreeMap;
use std::path::Path;

use calculi_core::syntax::Token;
use calculi_core::{Calculus, Diagnostic, Effect, Source, Sources, nearest};
use calculi_lambda::Notation;
use clap::Parser;

use super::editor::Helper;
use super::stepper::Stepper;
use crate::applicability::{self, Question, refuse};
use crate::console::Console;
use crate::failure::{Failure, usage};
use crate::input::Job;
use crate::options::{Global, RunOptions};
use crate::render::text::table;
use crate::{calculi, cli, definitions, imports};

/// Each command, what it takes, and what it does.
pub(super) const COMMANDS: [(&str, &str, &str); 13] = [
    (
        ":calculus",
        "NAME",
        "switch to another calculus; each keeps its own definitions",
    ),
    (
        ":load",
        "FILE",
        "take the definitions of a file, and switch to its calculus",
    ),
    (":type", "TERM", "show a term's type"),
    (":trace", "TERM", "show every step"),
    (
        ":step",
        "[TERM]",
        "start stepping a term, or take the strategy's next step",
    ),
    (
        ":redex",
        "N",
        "contract that redex of the term that is being stepped",
    ),
    (":back", "", "undo a step"),
    (
        ":translate",
        "NAME TERM",
        "show a term's image in another calculus",
    ),
    (
        ":set",
        "[OPTIONS]",
        "use these options of `calculi run` from now on, such as --as nat",
    ),
    (":definitions", "", "list this calculus's definitions"),
    (":reset", "", "forget this calculus's definitions"),
    (":help", "", "show this"),
    (
        ":quit",
        "",
        "leave; so does Ctrl-D. Ctrl-C ends a computation",
    ),
];

pub(super) enum Flow {
    GoOn,
    Quit,
}

#[derive(Debug, Default, Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Set {
    #[arg(long)]
    fuel: Option<u64>,
    #[command(flatten)]
    options: RunOptions,
}

pub(super) struct Session {
    global: Global,
    calculus: &'static dyn Calculus,
    definitions: BTreeMap<&'static str, Sources>,
    /// The words of the last `:set`, and what they mean.
    options: (Vec<String>, Set),
    stepper: Option<Stepper>,
    /// That of the files and the inputs in λ.
    notation: Option<Notation>,
    /// The last input if it was a `let` with no `in`, and the definitions before it.
    open_let: Option<(String, Sources)>,
}

impl Session {
    pub(super) fn new(global: &Global, notation: Option<Notation>) -> Result<Self, Diagnostic> {
        let calculus = global
            .calculus
            .as_deref()
            .map_or(Ok(calculi::usual()), calculi::named)?;
        Ok(Session {
            global: global.clone(),
            calculus,
            definitions: BTreeMap::new(),
            options: Default::default(),
            stepper: None,
            notation,
            open_let: None,
        })
    }

    pub(super) fn calculus(&self) -> &'static dyn Calculus {
        self.calculus
    }

    pub(super) fn require_lambda_for_notation(&self) -> Result<(), Diagnostic> {
        self.notation
            .map_or(Ok(()), |notation| self.job().impose(notation))
    }

    /// `source`, in the notation of the command line if this is λ.
    fn in_notation(&self, source: Source) -> Source {
        let is_lambda = Job::new(self.calculus, Sources::default()).is_lambda();
        match self.notation.filter(|_| is_lambda) {
            Some(notation) => notation.impose(source),
            None => source,
        }
    }

    pub(super) fn helper(&self) -> Helper {
        let (calculus, sources) = (self.calculus, self.job().sources);
        let tokens = sources
            .iter()
            .flat_map(|source| calculus.lex(source).tokens);
        let mut names: Vec<&str> = tokens
            .filter_map(|(token, _)| {
                if let Token::Name(name) = token {
                    Some(name.as_str())
                } else {
                    None
                }
            })
            .collect();
        names.sort_unstable();
        names.dedup();
        Helper { calculus, names }
    }

    /// The definitions so far. The empty source keeps every input away from offset 0.
    fn job(&self) -> Job {
        let sources = self.definitions.get(self.calculus.about().name).cloned();
        let sources =
            sources.unwrap_or_else(|| self.in_notation(Source::new("<inline>", "")).into());
        Job {
            patience: self.global.patience(),
            ..Job::new(self.calculus, sources)
        }
    }

    /// The options of the command line, with the fuel of the last `:set`.
    fn stepping(&self) -> Global {
        Global {
            fuel: self.options.1.fuel.or(self.global.fuel),
            ..self.global.clone()
        }
    }

    fn job_with(&self, source: Source) -> Job {
        let mut job = self.job();
        imports::push_from_disk(&mut job.sources, self.calculus, source);
        job
    }

    fn query(&self, term: &str) -> Result<Job, Diagnostic> {
        if term.is_empty() {
            return Err(usage("this command needs a term"));
        }
        Ok(self.job_with(Source::new("<input>", term).into_query()))
    }

    fn switch(&mut self, calculus: &'static dyn Calculus) {
        if calculus.about().name != self.calculus.about().name {
            self.options = Default::default();
        }
        self.calculus = calculus;
    }

    /// With `is_forced`, the file is read as the present calculus whatever its name.
    pub(super) fn load(
        &mut self,
        path: &Path,
        is_forced: bool,
        console: &mut Console,
    ) -> Result<(), Failure> {
        if definitions::is_definition(path) {
            let defined = definitions::redefine(path)?;
            definitions::warn(defined, console);
            self.switch(defined);
            return Ok(console.line(format!("defined {}", defined.about().name))?);
        }
        let is_own = is_forced || !calculi::is_program(path);
        let file = Job::of_file(path, is_own.then_some(self.calculus))?;
        self.switch(file.calculus);
        let mut job = self.job();
        for source in file.sources.own() {
            imports::push_from_disk(
                &mut job.sources,
                self.calculus,
                self.in_notation(source.clone()),
            );
        }
        job.load(&self.options.1.options.settings())?;
        job.warn_of_last_source(console)?;
        self.definitions.insert(job.name(), job.sources);
        Ok(console.line(format!("loaded {}", path.display()))?)
    }

    pub(super) fn answer(&mut self, input: &str, console: &mut Console) -> Result<Flow, Failure> {
        let (word, rest) = input.split_once(char::is_whitespace).unwrap_or((input, ""));
        let (rest, stepping) = (rest.trim(), self.stepping());
        if let Some((start, before)) = self.open_let.take().filter(|_| word == "in") {
            self.definitions.insert(self.calculus.about().name, before);
            return self.answer(&format!("{start}\n{input}"), console);
        }
        let abbreviated = COMMANDS
            .iter()
            .map(|&(name, ..)| name)
            .find(|name| word.len() > 1 && name.starts_with(word));
        match abbreviated {
            _ if input.trim().is_empty() => {}
            Some(":quit") => return Ok(Flow::Quit),
            Some(":help") => console.line(help())?,
            Some(":calculus") if rest.is_empty() => console.line(calculi::names().join(", "))?,
            Some(":calculus") => self.switch(calculi::named(rest)?),
            Some(":load") => {
                self.load(Path::new(rest.trim_matches(['"', '\''])), false, console)?
            }
            Some(":definitions") => console.line(self.listing())?,
            Some(":reset") => drop(self.definitions.remove(self.calculus.about().name)),
            Some(":set") => self.set(rest)?,
            Some(":type") => {
                self.command("type", &self.rule_flags(), self.query(rest)?, console)?
            }
            Some(":trace") => self.command("trace", &self.options.0, self.query(rest)?, console)?,
            Some(":translate") => {
                let (target, term) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
                self.command(
                    "translate",
                    &[format!("--to={target}")],
                    self.query(term)?,
                    console,
                )?;
            }
            Some(":step") if !rest.is_empty() => {
                let stepper = Stepper::start(
                    self.query(rest)?,
                    &self.options.1.options.settings(),
                    &stepping,
                )?;
                self.stepper.insert(stepper).show(&stepping, console)?;
            }
            Some(command) => {
                let stepper = self.stepper.as_mut().ok_or_else(|| {
                    usage("no term is being stepped").hint("start with :step TERM")
                })?;
                stepper.obey(command, rest, &stepping, console)?;
            }
            None if word.starts_with(':') => {
                let guess =
                    nearest(word, COMMANDS.iter().map(|&(name, ..)| name)).unwrap_or(":help");
                return Err(usage(format!("there is no command {word}"))
                    .hint(format!("try {guess}"))
                    .into());
            }
            None => self.define_or_run(input, console)?,
        }
        Ok(Flow::GoOn)
    }

    /// Each definition and declaration as it was written, without the terms of loaded files.
    fn listing(&self) -> String {
        let job = self.job();
        let loaded = job.load(&self.options.1.options.settings());
        let terms = loaded.map(|program| program.terms()).unwrap_or_default();
        let mut lines = Vec::new();
        for source in job.sources.own() {
            let imports = source.imports();
            lines.extend(imports.map(|import| job.sources.text_of(import.span)));
            for item in self.calculus.items(source) {
                let span = item[0].1.to(item[item.len() - 1].1);
                if terms.iter().all(|term| span.to(*term) != span) {
                    lines.push(job.sources.text_of(span));
                }
            }
        }
        if lines.is_empty() {
            return "nothing is defined".to_owned();
        }
        lines.join("\n")
    }

    fn set(&mut self, text: &str) -> Result<(), Diagnostic> {
        let words = shlex::split(text).ok_or_else(|| usage("a quote is not closed"))?;
        let set = Set::try_parse_from(&words).map_err(|error| cli::wrong_usage(&error))?;
        let (about, settings) = (self.calculus.about(), set.options.settings());
        settings.validate(about)?;
        let at = ("--at", !set.options.at.is_empty());
        refuse(&[at], "at the prompt, where each input is the term")?;
        if !calculi::is_added(about.name) {
            applicability::check(about, &settings, Question::Result).or_else(|error| {
                applicability::check(about, &settings, Question::Trace).or(Err(error))
            })?;
        }
        self.options = (words, set);
        Ok(())
    }

    /// Those of the options that a type may depend on.
    fn rule_flags(&self) -> Vec<String> {
        let (about, settings) = (self.calculus.about(), self.options.1.options.settings());
        let with = about.variants.iter().filter(|rule| settings.enables(rule));
        let without = about.conditions.iter().filter(|rule| !settings.keeps(rule));
        let switches =
            (with.map(|rule| ("with", rule))).chain(without.map(|rule| ("without", rule)));
        switches
            .filter(|(_, rule)| rule.effect != Effect::Reduction)
            .map(|(flag, rule)| format!("--{flag}={}", rule.name))
            .collect()
    }

    fn command(
        &self,
        name: &str,
        flags: &[String],
        job: Job,
        console: &mut Console,
    ) -> Result<(), Failure> {
        let global = Global {
            given: Some(job),
            ..self.global.clone()
        };
        cli::run_given(&[&[name.to_owned()], flags].concat(), &global, console).map(drop)
    }

    /// The definitions of an input are kept, if it loads, and its terms are run.
    fn define_or_run(&mut self, input: &str, console: &mut Console) -> Result<(), Failure> {
        let (job, settings) = (
            self.job_with(Source::new("<input>", input)),
            self.options.1.options.settings(),
        );
        if job
            .sources
            .iter()
            .last()
            .is_some_and(|input| input.reductions().next().is_some())
        {
            return self.command("test", &[], job, console);
        }
        let start = job
            .sources
            .iter()
            .last()
            .map_or(0, |input| input.span(0..0).start);
        let mut program = job.load(&settings)?;
        let terms = program.terms().into_iter();
        let terms = terms.filter(|span| span.start >= start).count();
        if terms > 0 {
            let query = self.query(input)?;
            let source = job.sources.iter().last();
            let items =
                |source: &Source| self.calculus.items(source).len() + source.imports().count();
            if source.map_or(0, items) > terms {
                self.definitions.insert(job.name(), job.sources);
            }
            return self.command("run", &self.options.0, query, console);
        }
        if job.is_lambda() && input.starts_with("let ") {
            self.open_let = Some((input.to_owned(), self.job().sources));
        }
        job.warn_of_last_source(console)?;
        let known = self.job().load(&settings)?.signatures().len();
        for (name, typing) in program.signatures().into_iter().skip(known) {
            console.line(calculi_core::doc![name, " : ", typing.ty].render(console.style))?;
        }
        self.definitions.insert(job.name(), job.sources);
        Ok(())
    }
}

fn help() -> String {
    let row =
        |(name, takes, does): (&str, &str, &str)| vec![format!("{name} {takes}"), does.to_owned()];
    let rows: Vec<Vec<String>> = COMMANDS.into_iter().map(row).collect();
    format!(
        "A term is run, and a definition is kept. An unfinished input goes on until a blank line.\n{}",
        table(&rows)
    )
}
