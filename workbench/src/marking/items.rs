//! The items of a file, with the names that each defines and mentions.
//!
//! This goes by tokens alone, since neither a broken submission nor the tests need load by itself.

use calculi_core::syntax::symbols::DEFINES;
use calculi_core::syntax::{Role, Token};
use calculi_core::{Calculus, Import, Name, Source, Sources, Span};

/// The keywords that a declared name follows, in any calculus.
#[rustfmt::skip]
const DECLARING: [&str; 13] = [
    "abstract", "class", "const", "fun", "interface", "let", "message", "mixin", "module", "rec",
    "trait", "type", "val",
];

/// The calculi in which two definitions of one name merge or clash, in whatever order they stand.
const ONE_SCOPE: [&str; 3] = ["overlay", "lambda-super", "superoop"];

#[derive(Debug)]
pub(super) struct Item {
    pub(super) span: Span,
    pub(super) is_import: bool,
    /// Nothing, if it is a term or an import.
    pub(super) defines: Vec<Name>,
    pub(super) mentions: Vec<Name>,
    /// Whether it is a definition that a later one of the same name hides, and no declaration.
    pub(super) can_be_hidden: bool,
}

impl Item {
    pub(super) fn is_term(&self) -> bool {
        self.defines.is_empty() && !self.is_import
    }
}

/// The items of a file and of those that it imports, in order.
pub(super) fn of(sources: &Sources, calculus: &dyn Calculus) -> Vec<Item> {
    let about = calculus.about();
    let item = |tokens: Vec<(Token, Span)>| {
        let span = tokens[0].1.to(tokens[tokens.len() - 1].1);
        let tokens: Vec<Token> = tokens.iter().map(|&(token, _)| token).collect();
        let abbreviated = abbreviated(&tokens);
        Item {
            span,
            is_import: false,
            defines: abbreviated.map_or_else(|| declared(&tokens), |name| vec![name]),
            mentions: tokens.iter().filter_map(mention).collect(),
            can_be_hidden: abbreviated.is_some() && !ONE_SCOPE.contains(&about.name),
        }
    };
    let import = |import: Import| Item {
        span: import.span,
        is_import: true,
        defines: Vec::new(),
        mentions: Vec::new(),
        can_be_hidden: true,
    };
    let mut items = Vec::new();
    for source in sources.iter() {
        items.extend(source.imports().map(import));
        items.extend(calculus.items(source).into_iter().map(item));
    }
    items.sort_by_key(|item| item.span);
    items
}

/// A program of λ may define a numeral.
fn mention(token: &Token) -> Option<Name> {
    match token {
        Token::Number(digits) => Some(*digits),
        _ => name(token),
    }
}

fn name(token: &Token) -> Option<Name> {
    match token {
        Token::Name(name) => Some(*name),
        _ => None,
    }
}

fn is_one_of(token: &Token, spellings: &[&str]) -> bool {
    match token {
        Token::Symbol(symbol) => spellings.contains(&symbol.unicode),
        _ => false,
    }
}

/// The `f` of `f := …`, `f x := …` or `rec f := …`.
fn abbreviated(tokens: &[Token]) -> Option<Name> {
    let tokens = match tokens {
        [first, rest @ ..] if is_one_of(first, &["rec"]) => rest,
        _ => tokens,
    };
    let sign = tokens.iter().find(|token| name(token).is_none())?;
    name(&tokens[0]).filter(|_| is_one_of(sign, &[DEFINES.unicode, "="]))
}

/// The names after a declaring keyword, and the labels before `↦`, that no bracket encloses.
fn declared(tokens: &[Token]) -> Vec<Name> {
    let mut names = Vec::new();
    let (mut depth, mut may_start, mut is_declaring) = (0_usize, true, false);
    for (at, token) in tokens.iter().enumerate() {
        let next_is = |signs| {
            tokens
                .get(at + 1)
                .is_some_and(|next| is_one_of(next, signs))
        };
        if depth == 0 && ((is_declaring && !next_is(&["→", "⇒"])) || next_is(&["↦"])) {
            names.extend(name(token));
        }
        if depth == 0 && is_one_of(token, &["in"]) && is_local(tokens) {
            return Vec::new();
        }
        is_declaring = (may_start || is_declaring) && is_one_of(token, &DECLARING);
        may_start = is_one_of(token, &[";", "}"]);
        match token {
            Token::Symbol(symbol) if symbol.role == Role::Open => depth += 1,
            Token::Symbol(symbol) if symbol.role == Role::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
    }
    names
}

/// Whether this is a term `let … in …`: one that has an `in` for its first `let` too.
fn is_local(tokens: &[Token]) -> bool {
    let count = |word| {
        tokens
            .iter()
            .filter(|token| is_one_of(token, &[word]))
            .count()
    };
    is_one_of(&tokens[0], &["let"]) && count("in") >= count("let")
}

/// Each source with spaces in place of some items, so that all else stays where it was.
pub(super) fn without<'i>(sources: &Sources, items: impl Iterator<Item = &'i Item>) -> Vec<Source> {
    let spans: Vec<Span> = items.map(|item| item.span).collect();
    let blanked = |source: &Source| {
        let whole = source.span(0..source.text().len());
        source.without(
            spans
                .iter()
                .copied()
                .filter(|span| whole.to(*span) == whole),
        )
    };
    sources.iter().map(blanked).collect()
}
