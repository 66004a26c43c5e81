//! The concrete syntax: from text to a tree as it is written.
//!
//! Which `if` owns a case, and where a block of statements ends, depend on indentation. `layout`
//! notes it beside each token, and the grammar asks about it through the guards in `guards`.

mod conditions;
mod declarations;
mod guards;
mod layout;
mod parts;
mod patterns;
mod terms;
pub(super) mod tree;
mod types;

use calculi_core::syntax::symbols::*;
use calculi_core::syntax::{Dialect, Role, Symbol, Token, lex, parse_tokens, split_items};
use calculi_core::{Diagnostic, Source, Span};
use chumsky::Parser;

use super::syntax::Primitive;
use crate::keywords::*;
use guards::{Context, Guards, TOO_DEEP};
use tree::{Statement, Written};

pub(super) static IS: Symbol = Symbol::plain("is", Role::Infix);
static AS: Symbol = Symbol::plain("as", Role::Infix);
static FAT_ARROW: Symbol = Symbol::plain("=>", Role::Infix).or(&["⇒"]);
static BAR: Symbol = Symbol::plain("|", Role::Infix).or(&["∣", "∨"]);
static TILDE: Symbol = Symbol::plain("~", Role::Prefix).or(&["¬", "∼", "˜"]);
static HASH: Symbol = Symbol::plain("#", Role::Prefix);
static WITHOUT: Symbol = Symbol::plain("\\", Role::Infix).or(&["∖"]);
static QUOTE: Symbol = Symbol::plain("'", Role::Prefix).or(&["’", "‘", "′"]);
static SLASH: Symbol = Symbol::plain("/", Role::Infix);
static PERCENT: Symbol = Symbol::plain("%", Role::Infix);
static DIFFERENT: Symbol = Symbol::plain("!=", Role::Infix).or(&["≠", "!==", "<>"]);
static GREATER: Symbol = Symbol::plain(">", Role::Infix);
static AT_LEAST: Symbol = Symbol::plain(">=", Role::Infix).or(&["≥", "⩾"]);
static WILDCARD: Symbol = Symbol::plain("?", Role::Atom);
static MODULE: Symbol = Symbol::plain("module", Role::Prefix);
static TYPE: Symbol = Symbol::plain("type", Role::Prefix);
static VAL: Symbol = Symbol::plain("val", Role::Prefix);
static OVERRIDE: Symbol = Symbol::plain("override", Role::Prefix);

type Brackets = [&'static Symbol; 2];
static ROUND: Brackets = [&OPEN_PAREN, &CLOSE_PAREN];
static SQUARE: Brackets = [&OPEN_BRACKET, &CLOSE_BRACKET];
static CURLY: Brackets = [&OPEN_BRACE, &CLOSE_BRACE];
static ANGLED: Brackets = [&LESS, &GREATER];

/// `trait`, `abstract`, `declare`, `constructor`, `of`, `rec`, `out`, `where` and `mut` are not
/// here: each is special at its own place, and a name elsewhere.
#[rustfmt::skip]
pub(super) static DIALECT: Dialect = Dialect::new(&[
    &OPEN_PAREN, &CLOSE_PAREN, &OPEN_BRACE, &CLOSE_BRACE, &OPEN_BRACKET, &CLOSE_BRACKET, &COMMA,
    &SEMICOLON, &COLON, &DOT, &EQUALS, &DEFINES, &ARROW, &FAT_ARROW, &FORALL, &AMPERSAND, &BAR,
    &TILDE, &HASH, &WITHOUT, &QUOTE, &AS, &INTERFACE, &MIXIN, &CLASS, &MODULE, &TYPE, &EXTENDS,
    &IMPLEMENTS, &FUN, &VAL, &LET, &IN, &OVERRIDE, &NEW, &THIS, &SUPER, &TRUE, &FALSE, &IF, &IS,
    &THEN, &ELSE, &AND, &OR, &PLUS, &MINUS, &TIMES, &SLASH, &PERCENT, &CONCAT, &SAME, &DIFFERENT,
    &LESS, &AT_MOST, &GREATER, &AT_LEAST, &WILDCARD,
])
.with_comment("//")
.with_decimals()
.with_layout()
.with_dollars();

/// The binary operators, from the loosest.
pub(super) static OPERATORS: [&[(&Symbol, Primitive)]; 3] = [
    &[
        (&SAME, Primitive::Same),
        (&DIFFERENT, Primitive::Different),
        (&LESS, Primitive::Less),
        (&AT_MOST, Primitive::AtMost),
        (&GREATER, Primitive::Greater),
        (&AT_LEAST, Primitive::AtLeast),
    ],
    &[
        (&PLUS, Primitive::Add),
        (&MINUS, Primitive::Subtract),
        (&CONCAT, Primitive::Concat),
    ],
    &[
        (&TIMES, Primitive::Multiply),
        (&SLASH, Primitive::Divide),
        (&PERCENT, Primitive::Remainder),
    ],
];

/// The items of a source. After a mistake, reading goes on at the next member or item.
pub(super) fn parse(source: &Source) -> Result<Vec<Written<Statement>>, Vec<Diagnostic>> {
    let lexed = lex(source, &DIALECT);
    let mut errors = lexed.errors;
    let mut tokens = layout::without_flags(source, lexed.tokens);
    errors.extend(remove_mutation(source, &mut tokens));
    // A string stands in for what the lexer has reported, so that the other items are still read.
    for (token, _) in &mut tokens {
        if *token == Token::Error {
            *token = Token::String("".into());
        }
    }
    let guards = Guards::new(layout::place(source, &tokens));
    let grammar = declarations::items(&guards).with_ctx(Context::default());
    let items = parse_tokens(source, &tokens, &grammar.boxed()).unwrap_or_else(|found| {
        let line = |error: &Diagnostic| error.span.map(|span| source.locate(span).line);
        let reported: Vec<_> = errors.iter().map(line).collect();
        let is_new = |error: &Diagnostic| !reported.contains(&line(error));
        errors.extend(found.into_iter().filter(is_new));
        Vec::new()
    });
    for error in &mut errors {
        if error.message.starts_with(TOO_DEEP) {
            error.code = "too-large";
        }
    }
    errors.sort_by_key(|error| error.span);
    Diagnostic::unless_any(errors, items)
}

/// The tokens of each item, whether or not it parses. The shared splitter waits for the `else` of
/// each `if` and the `in` of each `let`, which need not come here.
pub(super) fn items_of(source: &Source) -> Vec<Vec<(Token, Span)>> {
    let role = |token: Token| match token {
        Token::Symbol(symbol) => symbol.role,
        _ => Role::Atom,
    };
    let (tokens, mut items) = (lex(source, &DIALECT).tokens, Vec::new());
    for merged in split_items(source, &tokens) {
        let mut depth = 0_usize;
        let goes_on = |&(before, _): &(Token, Span), &(token, span): &(Token, Span)| {
            match role(before) {
                Role::Open => depth += 1,
                Role::Close => depth = depth.saturating_sub(1),
                _ => {}
            }
            let starts = match role(token) {
                Role::Infix | Role::Close | Role::Tail => false,
                // A keyword such as `fun` ends even a half-typed item.
                Role::Prefix => true,
                _ => matches!(role(before), Role::Atom | Role::Postfix | Role::Close),
            };
            let is_at_margin = source.text()[..source.range(span).start].ends_with('\n');
            !(starts && is_at_margin && depth == 0)
        };
        items.extend(merged.chunk_by(goes_on).map(<[_]>::to_vec));
    }
    items
}

pub(super) fn mutation(span: Span) -> Diagnostic {
    Diagnostic::error("unsupported-form", "mutation is not supported")
        .at(span)
        .hint("the paper's objects are immutable; build a new one")
}

/// Takes out each `mut` that stands before a member or a field, with an error for it.
fn remove_mutation(source: &Source, tokens: &mut Vec<(Token, Span)>) -> Vec<Diagnostic> {
    let is_modifier = |pair: &&[(Token, Span)]| {
        let is_member = match pair[1].0 {
            Token::Symbol(symbol) => *symbol == VAL || *symbol == LET,
            other => matches!(other, Token::Name(_)),
        };
        matches!(pair[0].0, Token::Name(word) if word.as_str() == "mut")
            && is_member
            && !source.text()[source.range(pair[0].1.to(pair[1].1))].contains('\n')
    };
    let modifiers = tokens.windows(2).filter(is_modifier);
    let places: Vec<Span> = modifiers.map(|pair| pair[0].1).collect();
    tokens.retain(|(_, span)| places.binary_search(span).is_err());
    let reported = places.into_iter().take(Diagnostic::MOST_REPORTED);
    reported.map(mutation).collect()
}
