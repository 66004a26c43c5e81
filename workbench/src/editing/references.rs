//! Every word that means what one word does, in its unit and in the files that build on it.

use std::path::{Path, PathBuf};

use calculi_core::{Diagnostic, Source, Sources, Span};

use super::index::{Class, Index, Word};
use super::workspace::{Unit, Workspace};
use crate::calculi;

/// A place that is the same in every unit that has its file.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub(crate) file: PathBuf,
    pub(crate) start: usize,
}

impl Place {
    pub(crate) fn of(sources: &Sources, span: Span) -> Option<Place> {
        let source = sources.source_of(span)?;
        let file = Path::new(source.name());
        Some(Place {
            file: file.canonicalize().unwrap_or_else(|_| file.to_owned()),
            start: source.range(span).start,
        })
    }
}

/// One unit, with the words in it that mean the thing in question.
pub(crate) struct Uses {
    pub(crate) unit: Unit,
    pub(crate) index: Index,
    pub(crate) words: Vec<Word>,
}

/// A change of spelling for the words of some [`Uses`].
#[derive(Clone, Copy)]
pub(super) struct Renaming<'a> {
    pub(super) old: &'a str,
    pub(super) new: &'a str,
    pub(super) class: Class,
}

/// What a word means, in terms that hold from one unit to another.
struct Meaning {
    name: &'static str,
    class: Class,
    /// A label, a free name and the words of a definition go by their spelling alone.
    declared: Option<Place>,
}

impl Meaning {
    fn uses_in(&self, unit: Unit, index: Index) -> Uses {
        let is_declared_here = |&(_, own): &(usize, &super::index::Declaration)| {
            own.name == self.name && Place::of(&unit.sources, own.span) == self.declared
        };
        let mut declarations = index.declarations.iter().enumerate();
        let number = declarations
            .find(is_declared_here)
            .map(|(number, _)| number);
        let is_meant = |word: &&Word| match self.declared {
            Some(_) => number.is_some() && word.declaration == number,
            None => word.name == Some(self.name) && word.class == self.class,
        };
        let words = index.words.iter().filter(is_meant).copied().collect();
        Uses { unit, index, words }
    }
}

/// The uses in the word's own unit.
pub(crate) fn within(unit: Unit, index: Index, word: &Word) -> Option<Uses> {
    Some(meaning(&unit, &index, word)?.uses_in(unit, index))
}

fn meaning(unit: &Unit, index: &Index, word: &Word) -> Option<Meaning> {
    let declaration = index.declaration_of(word);
    let declaration = declaration.filter(|_| word.class != Class::Label && !unit.is_definition());
    Some(Meaning {
        name: word.name?,
        class: word.class,
        declared: declaration.and_then(|own| Place::of(&unit.sources, own.span)),
    })
}

/// The uses in the word's own unit, and then in each other that has the file of its declaration.
///
/// Those that do not use it are there too, since a new spelling might capture one of their names.
pub(crate) fn everywhere(
    workspace: &Workspace,
    unit: Unit,
    index: Index,
    word: &Word,
) -> Result<Vec<Uses>, Diagnostic> {
    let Some(meaning) = meaning(&unit, &index, word) else {
        return Ok(Vec::new());
    };
    let declaration = index.declaration_of(word).filter(|own| own.scope.is_none());
    let home = declaration.and_then(|own| unit.sources.source_of(own.span));
    let mut all = Vec::new();
    if let Some(home) = home.filter(|&home| workspace.has(home)) {
        for other in others_with(workspace, &unit, home)? {
            let index = Index::of(&other);
            all.push(meaning.uses_in(other, index));
        }
    }
    all.insert(0, meaning.uses_in(unit, index));
    Ok(all)
}

/// Each other unit that has `home`, which is a file of `unit`.
pub(super) fn others_with(
    workspace: &Workspace,
    unit: &Unit,
    home: &Source,
) -> Result<Vec<Unit>, Diagnostic> {
    let Some(home) = Place::of(&unit.sources, home.span(0..0)) else {
        return Ok(Vec::new());
    };
    let own = unit.calculus().map(|calculus| calculus.about().name);
    // A calculus may have several extensions, and an open file may go by its language.
    let is_kin = |path: &Path| {
        [&unit.path, &home.file]
            .iter()
            .any(|own| own.extension() == path.extension())
            || calculi::by_extension(path).is_some_and(|(its, _)| Some(its.about().name) == own)
            || workspace.buffers.contains_key(path)
    };
    let has_home = |other: &Unit| {
        let mut starts = other.sources.iter().map(|source| source.span(0..0));
        starts.any(|start| Place::of(&other.sources, start).as_ref() == Some(&home))
    };
    let mut others = Vec::new();
    for path in workspace.files_near(&home.file)? {
        calculi_core::deadline::checkpoint();
        if is_kin(&path) && path != unit.path {
            others.extend(workspace.unit(&path).filter(has_home));
        }
    }
    Ok(others)
}
