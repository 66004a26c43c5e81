//! The notation of Elsa (`ucsd-progsys/elsa`): `let` items and reductions, however they are laid out.
//!
//! Its only keywords are `let`, `eval` and `conf`, and a name may hold `#`. The core reads the
//! reductions, and gives each of their terms back as a source of its own.

use calculi_core::reductions::strict_spans;
use calculi_core::syntax::symbols::*;
use calculi_core::syntax::{self, Dialect, Lexed, Token};
use calculi_core::{Diagnostic, Name, Source, Span};
use rustc_hash::FxHashMap;

use super::lexer::GIVES;
use super::tokens::{Spanned, is, name, text};
use crate::parser::{Expression, INDEX, Item};

#[rustfmt::skip]
static DIALECT: Dialect =
    Dialect::new(&[&LAMBDA, &GIVES, &DOT, &OPEN_PAREN, &CLOSE_PAREN, &LET, &EQUALS, &INDEX]);

pub(super) fn lex(source: &Source) -> Lexed {
    let (comments, unclosed) = comments(source);
    let code = source.without(comments.iter().copied());
    let mut lexed = syntax::lex(&code.without(strict_spans(&code)), &DIALECT);
    let mut tokens: Vec<Spanned> = Vec::with_capacity(lexed.tokens.len());
    for &(token, span) in &lexed.tokens {
        let goes_on =
            matches!(token, Token::Name(_) | Token::Number(_)) || token == Token::Symbol(&INDEX);
        match tokens.last_mut() {
            Some((Token::Name(name), last)) if goes_on && last.end == span.start => {
                last.end = span.end;
                *name = Name::new(text(source, *last));
            }
            _ => tokens.push((token, span)),
        }
    }
    lexed.errors.extend(unclosed);
    (lexed.tokens, lexed.comments) = (tokens, comments);
    lexed
}

fn comments(source: &Source) -> (Vec<Span>, Option<Diagnostic>) {
    let (text, mut comments, mut end) = (source.text(), Vec::new(), 0);
    while let Some(start) = text[end..].find(['-', '{']).map(|at| end + at) {
        let rest = &text[start..];
        let length = if rest.starts_with("--") {
            rest.find('\n').unwrap_or(rest.len())
        } else if let Some(inside) = rest.strip_prefix("{-") {
            let Some(length) = inside.find("-}") else {
                comments.push(source.span(start..text.len()));
                let error = Diagnostic::error("syntax", "this comment is not closed");
                return (comments, Some(error.at(source.span(start..start + 2))));
            };
            length + "{--}".len()
        } else {
            end = start + 1;
            continue;
        };
        end = start + length;
        comments.push(source.span(start..end));
    }
    (comments, None)
}

/// The tokens of each item, with `name :=` for `let name =` and a dot for each arrow.
pub(super) fn items(tokens: &[Spanned]) -> Vec<Vec<Spanned>> {
    let respelt = |item: &[Spanned]| {
        let is_definition = is(item.first(), &LET) && name(item.get(1)).is_some();
        let mut item = item[usize::from(is_definition)..].to_vec();
        let sign = item.iter().position(|token| is(Some(token), &EQUALS));
        if let Some(sign) = sign.filter(|_| is_definition) {
            item[sign].0 = Token::Symbol(&DEFINES);
        }
        for token in item.iter_mut().filter(|token| is(Some(token), &GIVES)) {
            token.0 = Token::Symbol(&DOT);
        }
        item
    };
    let items = tokens.chunk_by(|_, next| !is(Some(next), &LET));
    items.map(respelt).collect()
}

/// Elsa refuses a name that is defined twice, and a definition with a free variable.
pub(super) fn faults(
    items: &[(Item, Span)],
    is_imported: impl Fn(Name) -> bool,
) -> Vec<Diagnostic> {
    let (mut defined, mut errors) = (FxHashMap::default(), Vec::new());
    let bindings = items.iter().filter_map(|(item, _)| match item {
        Item::Definition(binding) => Some(binding),
        _ => None,
    });
    let places = bindings.clone().map(|binding| (binding.name, binding.span));
    let places: FxHashMap<Name, Span> = places.collect();
    for binding in bindings {
        let is_known = |name: Name| defined.contains_key(&name) || is_imported(name);
        if let Some((free, span)) = free_name(&binding.value, &mut Vec::new(), &is_known) {
            let error = Diagnostic::unbound(free, span, defined.keys().copied());
            errors.push(match places.get(&free) {
                Some(_) if free == binding.name => error.hint("a definition cannot use itself"),
                Some(&later) => error.label(later, "defined only here").hint(format!(
                    "a definition uses only those above it, so move that of `{free}` up"
                )),
                None => error,
            });
        }
        if let Some(first) = defined.insert(binding.name, binding.span) {
            let message = format!("`{}` is defined twice", binding.name);
            let error = Diagnostic::error("duplicate-label", message).at(binding.span);
            errors.push(error.label(first, "first defined here"));
        }
    }
    errors
}

fn free_name(
    term: &Expression,
    bound: &mut Vec<Option<Name>>,
    is_defined: &dyn Fn(Name) -> bool,
) -> Option<(Name, Span)> {
    calculi_core::deadline::checkpoint();
    calculi_core::stack::deep(|| match term {
        &Expression::Name(name, span) => {
            (!is_defined(name) && !bound.contains(&Some(name))).then_some((name, span))
        }
        Expression::Lambda(binder, body) => {
            bound.push(binder.name());
            let free = free_name(body, bound, is_defined);
            bound.pop();
            free
        }
        Expression::Apply(function, argument) => free_name(function, bound, is_defined)
            .or_else(|| free_name(argument, bound, is_defined)),
        Expression::Project(record, _) => free_name(record, bound, is_defined),
        _ => None,
    })
}
