//! The notations, and how a source says which one it is in.

use std::path::Path;
use std::str::FromStr;

use calculi_core::{Diagnostic, Source, Span, nearest};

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

    /// `source`, to be read in this notation whatever its comments say. An imported file keeps
    /// the one that it names.
    pub fn impose(self, source: Source) -> Source {
        if source.is_imported() && Notation::declared_in(&source).is_some() {
            return source;
        }
        // λ has no directories, so the scope is free. It goes with the source into a translation.
        source.in_scope(vec![KEYWORD.to_owned(), self.name().to_owned()])
    }

    /// The notation that was imposed on `source`, or else the one that a comment at its top or its
    /// extension names.
    pub(super) fn declared_in(source: &Source) -> Option<Self> {
        if let [keyword, name] = source.scope()
            && keyword == KEYWORD
        {
            return name.parse().ok();
        }
        let extension = Path::new(source.name()).extension();
        let is_elsa = extension.is_some_and(|extension| extension.eq_ignore_ascii_case("lc"));
        Notation::named_at_top(source).or(is_elsa.then_some(Notation::Elsa))
    }

    /// A warning for each of the `comments` of `source` that seems to pick a notation, and does not.
    pub(super) fn ignored_in(source: &Source, comments: &[Span]) -> Vec<Diagnostic> {
        let taken = Notation::named_at_top(source).or(Notation::declared_in(source));
        let taken = taken.unwrap_or(Notation::Standard);
        let top: usize = top_lines(source).map(str::len).sum();
        let warning = |&span: &Span| {
            let range = source.range(span);
            let (name, is_set_off) = named_in(&source.text()[range.clone()])?;
            let (message, hint) = match name.parse::<Notation>() {
                Ok(notation) if notation != taken => (
                    format!("this comment does not pick the notation `{name}`"),
                    format!("to pick it, make the first line `-- notation: {name}`"),
                ),
                Err(error)
                    if is_set_off && range.start < top && is_slip(name, &source.text()[range]) =>
                {
                    (
                        error.message,
                        "this line is taken as a plain comment".to_owned(),
                    )
                }
                _ => return None,
            };
            Some(Diagnostic::warning("notation", message).at(span).hint(hint))
        };
        comments
            .iter()
            .filter_map(warning)
            .take(Diagnostic::MOST_REPORTED)
            .collect()
    }

    fn named_at_top(source: &Source) -> Option<Self> {
        let named = top_lines(source).filter_map(named_in);
        named
            .filter(|&(_, is_set_off)| is_set_off)
            .find_map(|(name, _)| name.parse().ok())
    }
}

/// Whether an unknown name was meant for a notation, unlike the `M` of `-- Notation: M[x := N]`.
fn is_slip(name: &str, comment: &str) -> bool {
    comment.trim_end().ends_with(name) || nearest(name, ALL.map(Notation::name)).is_some()
}

const MARKERS: [&str; 3] = ["--", "#", "//"];

/// The blank lines and line comments before anything else.
fn top_lines(source: &Source) -> impl Iterator<Item = &str> {
    let is_comment = |line: &str| MARKERS.iter().any(|marker| line.starts_with(marker));
    let lines = source.text().split_inclusive('\n');
    lines.take_while(move |line| line.trim().is_empty() || is_comment(line.trim_start()))
}

/// The `letters` of `-- notation: letters (week 1)`, and whether it is set off from what follows.
/// In `-- Notation: letters are variables` it is not, and that may be prose.
fn named_in(comment: &str) -> Option<(&str, bool)> {
    let is_gap = |character: char| ":=".contains(character) || character.is_whitespace();
    let words = comment.trim_start_matches(|first: char| "-#/*{".contains(first) || is_gap(first));
    let (keyword, rest) = words.split_once(is_gap)?;
    let rest = rest.trim_start_matches(is_gap);
    let after = rest.trim_start_matches(char::is_alphanumeric);
    let name = &rest[..rest.len() - after.len()];
    let is_set_off = !after.trim_start().starts_with(char::is_alphanumeric);
    (keyword.eq_ignore_ascii_case(KEYWORD) && !name.is_empty()).then_some((name, is_set_off))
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
