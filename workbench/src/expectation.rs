//! Expected results, written in a program's comments.
//!
//! ```text
//! -- expect KIND [OPTIONS][: TEXT]
//! ```
//!
//! An expectation is about the last term before it, or about its own `--at`.

use std::collections::HashMap;

use calculi_core::deadline::enforce;
use calculi_core::doc::Style;
use calculi_core::{Diagnostic, Doc, Evaluation, Outcome, Program, Settings, Span, Typing};
use clap::{Parser, ValueEnum};

use crate::applicability::{self, Question};
use crate::input::Job;
use crate::options::{Global, RunOptions};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
enum Kind {
    #[default]
    Value,
    Type,
    Properties,
    /// The names of the rules in the trace.
    Rules,
    Stuck,
    Diverges,
    Limit,
    Error,
}

#[derive(Clone, Debug, Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
struct Heading {
    #[arg(value_enum, default_value_t)]
    kind: Kind,
    #[arg(long)]
    fuel: Option<u64>,
    #[command(flatten)]
    options: RunOptions,
}

#[derive(Debug)]
pub(crate) struct Expectation {
    /// The whole comment.
    pub(crate) span: Span,
    heading: Heading,
    /// The options as they are written, for `--bless` to keep.
    written_options: String,
    text: String,
}

/// A program, with the options that it was loaded under.
pub(crate) type Loaded = Option<(String, Box<dyn Program>)>;

/// What a program did, in the terms of an expectation.
#[derive(Debug)]
pub(crate) struct Observation {
    kind: Kind,
    pub(crate) text: String,
    pub(crate) ascii: String,
    /// Other texts that say the same.
    synonyms: Vec<String>,
}

/// The expectations in a program's own file.
pub(crate) fn read(job: &Job) -> Result<Vec<Expectation>, Diagnostic> {
    let comments_of = |source| job.calculus.lex(source).comments;
    let main = job.main_source().into_iter();
    let comments = main
        .filter(|main| main.text().contains("expect"))
        .flat_map(comments_of);
    let mut headings = HashMap::new();
    let parse = |span: Span| {
        let written = job.sources.text_of(span);
        let mut markers = [job.calculus.about().dialect.comment, "//", "#"].into_iter();
        let comment = markers
            .find_map(|marker| written.strip_prefix(marker))?
            .trim();
        let rest = comment.strip_prefix("expect")?;
        let is_whole_word =
            rest.is_empty() || rest.starts_with(|next: char| next == ':' || next.is_whitespace());
        is_whole_word.then(|| Expectation::parse(span, rest, &mut headings))
    };
    comments.filter_map(parse).collect()
}

impl Expectation {
    /// Most headings of a file are alike, and clap is slow to start, so those that are `known` are kept.
    fn parse<'t>(
        span: Span,
        written: &'t str,
        known: &mut HashMap<&'t str, Heading>,
    ) -> Result<Self, Diagnostic> {
        let outside_quotes = |&(at, _): &(usize, &str)| shlex::split(&written[..at]).is_some();
        let (heading, text) = match written.match_indices(':').find(outside_quotes) {
            Some((colon, _)) => (&written[..colon], &written[colon + 1..]),
            None => (written, ""),
        };
        let malformed = |cause: &str| {
            Diagnostic::error("bad-expectation", cause.trim_start_matches("error: "))
                .at(span)
                .hint("write `expect KIND [OPTIONS]: TEXT`; the kinds are value, type, properties, rules, stuck, diverges, limit and error")
        };
        if !known.contains_key(heading) {
            let spaced = heading.replace(char::is_whitespace, " ");
            let words = shlex::split(&spaced).ok_or_else(|| malformed("a quote is not closed"))?;
            let parsed = Heading::try_parse_from(words)
                .map_err(|error| malformed(error.to_string().lines().next().unwrap_or_default()))?;
            known.insert(heading, parsed);
        }
        Ok(Expectation {
            span,
            heading: known[heading].clone(),
            written_options: heading
                .find(" -")
                .map_or("", |at| heading[at..].trim_end())
                .to_owned(),
            text: text.trim().to_owned(),
        })
    }

    /// A warning if one of its options has no effect. Files that have such a one still run.
    pub(crate) fn ignored_option(&self, job: &Job) -> Option<Diagnostic> {
        let question = match self.heading.kind {
            Kind::Type => Question::Type,
            Kind::Rules => Question::Trace,
            _ => Question::Result,
        };
        let settings = self.heading.options.settings();
        let error = applicability::check(job.calculus.about(), &settings, question).err()?;
        Some(Diagnostic::warning("ignored-option", error.message).at(self.span))
    }

    /// An expectation is about the whole text of a result or a reason, with no name folded.
    fn settings(&self) -> Settings {
        let mut settings = self.heading.options.settings();
        settings.folds = false;
        settings
    }

    /// Runs the term that this is about. `last` keeps the program for the next with these options.
    pub(crate) fn observe_after(
        &self,
        last: &mut Loaded,
        job: &Job,
        global: &Global,
    ) -> Observation {
        let options = format!("{:?}", self.heading.options);
        let load = || {
            let job = job.clone().at(&self.heading.options.at);
            job.load(&self.settings())
        };
        let kept = last.take().filter(|(own, _)| *own == options);
        let mut program = match kept.map_or_else(load, |(_, program)| Ok(program)) {
            Ok(program) => program,
            Err(failure) => return Observation::of_error(&failure.into_first()),
        };
        let has_queries = job.sources.has_queries()
            || !(self.heading.options.at.is_empty() && job.within.is_empty());
        let is_before = |span: &Span| has_queries || span.start <= self.span.start;
        let Some(term) = program.terms().iter().rposition(is_before) else {
            let error = Diagnostic::error(
                "bad-expectation",
                "there is no term before this expectation",
            );
            return Observation::of_error(&error);
        };
        let observe = || self.observe_term(&mut *program, term, global);
        match enforce(&global.patience_for_answer(), observe) {
            Ok(seen) => {
                // What a stopped evaluation left in the program might help or hinder the next.
                *last = (seen.kind != Kind::Limit).then_some((options, program));
                seen
            }
            Err(limit) => Observation::plain(Kind::Limit, limit.to_string()),
        }
    }

    /// Runs the term that this is about, in a program of its own.
    pub(crate) fn observe(&self, job: &Job, global: &Global) -> Observation {
        self.observe_after(&mut None, job, global)
    }

    fn observe_term(&self, program: &mut dyn Program, term: usize, global: &Global) -> Observation {
        let mut budget = global.budget_of(self.heading.fuel.unwrap_or(u64::MAX));
        match self.heading.kind {
            Kind::Type => match program.typing(term, &mut budget) {
                Ok(Some(typing)) => Observation::of_typing(&typing),
                Ok(None) => {
                    Observation::of_error(&Diagnostic::unsupported("this calculus has no types"))
                }
                Err(outcome) => Observation::of_evaluation(Kind::Type, Evaluation::new(outcome)),
            },
            Kind::Rules => {
                let mut rules = Vec::new();
                let evaluation = program.trace(term, &mut budget, &mut |step| {
                    rules.push(step.rule.name);
                    Ok(())
                });
                match evaluation.outcome {
                    Outcome::Error(_) | Outcome::Limit(_) => {
                        Observation::of_evaluation(Kind::Rules, evaluation)
                    }
                    _ => Observation::plain(Kind::Rules, rules.join(", ")),
                }
            }
            kind => Observation::of_evaluation(kind, program.run(term, &mut budget)),
        }
    }

    pub(crate) fn is_met_by(&self, seen: &Observation, job: &Job) -> bool {
        let squeeze = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
        let same_text = [&seen.text, &seen.ascii]
            .into_iter()
            .chain(&seen.synonyms)
            .any(|text| squeeze(text) == squeeze(&self.text));
        self.heading.kind == seen.kind
            && match seen.kind {
                Kind::Value => same_text || self.is_same_term(seen, job),
                Kind::Type | Kind::Properties | Kind::Rules => same_text,
                _ => seen.text.contains(&self.text),
            }
    }

    /// Whether the two texts are one term up to renaming, with the file's definitions in scope.
    fn is_same_term(&self, seen: &Observation, job: &Job) -> bool {
        let both = job.clone().at(&[self.text.clone(), seen.text.clone()]);
        self.heading.options.decode.is_none()
            && both
                .load(&self.heading.options.rules.settings())
                .is_ok_and(|mut program| program.terms().len() == 2 && program.identical(0, 1))
    }

    /// Whether this expects that very error.
    pub(crate) fn expects(&self, error: &Diagnostic) -> bool {
        self.heading.kind == Kind::Error && Observation::of_error(error).text.contains(&self.text)
    }

    /// The error for a result that does not meet this.
    pub(crate) fn unmet(&self, seen: &Observation) -> Diagnostic {
        let message = format!(
            "this is not met; the result is {}: {}",
            seen.kind_name(),
            seen.text
        );
        Diagnostic::error("unmet-expectation", message).at(self.span)
    }

    /// The comment that `seen` would meet, without its marker.
    pub(crate) fn blessed(&self, seen: &Observation) -> String {
        let text = match seen.kind {
            Kind::Stuck | Kind::Diverges | Kind::Limit => String::new(),
            Kind::Error => format!(": {}", seen.text.split(':').next().unwrap_or_default()),
            _ => format!(": {}", seen.text),
        };
        format!(
            "expect {}{}{}",
            seen.kind_name(),
            self.written_options,
            text.trim_end()
        )
    }
}

impl Observation {
    fn plain(kind: Kind, text: String) -> Self {
        Observation {
            kind,
            ascii: text.clone(),
            text,
            synonyms: Vec::new(),
        }
    }

    fn of_doc(kind: Kind, doc: &Doc) -> Self {
        let one_line = |style: Style| {
            doc.render(style)
                .lines()
                .map(str::trim_start)
                .collect::<Vec<_>>()
                .join(" ")
        };
        Observation {
            kind,
            text: one_line(Style::text()),
            ascii: one_line(Style::text().ascii(true)),
            synonyms: Vec::new(),
        }
    }

    fn of_typing(typing: &Typing) -> Self {
        let seen = |doc| Observation::of_doc(Kind::Type, doc);
        let earlier = typing.earlier_form.iter().map(seen);
        Observation {
            synonyms: earlier.flat_map(|own| [own.text, own.ascii]).collect(),
            ..seen(&typing.ty)
        }
    }

    fn of_error(error: &Diagnostic) -> Self {
        Observation::plain(Kind::Error, format!("{}: {error}", error.code))
    }

    fn of_evaluation(wanted: Kind, evaluation: Evaluation) -> Self {
        let reason = evaluation.outcome.reason().unwrap_or_default();
        match (&evaluation.outcome, evaluation.properties) {
            (Outcome::Value(_), Some(labels)) if wanted == Kind::Properties => {
                Observation::plain(Kind::Properties, labels.join(", "))
            }
            (Outcome::Value(_), _) => {
                Observation::of_doc(Kind::Value, &evaluation.value.unwrap_or_default())
            }
            (Outcome::Stuck(_), _) => Observation::plain(Kind::Stuck, reason),
            (Outcome::Diverges(_), _) => Observation::plain(Kind::Diverges, reason),
            (Outcome::Error(error), _) => Observation::of_error(error),
            _ => Observation::plain(Kind::Limit, reason),
        }
    }

    /// Whether the evaluation was stopped.
    pub(crate) fn is_limit(&self) -> bool {
        self.kind == Kind::Limit
    }

    pub(crate) fn kind_name(&self) -> String {
        format!("{:?}", self.kind).to_lowercase()
    }
}
