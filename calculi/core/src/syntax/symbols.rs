//! The symbols that several calculi share.

use super::{Role, Symbol};

/// `(`
pub static OPEN_PAREN: Symbol = Symbol::plain("(", Role::Open);
/// `)`
pub static CLOSE_PAREN: Symbol = Symbol::plain(")", Role::Close);
/// `{`
pub static OPEN_BRACE: Symbol = Symbol::plain("{", Role::Open);
/// `}`
pub static CLOSE_BRACE: Symbol = Symbol::plain("}", Role::Close);
/// `[`
pub static OPEN_BRACKET: Symbol = Symbol::plain("[", Role::Open);
/// `]`
pub static CLOSE_BRACKET: Symbol = Symbol::plain("]", Role::Close);
/// `,`
pub static COMMA: Symbol = Symbol::plain(",", Role::Infix);
/// `;`
pub static SEMICOLON: Symbol = Symbol::plain(";", Role::Infix);
/// `:`
pub static COLON: Symbol = Symbol::plain(":", Role::Infix);
/// `.`
pub static DOT: Symbol = Symbol::plain(".", Role::Infix);
/// `=`
pub static EQUALS: Symbol = Symbol::plain("=", Role::Infix);
/// `:=`
pub static DEFINES: Symbol = Symbol::plain(":=", Role::Infix).or(&["≔"]);
/// `λ`
pub static LAMBDA: Symbol = Symbol::new("λ", "\\", Role::Prefix).or(&["𝜆", "𝛌", "𝝀", "𝝺", "𝞴"]);
/// `→`
pub static ARROW: Symbol = Symbol::new("→", "->", Role::Infix).or(&["⟶", "−>", "–>"]);
/// `↦`
pub static MAPS_TO: Symbol =
    Symbol::new("↦", "->", Role::Infix).or(&["⟼", "→", "↦→", "|->", "−>", "–>"]);
/// `-`
pub static MINUS: Symbol = Symbol::plain("-", Role::Infix).or(&["−", "–"]);
/// `let`
pub static LET: Symbol = Symbol::plain("let", Role::Head);
/// `in`
pub static IN: Symbol = Symbol::plain("in", Role::Tail);
/// `if`
pub static IF: Symbol = Symbol::plain("if", Role::Head);
/// `then`
pub static THEN: Symbol = Symbol::plain("then", Role::Infix);
/// `else`
pub static ELSE: Symbol = Symbol::plain("else", Role::Tail);
/// `true`
pub static TRUE: Symbol = Symbol::plain("true", Role::Atom);
/// `false`
pub static FALSE: Symbol = Symbol::plain("false", Role::Atom);
