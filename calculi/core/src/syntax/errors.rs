//! Wording chumsky's errors.

use chumsky::error::{Rich, RichPattern, RichReason};

use super::{Role, Token};
use crate::{Diagnostic, Source, Span};

pub(super) fn describe(
    error: &Rich<'_, Token, Span>,
    source: &Source,
    tokens: &[(Token, Span)],
) -> Diagnostic {
    let span = *error.span();
    let (expected, found) = match error.reason() {
        RichReason::Custom(message) => return Diagnostic::error("syntax", message).at(span),
        RichReason::ExpectedFound { expected, found } => (expected, found.as_deref()),
    };
    let (found_text, span) = match (found, tokens.last()) {
        (Some(Token::Symbol(_)), _) => (format!("`{}`", &source.text()[source.range(span)]), span),
        (Some(token), _) => (token.to_string(), span),
        (None, Some(&(_, last))) => (
            "the end".to_owned(),
            Span {
                start: last.end,
                ..last
            },
        ),
        (None, None) => ("the end".to_owned(), span),
    };
    let message = match one_of(expected) {
        Some(expected) => format!("expected {expected}, found {found_text}"),
        None => format!("did not expect {found_text} here"),
    };
    let diagnostic = Diagnostic::error("syntax", message).at(span);
    match unclosed_bracket(tokens) {
        Some(bracket) if found.is_none() => diagnostic.label(bracket, "this is not closed"),
        _ => diagnostic,
    }
}

fn one_of(patterns: &[RichPattern<'_, Token>]) -> Option<String> {
    let describe = |pattern: &RichPattern<'_, Token>| match pattern {
        RichPattern::Token(token) => Some(Token::to_string(token)),
        RichPattern::Label(label) => Some(label.to_string()),
        RichPattern::EndOfInput => Some("the end of the item".to_owned()),
        _ => None,
    };
    let mut choices: Vec<String> = patterns.iter().filter_map(describe).collect();
    choices.sort();
    choices.dedup();
    let last = choices.pop()?;
    if choices.is_empty() {
        return Some(last);
    }
    Some(format!("{} or {last}", choices.join(", ")))
}

fn unclosed_bracket(tokens: &[(Token, Span)]) -> Option<Span> {
    let mut open = Vec::new();
    for (token, span) in tokens {
        match token {
            Token::Symbol(symbol) if symbol.role == Role::Open => open.push(*span),
            Token::Symbol(symbol) if symbol.role == Role::Close => drop(open.pop()),
            _ => {}
        }
    }
    open.pop()
}
