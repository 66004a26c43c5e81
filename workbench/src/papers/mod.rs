//! The papers' rules as `.rules` files, which is where `calculi rules` takes them from.

mod agreements;
mod notation;

use std::path::Path;
use std::sync::OnceLock;

use calculi_core::{About, Calculus, Rule, Source};
use calculi_rules::Defined;

use crate::corpus;
pub(crate) use agreements::claims;

/// Each file, with the built-in calculus that it states.
const FILES: [(&str, &str); 7] = [
    ("phi-paper", "phi"),
    ("tap-paper", "phi"),
    ("overlay-paper", "overlay"),
    ("ei-paper", "ei"),
    ("lambda-i-paper", "lambda-i"),
    ("lambda-amp-paper", "lambda-amp"),
    ("lambda-super-paper", "lambda-super"),
];

fn source(file: &str) -> Option<Source> {
    let path = format!("corpus/rules/papers/{file}");
    corpus::find(Path::new(&path)).map(corpus::Example::source)
}

fn defined(name: &str) -> &'static Defined {
    static LOADED: [OnceLock<Defined>; FILES.len()] = [const { OnceLock::new() }; FILES.len()];
    let library = |name: &str, _: &str| source(&format!("{name}.rules"));
    let load = || Defined::read(library(name, "")?, &library).ok();
    let number = FILES.iter().position(|&(file, _)| file == name);
    LOADED[number.expect("the file is listed")]
        .get_or_init(|| load().expect("the tests load each paper's file"))
}

/// The file that has all that is stated of a built-in calculus. The last extends any before it.
pub(crate) fn of(about: &About) -> Option<&'static Defined> {
    let is_built_in = |other: &&dyn Calculus| std::ptr::eq(other.about(), about);
    agreements::IMPLEMENTATIONS
        .iter()
        .copied()
        .find(is_built_in)?;
    let (file, _) = FILES
        .iter()
        .rfind(|&&(_, calculus)| calculus == about.name)?;
    Some(defined(file))
}

/// A rule of a built-in calculus as its paper's file states it, if that does.
pub(crate) fn statement(about: &About, rule: &Rule) -> Option<&'static Rule> {
    let mut stated = of(about)?.about().rules.iter().copied();
    stated.find(|own| own.name == rule.name)
}

/// The rules of a calculus that are in no file: those of its extensions, for the most part.
pub(crate) fn other_rules(about: &About) -> Vec<&'static Rule> {
    let rules = about.rules.iter().copied();
    rules
        .filter(|rule| statement(about, rule).is_none())
        .collect()
}
