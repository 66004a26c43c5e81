//! The index of a `.rules` file.

use std::path::Path;

use calculi_core::{Name, Span};
use calculi_rules::{Part, sketch};

use super::{Class, Declaration, Index, Word};
use crate::editing::workspace::Unit;

/// The words of the rule language that do not start a line.
const BUILT_IN: [&str; 13] = [
    "of", "from", "to", "name", "integer", "string", "latex", "if", "or", "not", "any", "fresh",
    "joins",
];

fn class_of(part: Part) -> Class {
    match part {
        Part::Comment => Class::Comment,
        Part::Keyword => Class::Keyword,
        Part::Number => Class::Number,
        Part::Text | Part::File => Class::String,
        Part::Calculus => Class::Calculus,
        Part::Metavariable => Class::Type,
        Part::Function => Class::Definition,
        Part::Judgement => Class::Judgement,
        Part::Rule => Class::Rule,
        Part::Theorem => Class::Theorem,
        Part::Word => Class::Free,
        _ => Class::Operator,
    }
}

pub(super) fn index(unit: &Unit) -> Index {
    let symbols = unit.calculus().map(|own| own.about().dialect.symbols);
    let keywords: Vec<&str> = symbols
        .iter()
        .flat_map(|all| *all)
        .flat_map(|symbol| [symbol.ascii, symbol.unicode])
        .collect();
    let mut index = Index::default();
    for mark in sketch(&unit.sources, &keywords) {
        let text = unit.sources.text_of(mark.span);
        let class = class_of(mark.part);
        let is_name = !matches!(
            class,
            Class::Comment | Class::Keyword | Class::Number | Class::String | Class::Operator
        );
        let name = is_name.then(|| Name::new(text.trim_matches('"')).as_str());
        let declared = name.zip(mark.declares).map(|(name, whole)| Declaration {
            name,
            span: mark.span,
            whole,
            scope: None,
            class,
        });
        if mark.part == Part::File {
            let file = start_of(unit, text.trim_matches('"'));
            index.links.extend(file.map(|file| (mark.span, file)));
        }
        let word = Word {
            span: mark.span,
            class: if class == Class::Free && (keywords.contains(&text) || BUILT_IN.contains(&text))
            {
                Class::Keyword
            } else {
                class
            },
            name,
            declaration: declared.map(|_| index.declarations.len()),
        };
        index.declarations.extend(declared);
        index
            .words
            .extend((class != Class::Judgement).then_some(word));
    }
    resolve(unit, &mut index);
    index
}

fn start_of(unit: &Unit, written: &str) -> Option<Span> {
    let stem = Path::new(written).file_stem();
    let mut files = unit.sources.iter().skip(1);
    let file = files.find(|file| Path::new(file.name()).file_stem() == stem)?;
    Some(file.span(0..0))
}

/// A file comes before those that it builds on, so a name means its first declaration from the
/// start of its own file on.
fn resolve(unit: &Unit, index: &mut Index) {
    for word in index
        .words
        .iter_mut()
        .filter(|word| word.declaration.is_none())
    {
        let Some(file) = word.name.and(unit.sources.source_of(word.span)) else {
            continue;
        };
        word.declaration = index.declarations.iter().position(|declaration| {
            let is_dropped = (word.class, declaration.class) == (Class::Rule, Class::Theorem);
            Some(declaration.name) == word.name
                && (declaration.class == word.class || is_dropped)
                && declaration.span >= file.span(0..0)
        });
    }
}
