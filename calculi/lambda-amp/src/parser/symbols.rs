//! The symbols and keywords.

use calculi_core::syntax::symbols::*;
use calculi_core::syntax::{Dialect, Role, Symbol};

use crate::primitives::Operator;
use crate::syntax::Unary;

pub(crate) static EMPTY: Symbol = Symbol::new("ε", "eps", Role::Atom).or(&["ϵ", "𝜀", "𝜖"]);
pub(crate) static AMPERSAND: Symbol = Symbol::plain("&", Role::Infix).or(&["＆"]);
pub(crate) static SEND: Symbol = Symbol::new("•", "@", Role::Infix).or(&["●"]);
pub(crate) static TIMES: Symbol = Symbol::new("×", "*", Role::Infix).or(&["∗"]);
pub(crate) static AT_MOST: Symbol = Symbol::new("≤", "<=", Role::Infix).or(&["⩽"]);
pub(crate) static REPRESENTS: Symbol = Symbol::new("≐", "=.", Role::Infix);
pub(crate) static HASH: Symbol = Symbol::plain("#", Role::Prefix);
pub(crate) static CARET: Symbol = Symbol::plain("^", Role::Infix);
pub(crate) static TYPE: Symbol = Symbol::plain("type", Role::Prefix);
pub(crate) static CONST: Symbol = Symbol::plain("const", Role::Prefix);
pub(crate) static FIX: Symbol = Symbol::plain("fix", Role::Prefix);
pub(super) static APPLY: Symbol = Symbol::plain("·", Role::Infix).or(&["⋅"]);
pub(super) static NO_BRANCHES: Symbol = Symbol::plain("∅", Role::Atom).or(&["ø", "Ø", "⌀"]);
pub(super) static OPEN_ANGLE: Symbol = Symbol::plain("⟨", Role::Open).or(&["\u{2329}", "\u{3008}"]);
pub(super) static CLOSE_ANGLE: Symbol =
    Symbol::plain("⟩", Role::Close).or(&["\u{232a}", "\u{3009}"]);
pub(super) static OPEN_DOUBLE: Symbol = Symbol::plain("⟪", Role::Open).or(&["《"]);
pub(super) static CLOSE_DOUBLE: Symbol = Symbol::plain("⟫", Role::Close).or(&["》"]);
pub(super) static CLASS: Symbol = Symbol::plain("class", Role::Open);
pub(super) static END_CLASS: Symbol = Symbol::plain("endclass", Role::Close);
pub(super) static STATE: Symbol = Symbol::plain("state", Role::Infix);
pub(super) static METHODS: Symbol = Symbol::plain("methods", Role::Infix);
pub(super) static INTERFACE: Symbol = Symbol::plain("interface", Role::Infix);
pub(super) static END_METHOD: Symbol = Symbol::plain(";;", Role::Infix);
pub(super) static UPDATE: Symbol = Symbol::new("←", "<-", Role::Infix);
pub(super) static AND: Symbol = Symbol::plain("&&", Role::Infix).or(&["AND", "∧"]);
pub(super) static OR: Symbol = Symbol::plain("||", Role::Infix).or(&["OR", "∨"]);
pub(super) static SAME: Symbol = Symbol::plain("==", Role::Infix);
static NAMES: Symbol = Symbol::plain(":=", Role::Infix).or(&["≔", "≡"]);
static FIRST: Symbol = Symbol::plain("fst", Role::Prefix);
static SECOND: Symbol = Symbol::plain("snd", Role::Prefix);
static ROOT: Symbol = Symbol::plain("sqrt", Role::Prefix).or(&["√"]);
/// It can start a term, so a line that starts with it is a new item.
pub(super) static DASH: Symbol = Symbol::plain("-", Role::Prefix).or(&["−", "–"]);
static PLUS: Symbol = Symbol::plain("+", Role::Infix);
static DIVIDE: Symbol = Symbol::plain("/", Role::Infix);
static REMAINDER: Symbol = Symbol::plain("%", Role::Infix);
static APPEND: Symbol = Symbol::plain("++", Role::Infix);
static UNEQUAL: Symbol = Symbol::new("≠", "!=", Role::Infix);
static LESS: Symbol = Symbol::plain("<", Role::Infix);
static GREATER: Symbol = Symbol::plain(">", Role::Infix);
static AT_LEAST: Symbol = Symbol::new("≥", ">=", Role::Infix).or(&["⩾"]);

// These are printed and never read. In ASCII, a record has braces.
pub(crate) static ELLIPSIS: Symbol = Symbol::new("…", "...", Role::Atom);
pub(crate) static RECORD: [Symbol; 2] = [
    Symbol::new("⟨", "{", Role::Open),
    Symbol::new("⟩", "}", Role::Close),
];
pub(crate) static RECORD_TYPE: [Symbol; 2] = [
    Symbol::new("⟨⟨", "{", Role::Open),
    Symbol::new("⟩⟩", "}", Role::Close),
];

#[rustfmt::skip]
pub(crate) static DIALECT: Dialect = Dialect::new(&[
    &LAMBDA, &DOT, &COLON, &COMMA, &SEMICOLON, &ARROW, &EQUALS, &NAMES, &LET, &IN, &DASH,
    &OPEN_PAREN, &CLOSE_PAREN, &OPEN_BRACE, &CLOSE_BRACE, &OPEN_BRACKET, &CLOSE_BRACKET,
    &EMPTY, &AMPERSAND, &SEND, &TIMES, &AT_MOST, &REPRESENTS, &HASH, &CARET, &TYPE, &CONST, &FIX,
    &IF, &THEN, &ELSE, &APPLY, &NO_BRANCHES, &OPEN_ANGLE, &CLOSE_ANGLE, &OPEN_DOUBLE, &CLOSE_DOUBLE,
    &CLASS, &END_CLASS, &STATE, &METHODS, &INTERFACE, &END_METHOD, &UPDATE, &TRUE, &FALSE, &AND,
    &OR, &SAME, &FIRST, &SECOND, &ROOT, &PLUS, &DIVIDE, &REMAINDER, &APPEND, &UNEQUAL, &LESS,
    &GREATER, &AT_LEAST,
])
.with_decimals()
.with_confusables(&[
    ('∙', "this could be `•` (or `@`), for overloaded application, or `·`, for ordinary application"),
    ('\'', "a string goes in double quotes"),
    ('‘', "a string goes in double quotes"),
]);

impl Operator {
    pub(crate) fn symbol(self) -> &'static Symbol {
        match self {
            Operator::Add => &PLUS,
            Operator::Subtract => &DASH,
            Operator::Multiply => &TIMES,
            Operator::Divide => &DIVIDE,
            Operator::Remainder => &REMAINDER,
            Operator::Power => &CARET,
            Operator::Append => &APPEND,
            Operator::Equal => &EQUALS,
            Operator::Unequal => &UNEQUAL,
            Operator::Less => &LESS,
            Operator::AtMost => &AT_MOST,
            Operator::Greater => &GREATER,
            Operator::AtLeast => &AT_LEAST,
        }
    }
}

impl Unary {
    pub(crate) fn symbol(self) -> &'static Symbol {
        match self {
            Unary::First => &FIRST,
            Unary::Second => &SECOND,
            Unary::SquareRoot => &ROOT,
        }
    }
}
