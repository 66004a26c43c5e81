//! Whether a file is read after a rename as it was before, in the parts that never run too.
//!
//! A new name can change how the text around it is cut into words, and which words are keywords.

use calculi_lambda::{Terms, read_file};

use super::index::{Index, Word};
use super::references::Renaming;
use super::workspace::{Unit, Workspace};

/// Fails, with the reason, unless the program of `unit` is read alike in the files `after` a rename.
pub(super) fn require(unit: &Unit, after: &Workspace, renaming: &Renaming) -> Result<(), String> {
    let is_alike =
        |renamed: Unit| has_same_words(unit, &renamed, renaming) && has_same_terms(unit, &renamed);
    if unit.is_definition() || after.unit(&unit.path).is_some_and(is_alike) {
        return Ok(());
    }
    Err(format!(
        "with `{}`, {} would be read otherwise",
        renaming.new,
        unit.path.display()
    ))
}

/// Whether the words pair off, each of the same kind and with the same declaration.
fn has_same_words(before: &Unit, after: &Unit, renaming: &Renaming) -> bool {
    let [before, after] = [before, after].map(Index::of);
    let is_alike = |(old, new): (&Word, &Word)| {
        (old.class, old.declaration) == (new.class, new.declaration)
            && (old.name == new.name || old.name == Some(renaming.old))
    };
    before.items.len() == after.items.len()
        && before.words.len() == after.words.len()
        && before.words.iter().zip(&after.words).all(is_alike)
}

/// In λ, the names of one file tell how another is read, which the words of neither show. So each
/// definition and each term must be the same node of one graph that keeps no bound names.
fn has_same_terms(before: &Unit, after: &Unit) -> bool {
    let mut terms = Terms::default();
    let [before, after] = [before, after].map(|unit| {
        let job = unit.job().filter(|job| job.is_lambda())?;
        let file = read_file(&mut terms, &job.sources).ok()?;
        let defined = file.definitions.iter().map(|&(_, term)| term);
        Some(Vec::from_iter(
            defined.chain(file.terms.iter().map(|&(_, term)| term)),
        ))
    });
    before == after
}
