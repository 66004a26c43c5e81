//! Whether a file means after a rename what it meant before, in the judgement of its calculus.
//!
//! The file must load, and give the same types and results. That does not tell two binders of one
//! name apart, so an item in which the name is changed here and kept there must also be the same
//! term as before, up to renaming.

use calculi_core::syntax::Token;
use calculi_core::{Doc, Outcome, Program, Settings, Source, Span};

use super::index::{Class, Declaration, Word};
use super::references::Uses;
use super::workspace::{Content, Unit, Workspace};
use super::{Edit, checks, covers, edited, on_one_line};
use crate::expectation;
use crate::input::Job;
use crate::options::Global;

/// Steps, and not time, so that a term that is stopped is stopped on both sides.
const FUEL: u64 = 20_000;

pub(super) struct Renaming<'a> {
    pub(super) old: &'a str,
    pub(super) new: &'a str,
    pub(super) class: Class,
}

/// Fails, with the reason, unless the unit of `uses` is the same in `before` and in `after`.
pub(super) fn require(
    before: &Workspace,
    after: &Workspace,
    uses: &Uses,
    renaming: &Renaming,
) -> Result<(), String> {
    let (unit, file) = (&uses.unit, uses.unit.path.display());
    let mut global = before.global.clone();
    global.fuel = Some(FUEL);
    let observed = |unit: &Unit| {
        Observer {
            renaming,
            global: &global,
        }
        .unit(unit)
    };
    let unloaded = || format!("{file} has errors, so what its names mean is not certain");
    let old = observed(unit).ok_or_else(unloaded)?;
    if after.unit(&unit.path).as_ref().and_then(observed) != Some(old) {
        return Err(format!(
            "with `{}`, {file} would not do what it does now",
            renaming.new
        ));
    }
    let mut doubtful = uses
        .index
        .items
        .iter()
        .filter(|&&item| unit.owns(item) && is_mixed(uses, item, renaming));
    match doubtful.find(|&&item| {
        !is_among_siblings(uses, item, renaming) && !is_confirmed(before, uses, item, renaming)
    }) {
        Some(&item) => {
            let (name, line) = (renaming.old, unit.source().locate(item).line);
            Err(format!(
                "`{name}` means several things in the item at {file}:{line}, and they cannot be told apart for certain"
            ))
        }
        None => Ok(()),
    }
}

struct Observer<'a> {
    renaming: &'a Renaming<'a>,
    global: &'a Global,
}

impl Observer<'_> {
    /// All that can be seen of a unit, or nothing if it does not load.
    fn unit(&self, unit: &Unit) -> Option<Vec<String>> {
        let diagnostics = checks::diagnostics(unit, self.global).into_iter();
        // These are about spelling, which is what a rename may be for.
        let lasting = diagnostics
            .filter(|own| !matches!(own.code, "redefinition" | "near-name" | "joined-letters"));
        let mut seen: Vec<String> = lasting.map(|own| own.code.to_owned()).collect();
        match &unit.content {
            Content::Program(job) => seen.extend(self.program(job)?),
            Content::Definition(_) => {
                let (calculus, renaming) = (unit.calculus()?, self.renaming);
                let about = calculus.about();
                let symbols = about.dialect.symbols.iter().map(|symbol| symbol.ascii);
                let is_kept = |own: &&str| {
                    renaming.class != Class::Definition
                        || ![renaming.old, renaming.new].contains(own)
                };
                seen.extend(symbols.filter(is_kept).map(str::to_owned));
                seen.extend(
                    [about.rules.len(), calculus.claims().len()].map(|count| count.to_string()),
                );
                seen.sort();
            }
            _ => return None,
        }
        Some(seen)
    }

    fn program(&self, job: &Job) -> Option<Vec<String>> {
        let mut program = job.load(&Settings::default()).ok()?;
        let mut seen = Vec::new();
        for (_, typing) in program.signatures() {
            seen.push(self.ty(job, &typing.ty));
        }
        for term in 0..program.terms().len() {
            seen.extend(self.term(job, &mut *program, term));
        }
        let mut loaded = None;
        for expectation in expectation::read(job).unwrap_or_default() {
            let observed = expectation.observe_after(&mut loaded, job, self.global);
            let is_met = expectation.is_met_by(&observed, job);
            seen.push(format!("{} {is_met}", observed.kind_name()));
        }
        Some(seen)
    }

    fn term(&self, job: &Job, program: &mut dyn Program, term: usize) -> Vec<String> {
        let evaluation = program.run(term, &mut self.global.budget());
        let mut seen = vec![
            program.size(term).to_string(),
            evaluation.outcome.status().to_owned(),
        ];
        seen.extend(evaluation.ty.iter().map(|ty| self.ty(job, ty)));
        if !matches!(evaluation.outcome, Outcome::Limit(_)) {
            seen.extend(
                evaluation
                    .value
                    .iter()
                    .map(|value| self.blurred(job, value)),
            );
        }
        seen
    }

    /// A type shows a term's variable only where that is a label after all.
    fn ty(&self, job: &Job, ty: &Doc) -> String {
        match self.renaming.class {
            Class::Variable if !self.renaming.old.starts_with(char::is_uppercase) => {
                on_one_line(ty, false)
            }
            _ => self.blurred(job, ty),
        }
    }

    /// The tokens of a text in any order, since fields are printed in the order of their names.
    /// The two names are left out, with any number that a printer adds.
    fn blurred(&self, job: &Job, doc: &Doc) -> String {
        let source = Source::new("", &on_one_line(doc, false));
        let stem = |name: &str| {
            name.trim_matches('`')
                .trim_end_matches(char::is_numeric)
                .to_owned()
        };
        let either = [self.renaming.old, self.renaming.new].map(stem);
        let text = |(token, span): (Token, Span)| match token {
            Token::Name(name) if either.contains(&stem(name.as_str())) => "",
            _ => &source.text()[source.range(span)],
        };
        let mut texts: Vec<&str> = job
            .calculus
            .lex(&source)
            .tokens
            .into_iter()
            .map(text)
            .collect();
        if self.renaming.class != Class::Variable {
            texts.sort_unstable();
        }
        texts.join(" ")
    }
}

fn changed_in<'u>(uses: &'u Uses, item: Span) -> impl Iterator<Item = &'u Word> {
    uses.words
        .iter()
        .filter(move |word| covers(item, word.span))
}

/// The words of an item that have the old name, and could bind or be bound.
fn namesakes<'u>(
    uses: &'u Uses,
    item: Span,
    renaming: &'u Renaming,
) -> impl Iterator<Item = &'u Word> {
    let is_selection = |word: &Word| word.class == Class::Label && word.declaration.is_none();
    let words = uses.index.words_in(item).iter();
    words.filter(move |word| word.name == Some(renaming.old) && !is_selection(word))
}

/// Whether the old name is changed in one place of an item, and kept in another.
fn is_mixed(uses: &Uses, item: Span, renaming: &Renaming) -> bool {
    let all = namesakes(uses, item, renaming).count();
    all > 0 && (1..all).contains(&changed_in(uses, item).count())
}

/// Whether a variable's namesakes are variables beside it, as in two methods of one class, with none
/// around it. A word that is wrongly changed or kept then has no binder, which is an error but in λ.
fn is_among_siblings(uses: &Uses, item: Span, renaming: &Renaming) -> bool {
    let subject = uses
        .words
        .first()
        .and_then(|word| uses.index.declaration_of(word));
    let Some((subject, scope)) = subject.and_then(|own| Some((own, own.scope?))) else {
        return false;
    };
    let is_apart = |other: Span| other.end <= scope.start || scope.end <= other.start;
    let is_harmless = |own: &Declaration| {
        own.span == subject.span
            || own.scope.is_some_and(|other| {
                is_apart(other) && (own.class == Class::Variable || !covers(item, own.span))
            })
    };
    let mut declared = uses
        .index
        .declarations
        .iter()
        .filter(|own| own.name == renaming.old);
    !uses.unit.job().is_some_and(Job::is_lambda)
        && declared.all(is_harmless)
        && namesakes(uses, item, renaming).all(|word| word.declaration.is_some())
}

/// Whether the calculus agrees on which words of a mixed item mean the thing that is renamed.
fn is_confirmed(workspace: &Workspace, uses: &Uses, item: Span, renaming: &Renaming) -> bool {
    let changed: Vec<Span> = changed_in(uses, item).map(|word| word.span).collect();
    let subject = uses
        .words
        .first()
        .and_then(|word| uses.index.declaration_of(word));
    let outer = subject.filter(|own| own.scope.is_none() && !covers(item, own.span));
    let probe = |spans, preamble| {
        Probe {
            uses,
            item,
            spans,
            new: renaming.new,
            preamble,
        }
        .is_same_term(workspace)
            == Some(true)
    };
    let Some(outer) = outer else {
        return probe(&changed, "");
    };
    // If the variables that hide a definition can take the new name, the rest of the words are its.
    let kept = namesakes(uses, item, renaming).filter(|word| !changed.contains(&word.span));
    let hiding: Option<Vec<Span>> = kept
        .map(|word| (word.class == Class::Variable).then_some(word.span))
        .collect();
    let alias = format!(
        "{} := {}\n",
        renaming.new,
        uses.unit.sources.text_of(outer.span)
    );
    match &hiding {
        Some(hiding) => probe(hiding, ""),
        None => probe(&changed, &alias),
    }
}

/// An item, and the same with the `new` name at some `spans`.
struct Probe<'a> {
    uses: &'a Uses,
    item: Span,
    spans: &'a [Span],
    new: &'a str,
    /// Lines that must come before the second.
    preamble: &'a str,
}

impl Probe<'_> {
    /// The text of a part of the item, as it is and as it would be.
    fn texts(&self, part: Span) -> [String; 2] {
        let source = Source::new("", self.uses.unit.sources.text_of(part));
        let edit = |span: &Span| Edit {
            span: Span {
                start: span.start - part.start,
                end: span.end - part.start,
            },
            text: self.new.to_owned(),
        };
        let inside = self.spans.iter().filter(|&&span| covers(part, span));
        let edits: Vec<Edit> = inside.map(edit).collect();
        [source.text().to_owned(), edited(&source, &edits)]
    }

    /// For each of the two, some items of which the last is its term.
    fn terms(&self) -> Option<[String; 2]> {
        let (unit, index) = (&self.uses.unit, &self.uses.index);
        let words = index.words_in(self.item);
        let is_head = |word: &&Word| {
            let declaration = index.declaration_of(word);
            declaration.is_some_and(|own| own.span == word.span && own.scope.is_none())
        };
        let Some(head) = words.iter().find(is_head) else {
            return Some(self.texts(self.item));
        };
        if let [_, sign, body, ..] = words
            && matches!(unit.sources.text_of(sign.span), ":=" | "≔" | "≡" | "=")
        {
            let start = body.span.start;
            return Some(self.texts(Span { start, ..self.item }));
        }
        // Of the definitions that have parameters, only λ's are put in place where they are named.
        let (items, names) = (self.texts(self.item), self.texts(head.span));
        let named = [0, 1].map(|side| format!("{}\n{}", items[side], names[side]));
        unit.job()?.is_lambda().then_some(named)
    }

    /// Puts both into the program, and has the calculus compare them.
    fn is_same_term(&self, workspace: &Workspace) -> Option<bool> {
        let (unit, source) = (&self.uses.unit, self.uses.unit.source());
        let (before, after) = source.text().split_at(source.range(self.item).start);
        let mut text = format!("{before}\n{}", self.preamble);
        let ends = self.terms()?.map(|term| {
            text += &format!("{term}\n");
            text.len()
        });
        let workspace = workspace.clone().with_text(&unit.path, &(text + after));
        let probed = workspace.unit(&unit.path)?;
        let mut program = probed.job()?.load(&Settings::default()).ok()?;
        let starts: Vec<usize> = program
            .terms()
            .iter()
            .map(|&term| probed.source().range(term).start)
            .collect();
        let [old, new] = ends.map(|end| starts.iter().rposition(|&start| start < end));
        let (old, new) = old
            .zip(new)
            .filter(|&(old, new)| old + 1 == new && starts[old] >= before.len())?;
        Some(program.identical(old, new))
    }
}
