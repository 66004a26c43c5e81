//! The shared lexer, with the comments, signs and names of other tools.

use calculi_core::syntax::symbols::*;
use calculi_core::syntax::{self, Dialect, Lexed, Role, Symbol, Token};
use calculi_core::{Diagnostic, Name, Source, Span};

use super::comments::Comments;
use super::tokens::{Spanned, is, is_quoted, name, text};
use crate::parser::{BOTTOM, CONCAT, ELLIPSIS, INDEX, WITH};

pub(super) static GIVES: Symbol =
    Symbol::plain("->", Role::Infix).or(&["→", "⟶", "↦", "|->", "=>", "⇒"]);
static IS: Symbol = Symbol::plain("≡", Role::Infix).or(&["≜", "≝", "::="]);
/// A piece of an operator's name.
#[rustfmt::skip]
static SIGN: Symbol = Symbol::plain("+", Role::Atom).or(&[
    "-", "*", "/", "<", ">", "!", "?", "&", "%", "~", "@", "$", "^", "==", "<=", ">=", "!=", "/=",
    "∧", "∨", "¬", "×", "∘", "≤", "≥",
]);

#[rustfmt::skip]
static WIDE_DIALECT: Dialect = Dialect::new(&[
    &LAMBDA, &DOT, &OPEN_PAREN, &CLOSE_PAREN, &OPEN_BRACE, &CLOSE_BRACE, &COMMA, &SEMICOLON,
    &EQUALS, &DEFINES, &LET, &IN, &WITH, &CONCAT, &INDEX, &BOTTOM, &ELLIPSIS,
    &GIVES, &IS, &SIGN, &COLON,
])
.with_confusables(&[
    ('[', "group with `(` and `)`; for lists, `import \"prelude\"` has `cons` and `nil`"),
    ('\'', "a name cannot start with `'`; in backticks it may hold any text"),
    ('·', "write a function as `λx. t`, and an application as `f x`"),
]);

pub(crate) fn lex(source: &Source) -> Lexed {
    let comments = Comments::of(source.text());
    let ranges = comments.ranges.into_iter();
    let spans: Vec<Span> = ranges.map(|range| source.span(range)).collect();
    let mut lexed = syntax::lex(&source.without(spans.iter().copied()), &WIDE_DIALECT);
    let mut tokens = Vec::new();
    for &token in &lexed.tokens {
        push_ending_names_at_lambda(source, token, &mut tokens);
    }
    lexed.tokens = join_names(source, &tokens);
    lexed.errors.extend(comments.unclosed.map(|opening| {
        Diagnostic::error("syntax", "this comment is not closed").at(source.span(opening))
    }));
    lexed.comments = spans;
    lexed
}

/// Whether `character` is a spelling of λ that Unicode counts as a letter.
pub(crate) fn is_lambda_letter(character: char) -> bool {
    !character.is_ascii() && LAMBDA.spellings().any(|own| own.starts_with(character))
}

/// Whether `character` can be in the name of an operator, and in no word.
pub(crate) fn is_sign(character: char) -> bool {
    SIGN.spellings().any(|sign| sign.starts_with(character))
}

fn push_ending_names_at_lambda(source: &Source, (token, span): Spanned, tokens: &mut Vec<Spanned>) {
    let written = text(source, span);
    let is_bare_name = matches!(token, Token::Name(_)) && !is_quoted(source, span);
    if !is_bare_name || !written.contains(is_lambda_letter) {
        return tokens.push((token, span));
    }
    let mut offset = source.range(span).start;
    for piece in written.split_inclusive(is_lambda_letter) {
        let part = Source::new("", &piece.replace(is_lambda_letter, "\\"));
        for (token, own) in syntax::lex(&part, &WIDE_DIALECT).tokens {
            let range = part.range(own);
            let end = offset + piece.ceil_char_boundary(range.end);
            // What follows a λ may only be able to go on a name, like the `'` of `aλ'`.
            let token = match token {
                Token::Error => Token::Name(Name::new(text(&part, own))),
                token => token,
            };
            tokens.push((token, source.span(offset + range.start..end)));
        }
        offset += piece.len();
    }
}

/// Makes one name of `is-zero`, `zero?` and `++`, a λ of the `^` of `^x`, and `:=` of its kin.
fn join_names(source: &Source, tokens: &[Spanned]) -> Vec<Spanned> {
    let (mut joined, mut at) = (Vec::with_capacity(tokens.len()), 0);
    while let Some(&(token, span)) = tokens.get(at) {
        let touching = |at: usize| {
            let next = tokens.get(at);
            next.filter(|next| next.1.start == tokens[at - 1].1.end && !is_quoted(source, next.1))
        };
        let is_one_of = |at: usize, signs: &[&str]| {
            touching(at).is_some_and(|&(_, span)| signs.contains(&text(source, span)))
        };
        let (first, mut end) = (tokens.get(at), at + 1);
        let mut token = token;
        if is(first, &IS) {
            token = Token::Symbol(&DEFINES);
        } else if text(source, span) == "^" && name(touching(end)).is_some() {
            token = Token::Symbol(&LAMBDA);
        } else if is(first, &SIGN) {
            while is(touching(end), &SIGN) {
                end += 1;
            }
        } else if name(first).is_some() && !is_quoted(source, span) {
            let is_part = |at| matches!(touching(at), Some((Token::Name(_) | Token::Number(_), _)));
            while is_one_of(end, &["-"]) && is_part(end + 1) {
                end += 2;
            }
            end += usize::from(is_one_of(end, &["?", "!"]));
        }
        let span = span.to(tokens[end - 1].1);
        if end > at + 1 || token == Token::Symbol(&SIGN) {
            token = Token::Name(Name::new(text(source, span)));
        }
        joined.push((token, span));
        at = end;
    }
    joined
}
