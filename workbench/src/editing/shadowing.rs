//! Whether a rename has told two binders of one name apart.
//!
//! Results need not show a mistake there. So an item in which the name is changed here and kept
//! there must be, for its calculus, the same term as before.

use calculi_core::{Settings, Source, Span};

use super::index::{Class, Declaration, Word};
use super::references::{Renaming, Uses};
use super::workspace::Workspace;
use super::{Edit, covers, edited};
use crate::input::Job;

/// Fails, with the reason, if some item of the unit's own file is in doubt.
pub(super) fn require_certain(
    workspace: &Workspace,
    uses: &Uses,
    renaming: Renaming,
) -> Result<(), String> {
    let is_doubtful = |&&item: &&Span| {
        uses.unit.owns(item)
            && is_mixed(uses, item, renaming)
            && !is_among_siblings(uses, item, renaming)
            && !is_confirmed(workspace, uses, item, renaming)
    };
    let Some(&item) = uses.index.items.iter().find(is_doubtful) else {
        return Ok(());
    };
    let (name, place) = (renaming.old, uses.unit.source().locate(item));
    Err(format!(
        "`{name}` means several things at {}:{}, which cannot be told apart for certain",
        place.file, place.line
    ))
}

fn changed_in(uses: &Uses, item: Span) -> impl Iterator<Item = &Word> {
    uses.words
        .iter()
        .filter(move |word| covers(item, word.span))
}

/// The words of an item that have the old name, and could bind or be bound.
fn namesakes<'u>(
    uses: &'u Uses,
    item: Span,
    renaming: Renaming<'u>,
) -> impl Iterator<Item = &'u Word> {
    let is_selection = |word: &Word| word.class == Class::Label && word.declaration.is_none();
    let words = uses.index.words_in(item).iter();
    words.filter(move |word| word.name == Some(renaming.old) && !is_selection(word))
}

/// Whether the old name is changed in one place of an item, and kept in another.
fn is_mixed(uses: &Uses, item: Span, renaming: Renaming) -> bool {
    let all = namesakes(uses, item, renaming).count();
    all > 0 && (1..all).contains(&changed_in(uses, item).count())
}

/// Whether a variable's namesakes are variables beside it, as in two methods of one class, with none
/// around it. A word that is wrongly changed or kept then has no binder, which is an error but in λ.
fn is_among_siblings(uses: &Uses, item: Span, renaming: Renaming) -> bool {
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
fn is_confirmed(workspace: &Workspace, uses: &Uses, item: Span, renaming: Renaming) -> bool {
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
        let mut reductions = source.reductions();
        let place = reductions.find(|&own| covers(own, self.item));
        let start = source.range(place.unwrap_or(self.item)).start;
        let (before, after) = source.text().split_at(start);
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
