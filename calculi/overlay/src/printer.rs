//! Programs and paths as text that parses back.

use calculi_core::doc::Mark;
use calculi_core::syntax::symbols::MAPS_TO;
use calculi_core::{Doc, Name, doc};

use crate::parser::{DIALECT, LITERAL, THIS, UP};
use crate::paths::Paths;
use crate::scope::{Qualifier, Scopes};
use crate::syntax::ReferenceId;
use crate::{Path, Tree};

/// A program, with each reference in the plainest of its three forms.
pub fn print(tree: &Tree) -> Doc {
    Doc::list("{", elements(tree, &mut Scopes::default(), Path::ROOT), "}")
}

fn elements(tree: &Tree, scopes: &mut Scopes, path: Path) -> Vec<Doc> {
    let reference = |&id: &ReferenceId| {
        let (index, labels) = (tree.reference(id).index, tree.projections(id));
        let qualifier = scopes.plainest(
            tree,
            path,
            index,
            labels.first().copied(),
            Qualifier::Lexical,
        );
        qualified(qualifier, labels)
    };
    let mut printed: Vec<Doc> = tree.inherits(path).iter().map(reference).collect();
    printed.extend(tree.record(path).scalars.iter().map(|&text| scalar(text)));
    scopes.inside(tree, path, |scopes, definitions| {
        for &defined in definitions {
            let is_leaf = tree.paths.youngest_child(defined) == Path::NONE;
            let body = record(elements(tree, scopes, defined), is_leaf);
            printed.push(definition(tree.paths.last(defined), body));
        }
    });
    printed
}

/// `{…}`, or the one element of a record that has no definitions.
pub(crate) fn record(mut elements: Vec<Doc>, is_leaf: bool) -> Doc {
    match elements.len() {
        1 if is_leaf => elements.remove(0),
        _ => Doc::list("{", elements, "}"),
    }
}

pub(crate) fn definition(name: Name, body: Doc) -> Doc {
    doc![label(name).mark(Mark::Binder), " ", &MAPS_TO, " ", body]
}

pub(crate) fn label(name: Name) -> Doc {
    DIALECT.name(name)
}

pub(crate) fn scalar(json: Name) -> Doc {
    let is_plain_number = |character: char| character.is_ascii_digit() || "-.".contains(character);
    match serde_json::from_str::<String>(json.as_str()) {
        Ok(text) => Doc::string(&text),
        Err(_) if json.as_str().chars().all(is_plain_number) => Doc::literal(json),
        Err(_) => doc![&LITERAL, label(json)].mark(Mark::Literal),
    }
}

fn qualified(qualifier: Qualifier, labels: &[Name]) -> Doc {
    let start = match qualifier {
        Qualifier::Lexical | Qualifier::LexicalBeyondSelf => None,
        Qualifier::Named(name) => Some(doc![label(name), ".", &THIS]),
        Qualifier::Indexed(index) => Some(doc![&UP, Doc::superscript(index)]),
    };
    Doc::join(
        start.into_iter().chain(labels.iter().copied().map(label)),
        ".".into(),
    )
}

/// A reference in the indexed form, which is the pair that the equations see.
pub(crate) fn indexed(tree: &Tree, id: ReferenceId) -> Doc {
    qualified(
        Qualifier::Indexed(tree.reference(id).index),
        tree.projections(id),
    )
}

/// `a.b.c`, with `()` for the root and `_` for the site that the root lacks.
pub(crate) fn path(paths: &Paths, path: Path) -> Doc {
    match path {
        Path::ROOT => "()".into(),
        Path::NONE => "_".into(),
        _ => qualified(Qualifier::Lexical, &paths.labels(path)),
    }
}
