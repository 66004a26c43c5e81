//! The one list of calculi.

use std::path::Path;
use std::sync::OnceLock;

use calculi_core::claims::Claim;
use calculi_core::{Calculus, Diagnostic};

use crate::{definitions, papers};

/// Every calculus, in the order that tables show them.
#[rustfmt::skip]
static BUILT_IN: &[&dyn Calculus] = &[
    &calculi_lambda::Lambda,
    &calculi_phi::Phi,
    &calculi_overlay::Overlay,
    &calculi_ei::Ei,
    &calculi_ei::LambdaI,
    &calculi_lambda_amp::LambdaAmp,
    &calculi_superoop::LambdaSuper,
    &calculi_superoop::SuperOop,
];

static ALL: OnceLock<Vec<&dyn Calculus>> = OnceLock::new();

pub(crate) fn register(more: &[&'static dyn Calculus]) {
    ALL.get_or_init(|| [BUILT_IN, more].concat());
}

fn compiled_in() -> &'static [&'static dyn Calculus] {
    ALL.get().map_or(BUILT_IN, Vec::as_slice)
}

/// The calculi in this binary, and those that the user defined, which replace any of their name.
pub(crate) fn all() -> Vec<&'static dyn Calculus> {
    let given = definitions::given();
    let is_kept = |calculus: &&dyn Calculus| {
        given
            .iter()
            .all(|own| own.about().name != calculus.about().name)
    };
    let defined = given.iter().map(|&defined| defined as &dyn Calculus);
    compiled_in()
        .iter()
        .copied()
        .filter(is_kept)
        .chain(defined)
        .collect()
}

/// The calculus of text that does not tell: the first that the user defined, or else λ.
pub(crate) fn usual() -> &'static dyn Calculus {
    definitions::given()
        .first()
        .map_or(BUILT_IN[0], |&defined| defined)
}

pub(crate) fn names() -> Vec<&'static str> {
    all().iter().map(|calculus| calculus.about().name).collect()
}

pub(crate) fn named(name: &str) -> Result<&'static dyn Calculus, Diagnostic> {
    let found = all()
        .into_iter()
        .find(|calculus| calculus.about().name == name);
    found
        .or_else(|| Some(definitions::called(name)?))
        .ok_or_else(|| {
            Diagnostic::error("usage", format!("there is no calculus called `{name}`")).hint(
                format!(
                    "choose from: {}; or add your own with --define",
                    names().join(", ")
                ),
            )
        })
}

/// A calculus and a file's stem, if the file has one of its endings, in upper or lower case.
fn with_stem(
    calculus: &'static dyn Calculus,
    path: &Path,
) -> Option<(&'static dyn Calculus, String)> {
    let name = path.file_name()?.to_string_lossy();
    let stem_before = |extension: &&str| {
        let (stem, ending) = name.split_at_checked(name.len().checked_sub(extension.len())?)?;
        let stem = stem.strip_suffix('.')?;
        ending
            .eq_ignore_ascii_case(extension)
            .then(|| stem.to_owned())
    };
    let stem = calculus.about().extensions.iter().find_map(stem_before)?;
    Some((calculus, stem))
}

/// As [`of_file`], but with no look at the files beside it.
pub(crate) fn by_extension(path: &Path) -> Option<(&'static dyn Calculus, String)> {
    let given = definitions::given()
        .into_iter()
        .map(|defined| defined as &dyn Calculus);
    let mut known = given.chain(compiled_in().iter().copied());
    known.find_map(|calculus| with_stem(calculus, path))
}

/// The calculus that a file's ending belongs to, and the file's stem.
pub(crate) fn of_file(path: &Path) -> Option<(&'static dyn Calculus, String)> {
    by_extension(path).or_else(|| with_stem(definitions::beside(path)?.ok()?, path))
}

/// Whether a file is a program, even if the definition of its calculus does not load.
pub(crate) fn is_program(path: &Path) -> bool {
    of_file(path).is_some() || definitions::beside(path).is_some()
}

/// Whether a file of some calculus is in that calculus's own syntax.
pub(crate) fn is_in_own_syntax(path: &Path) -> Option<bool> {
    let (calculus, _) = of_file(path)?;
    let about = calculus.about();
    // Only the calculus of directories has other formats: λ's `.lc` is one of its notations.
    Some(!about.loads_directories || path.extension()?.eq_ignore_ascii_case(about.extensions[0]))
}

/// Every claim of every calculus and translation.
pub(crate) fn claims() -> Vec<Claim> {
    let own = all().into_iter().flat_map(|calculus| {
        calculus
            .claims()
            .into_iter()
            .chain(papers::claims(calculus))
    });
    own.chain(calculi_translate::claims()).collect()
}

/// Whether `main_with` was given this calculus.
pub(crate) fn is_added(name: &str) -> bool {
    let mut added = compiled_in().iter().skip(BUILT_IN.len());
    added.any(|calculus| calculus.about().name == name)
}
