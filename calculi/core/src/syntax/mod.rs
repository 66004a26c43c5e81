//! What the parsers share: one lexer, the splitting of a file into items, and syntax errors.
//!
//! A calculus lists its [`Symbol`]s in a [`Dialect`], writes a chumsky grammar for one item out of
//! the pieces here, and hands both to [`parse`].

mod dialect;
mod errors;
mod format;
mod grammar;
pub(crate) mod imports;
mod items;
mod lexer;
pub(crate) mod reductions;
mod symbol;
pub mod symbols;
mod token;

pub use dialect::Dialect;
pub(crate) use format::format_by;
pub use format::{are_unfinished, format, is_unfinished};
pub use grammar::{
    Definitions, Extra, Grammar, Input, Item, Tokens, elaborate_items, index, item, name, number,
    parse, parse_source, parse_tokens, reaching_to, string, symbol, word,
};
pub use items::split as split_items;
pub(crate) use lexer::Lexer;
pub use lexer::{Lexed, lex};
pub use symbol::{Role, Symbol};
pub use token::Token;

pub(crate) const SUPERSCRIPT_DIGITS: [char; 10] =
    ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
pub(crate) const SUBSCRIPT_DIGITS: [char; 10] = ['₀', '₁', '₂', '₃', '₄', '₅', '₆', '₇', '₈', '₉'];
