//! Tokens.

use std::fmt;

use super::Symbol;
use crate::Name;

/// A token of any calculus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Token {
    /// An identifier, or any text in backticks.
    Name(Name),
    /// Digits, raised ones made plain. With [`Dialect::with_decimals`](super::Dialect::with_decimals)
    /// it may hold a point.
    Number(Name),
    /// A string, with its escapes resolved.
    String(Name),
    /// A symbol or keyword, however it was spelt.
    Symbol(&'static Symbol),
    /// Text that the lexer has already reported.
    Error,
}

impl fmt::Display for Token {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Token::Name(text) | Token::Number(text) => {
                write!(formatter, "`{text:.40}`", text = text.as_str())
            }
            Token::String(_) => formatter.write_str("a string"),
            Token::Symbol(symbol) => write!(formatter, "`{}`", symbol.ascii),
            Token::Error => formatter.write_str("unreadable text"),
        }
    }
}
