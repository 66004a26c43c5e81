//! The notation of textbooks, where `λxy.yx` is `λx y. y x`.

use calculi_core::syntax::Token;
use calculi_core::syntax::symbols::{DOT, LAMBDA};
use calculi_core::{Name, Source, Span};

use super::tokens::{DEFINING_WORDS, Names, Spanned, is, is_quoted, name, text};

const KEYWORDS: [&str; 5] = ["fix", "import", "lambda", "letrec", "rec"];

/// What textbooks bind with one λ. None is a usual word, as `xs` and `fn` are.
#[rustfmt::skip]
const USUAL_RUNS: [&str; 26] = [
    "ab", "abc", "abcd", "abf", "fg", "fgx", "fx", "fxy", "fy", "mn", "mnf", "mnfx", "mnsz", "nfx",
    "nmfx", "nsz", "pq", "pqr", "sz", "tf", "uv", "uvw", "xy", "xyf", "xyz", "yx",
];

/// The only name between a λ and its dot, which may have been meant as several letters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LoneBinder {
    pub(crate) name: Name,
    pub(crate) span: Span,
    /// Whether no space follows the dot, as in textbooks.
    pub(crate) is_tight: bool,
}

impl LoneBinder {
    /// Whether its spelling alone tells that it is several variables, as in `xy` and `x1x2`.
    pub(crate) fn is_usual_run(&self) -> bool {
        let is_numbered = |letter: &Name| letter.as_str().chars().count() > 1;
        USUAL_RUNS.contains(&self.name.as_str())
            || letters_of(self.name).is_some_and(|all| all.len() > 1 && all.iter().all(is_numbered))
    }
}

pub(super) fn lone_binders(source: &Source, tokens: &[Spanned]) -> Vec<LoneBinder> {
    let lone = |four: &[Spanned]| {
        let (name, span) = (name(four.get(1))?, four[1].1);
        let is_lone = is(four.first(), &LAMBDA) && is(four.get(2), &DOT);
        (is_lone && name.as_str().len() > 1 && !is_quoted(source, span)).then(|| LoneBinder {
            name,
            span,
            is_tight: four[2].1.end == four[3].1.start,
        })
    };
    tokens.windows(4).filter_map(lone).collect()
}

/// The variables that `word` is in this notation, if it has only letters, digits and primes.
pub(crate) fn letters_of(word: Name) -> Option<Vec<Name>> {
    let word = word.as_str();
    let is_plain = |character: char| character.is_alphanumeric() || character == '\'';
    let letter = |cut: &[usize]| Name::new(&word[cut[0]..cut[1]]);
    (word.starts_with(char::is_alphabetic) && word.chars().all(is_plain))
        .then(|| cuts(word).windows(2).map(letter).collect())
}

/// Where each letter of `word` starts, and where the last ends.
fn cuts(word: &str) -> Vec<usize> {
    let starts = word.match_indices(char::is_alphabetic).map(|(at, _)| at);
    starts.chain([word.len()]).collect()
}

/// `tokens` with each word cut into letters, unless the program defines it. A letter keeps the
/// digits and primes after it.
pub(super) fn split(source: &Source, tokens: &[Spanned], names: &Names) -> Vec<Spanned> {
    let mut letters = Vec::with_capacity(tokens.len());
    for (at, &(token, span)) in tokens.iter().enumerate() {
        let starts_definition = |next| names.defined.contains(&next);
        let written = text(source, span);
        let is_whole = |word: Name| {
            names.defined.contains(&word)
                || KEYWORDS.contains(&written)
                || (DEFINING_WORDS.contains(&written)
                    && name(tokens.get(at + 1)).is_some_and(starts_definition))
                || is_quoted(source, span)
                || !written.starts_with(char::is_alphabetic)
        };
        if !matches!(token, Token::Name(word) if !is_whole(word)) {
            letters.push((token, span));
            continue;
        }
        let offset = source.range(span).start;
        letters.extend(cuts(written).windows(2).map(|cut| {
            let letter = written[cut[0]..cut[1]].replace(['′', '’'], "'");
            let span = source.span(offset + cut[0]..offset + cut[1]);
            (Token::Name(Name::new(&letter)), span)
        }));
    }
    letters
}
