//! Giving a name another spelling, or saying why that is not safe.
//!
//! The new name must be unused, so it can neither capture nor be captured. What is left to doubt is
//! whether the right words were changed, which `unchanged` asks the calculus, and whether the text
//! is still read alike, which is for `rereading`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use calculi_core::syntax::Token;
use calculi_core::{Source, Span};

use super::index::{Class, Declaration, Index, Word};
use super::references::{self, Place, Renaming, Uses};
use super::workspace::{Unit, Workspace};
use super::{Edit, covers, edited, rereading, shadowing, unchanged};
use crate::input::Job;

/// The edits to one file. Their spans are of its source.
pub(crate) type FileEdits = (Source, Vec<Edit>);

/// The declaration that a word would rename, or the reason that there is none.
pub(crate) fn subject<'i>(
    workspace: &Workspace,
    unit: &Unit,
    index: &'i Index,
    word: &Word,
) -> Result<&'i Declaration, String> {
    let name = word.name.ok_or("there is no name here")?;
    match word.class {
        Class::Label => return Err(format!("`{name}` is a label, which a program can observe")),
        Class::Calculus => return Err(format!("`{name}` also names files, so rename it by hand")),
        _ => {}
    }
    let undeclared = || format!("`{name}` is not declared in this program");
    let declaration = index.declaration_of(word).ok_or_else(undeclared)?;
    let home = unit.sources.source_of(declaration.span);
    match home.is_some_and(|home| workspace.has(home)) {
        true => Ok(declaration),
        false => Err(format!("`{name}` is built in")),
    }
}

pub(crate) fn rename(
    workspace: &Workspace,
    unit: Unit,
    index: Index,
    word: &Word,
    new: &str,
) -> Result<Vec<FileEdits>, String> {
    let declaration = *subject(workspace, &unit, &index, word)?;
    if declaration.name == new {
        return Ok(Vec::new());
    }
    require_name(&unit, &declaration, new)?;
    if unit.is_definition() && declaration.class != Class::Type {
        refuse_if_programs_name(workspace, &unit, declaration.name)?;
        refuse_if_programs_name(workspace, &unit, new)?;
    }
    // No other file can use a variable, but its name may still tell how an importer is read.
    let importers = match declaration.scope {
        Some(_) => references::others_with(workspace, &unit, unit.source())
            .map_err(|error| error.message)?,
        None => Vec::new(),
    };
    let all =
        references::everywhere(workspace, unit, index, word).map_err(|error| error.message)?;
    for uses in &all {
        require_unused(uses, &declaration, new)?;
    }
    let renaming = Renaming {
        old: declaration.name,
        new,
        class: declaration.class,
    };
    let attempt = |in_comments: bool| {
        let files = edits(workspace, &all, &renaming, in_comments)?;
        let apply = |after: Workspace, (source, edits): &FileEdits| {
            after.with_text(Path::new(source.name()), &edited(source, edits))
        };
        let after = files.iter().fold(workspace.clone(), apply);
        all.iter()
            .try_for_each(|uses| unchanged::require(workspace, &after, uses, &renaming))?;
        let mut units = all.iter().map(|uses| &uses.unit).chain(&importers);
        units.try_for_each(|unit| rereading::require(unit, &after, &renaming))?;
        Ok::<_, String>(files)
    };
    // An expectation may name a definition, or have the same word for something else.
    let is_likely = declaration.scope.is_none();
    let files = attempt(is_likely).or_else(|reason| attempt(!is_likely).map_err(|_| reason))?;
    for uses in &all {
        shadowing::require_certain(workspace, uses, renaming)?;
    }
    Ok(files)
}

fn require_name(unit: &Unit, declaration: &Declaration, new: &str) -> Result<(), String> {
    let is_name = match unit.job() {
        Some(job) => {
            let source = Source::new("", new);
            let tokens = job.calculus.lex(&source).tokens;
            matches!(tokens[..], [(Token::Name(_), span)] if span == source.span(0..new.len()))
        }
        None if matches!(declaration.class, Class::Rule | Class::Theorem) => {
            new.starts_with(char::is_alphanumeric)
                && !new.contains(|sign: char| sign.is_whitespace() || "\",@".contains(sign))
        }
        None => {
            new.starts_with(char::is_alphabetic)
                && new
                    .chars()
                    .all(|letter| letter.is_alphabetic() || letter == '_')
        }
    };
    if !is_name {
        return Err(format!("`{new}` cannot be a name here"));
    }
    // Where two sorts of names fit, a program's capitals choose between them.
    let is_of_names =
        unit.is_definition() && unit.sources.text_of(declaration.whole).ends_with("name");
    if is_of_names
        && new.starts_with(char::is_uppercase) != declaration.name.starts_with(char::is_uppercase)
    {
        return Err(
            "the case of a sort of names tells how programs are read, so it must stay".to_owned(),
        );
    }
    Ok(())
}

/// A variable's new name must not be in its item, and any other's nowhere.
fn require_unused(uses: &Uses, declaration: &Declaration, new: &str) -> Result<(), String> {
    let mut items = uses.index.items.iter();
    let item = items.find(|&&item| declaration.scope.is_some() && covers(item, declaration.span));
    let words = item.map_or(&uses.index.words[..], |&item| uses.index.words_in(item));
    let is_observed = uses
        .unit
        .calculus()
        .is_some_and(|own| own.about().has_infinite_values);
    let is_label = |word: &Word| word.class == Class::Label && word.name == Some(declaration.name);
    // Where a program is a record, its definitions are labels, which any record may inherit.
    if is_observed && words.iter().any(is_label) {
        return Err(format!(
            "`{}` is also a label of other records",
            declaration.name
        ));
    }
    // Which of two such declarations a use means is the calculus's own affair.
    let is_rival = |own: &&Declaration| own.name == declaration.name && own.scope.is_none();
    let rivals: Vec<&Declaration> = uses.index.declarations.iter().filter(is_rival).collect();
    let has_keyword = |own: &&Declaration| own.whole.start < own.span.start;
    let is_plain = uses.unit.job().is_none_or(Job::is_lambda) || declaration.scope.is_some();
    if !is_plain && rivals.len() > 1 && rivals.iter().any(has_keyword) {
        return Err(format!("`{}` is declared more than once", declaration.name));
    }
    let Some(word) = words
        .iter()
        .find(|word| word.name == Some(new.trim_matches('`')))
    else {
        return Ok(());
    };
    let place = uses.unit.sources.locate(word.span);
    let place = place.map(|place| format!(", at {}:{}", place.file, place.line));
    Err(format!(
        "`{new}` is already in use{}",
        place.unwrap_or_default()
    ))
}

/// A program can ask a function by its name, and expect a rule by its name.
fn refuse_if_programs_name(workspace: &Workspace, unit: &Unit, name: &str) -> Result<(), String> {
    let near = workspace
        .files_near(&unit.path)
        .map_err(|error| error.message)?;
    let has_definition = |path: &&PathBuf| {
        let extension = path.extension().unwrap_or_default();
        let own = path.with_file_name(extension).with_extension("rules");
        near.contains(&own)
            || unit
                .calculus()
                .is_some_and(|own| extension == own.about().name)
    };
    for path in near.iter().filter(has_definition) {
        let source = workspace.read(path).ok();
        if source.is_some_and(|source| whole_words(source.text(), name).next().is_some()) {
            return Err(format!(
                "{} has the word `{name}`, and may mean it",
                path.display()
            ));
        }
    }
    Ok(())
}

fn whole_words<'t>(text: &'t str, word: &'t str) -> impl Iterator<Item = usize> + 't {
    let goes_on =
        |next: char| next != 'λ' && (next.is_alphanumeric() || matches!(next, '_' | '\''));
    let is_whole = move |&at: &usize| {
        !text[..at].ends_with(goes_on) && !text[at + word.len()..].starts_with(goes_on)
    };
    text.match_indices(word).map(|(at, _)| at).filter(is_whole)
}

/// Each place of `name` in an expectation, after its kind.
fn in_expectations(uses: &Uses, name: &str) -> Vec<Span> {
    let mut spans = Vec::new();
    for comment in uses
        .index
        .words
        .iter()
        .filter(|word| word.class == Class::Comment)
    {
        let text = uses.unit.sources.text_of(comment.span);
        let Some(rest) = text
            .trim_start_matches(['-', '/', '#', ' '])
            .strip_prefix("expect")
        else {
            continue;
        };
        let start = [rest.find(':'), rest.find("--at")]
            .into_iter()
            .flatten()
            .min();
        let rest = &rest[start.unwrap_or(rest.len())..];
        let base = comment.span.end - rest.len() as u32;
        let places = whole_words(rest, name).filter(|&at| !rest[..at].ends_with('-'));
        spans.extend(places.map(|at| Span {
            start: base + at as u32,
            end: base + (at + name.len()) as u32,
        }));
    }
    // A variable shows only in the results of its own item.
    let item_of = |span: Span| {
        uses.index
            .items
            .partition_point(|item| item.start <= span.start)
    };
    let first = uses
        .words
        .first()
        .and_then(|word| uses.index.declaration_of(word));
    let only = first
        .filter(|own| own.scope.is_some())
        .map(|own| item_of(own.span));
    spans.retain(|&span| uses.unit.owns(span) && only.is_none_or(|item| item == item_of(span)));
    spans
}

fn edits(
    workspace: &Workspace,
    all: &[Uses],
    renaming: &Renaming,
    in_comments: bool,
) -> Result<Vec<FileEdits>, String> {
    let mut files: BTreeMap<Option<Place>, FileEdits> = BTreeMap::new();
    for uses in all {
        let sources = &uses.unit.sources;
        let mut spans: Vec<Span> = uses.words.iter().map(|word| word.span).collect();
        if in_comments && !uses.unit.is_definition() {
            spans.extend(in_expectations(uses, renaming.old));
        }
        for (span, source) in spans
            .into_iter()
            .filter_map(|span| Some((span, sources.source_of(span)?)))
        {
            if !workspace.has(source) {
                return Err(format!(
                    "{} has `{}` too, and is built in",
                    source.name(),
                    renaming.old
                ));
            }
            let key = Place::of(sources, source.span(0..0));
            let (first, edits) = files
                .entry(key)
                .or_insert_with(|| (source.clone(), Vec::new()));
            edits.push(Edit {
                span: first.span(source.range(span)),
                text: renaming.new.to_owned(),
            });
        }
    }
    for (_, edits) in files.values_mut() {
        edits.sort_by_key(|edit| edit.span);
        edits.dedup();
    }
    Ok(files.into_values().collect())
}
