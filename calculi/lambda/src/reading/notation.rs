//! The notations, and how a source says which one it is in.

use std::path::Path;
use std::str::FromStr;

use calculi_core::{Diagnostic, Source};

/// A way to write λ-terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// Names are words, as in `λx y. f x`.
    Standard,
    /// Each letter is a variable, as in `λxy.fx`.
    Letters,
    /// Numbers are indices, as in `λ λ 1 0`.
    DeBruijn,
    /// That of John Tromp's programs for the binary λ-calculus, as in `\x\y x`.
    Blc,
    /// That of Elsa, whose files end in `.lc`.
    Elsa,
}

const ALL: [Notation; 5] = [
    Notation::Standard,
    Notation::Letters,
    Notation::DeBruijn,
    Notation::Blc,
    Notation::Elsa,
];

const KEYWORD: &str = "notation";

impl Notation {
    /// The word that picks it.
    pub fn name(self) -> &'static str {
        match self {
            Notation::Standard => "standard",
            Notation::Letters => "letters",
            Notation::DeBruijn => "debruijn",
            Notation::Blc => "blc",
            Notation::Elsa => "elsa",
        }
    }

    pub(super) fn summary(self) -> &'static str {
        match self {
            Notation::Standard => "names are words",
            Notation::Letters => "each letter is a variable",
            Notation::DeBruijn => "numbers are indices, and the nearest λ is 0",
            Notation::Blc => "a λ binds one name and needs no dot, and `let` is recursive",
            Notation::Elsa => "each item starts with `let`, `eval` or `conf`",
        }
    }

    /// `source`, to be read in this notation whatever its first line says. An imported file keeps
    /// the one that it names.
    pub fn impose(self, source: Source) -> Source {
        if source.is_imported() && Notation::declared_in(&source).is_some() {
            return source;
        }
        // λ has no directories, so the scope is free. It goes with the source into a translation.
        source.in_scope(vec![KEYWORD.to_owned(), self.name().to_owned()])
    }

    /// The notation that was imposed on `source`, or else the one that its first line or its
    /// extension names.
    pub(super) fn declared_in(source: &Source) -> Option<Self> {
        if let [keyword, name] = source.scope()
            && keyword == KEYWORD
        {
            return name.parse().ok();
        }
        let named = source.text().lines().next().and_then(named_in);
        let extension = Path::new(source.name()).extension();
        let is_elsa = extension.is_some_and(|extension| extension.eq_ignore_ascii_case("lc"));
        named
            .and_then(|name| name.parse().ok())
            .or(is_elsa.then_some(Notation::Elsa))
    }

    /// A warning if the first line names a notation that there is not.
    pub(super) fn unknown_in(source: &Source) -> Option<Diagnostic> {
        let line = source.text().lines().next()?;
        let error = named_in(line)?.parse::<Notation>().err()?;
        let warning = Diagnostic::warning("notation", error.message);
        let hint = "this line is taken as a plain comment";
        Some(warning.at(source.span(0..line.len())).hint(hint))
    }
}

/// The `letters` of `-- notation: letters`.
fn named_in(line: &str) -> Option<&str> {
    let line = line.trim();
    let mut markers = ["--", "#", "//"].into_iter();
    let comment = markers.find_map(|marker| line.strip_prefix(marker))?;
    let is_gap = |character: char| character == ':' || character.is_whitespace();
    let (keyword, name) = comment.trim_start().split_once(is_gap)?;
    let name = name.trim_start_matches(is_gap);
    (keyword.eq_ignore_ascii_case(KEYWORD) && !name.contains(is_gap)).then_some(name)
}

impl FromStr for Notation {
    type Err = Diagnostic;

    fn from_str(name: &str) -> Result<Self, Diagnostic> {
        let is_named = |notation: &Notation| notation.name().eq_ignore_ascii_case(name);
        ALL.into_iter().find(is_named).ok_or_else(|| {
            let known = ALL.map(Notation::name).join(", ");
            let message = format!("there is no notation `{name}`; choose from: {known}");
            Diagnostic::error("usage", message)
        })
    }
}
