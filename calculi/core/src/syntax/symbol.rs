//! A symbol or keyword, with every spelling that is read and the ones that are printed.

use crate::doc::escape;

/// Where a symbol may stand, which tells whether a line break ends an item.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// A term by itself, like `⊤`.
    Atom,
    /// It starts something, like `λ`.
    Prefix,
    /// It stands between two things, like `→`.
    Infix,
    /// It ends something, like `^*`.
    Postfix,
    /// An opening bracket.
    Open,
    /// A closing bracket.
    Close,
    /// It starts something that lasts at least to a [`Role::Tail`], like `let`.
    Head,
    /// It answers a [`Role::Head`], like `in`.
    Tail,
}

/// A symbol or keyword. The lexer reads all its spellings as one token.
#[derive(Debug)]
#[non_exhaustive]
pub struct Symbol {
    /// How it prints.
    pub unicode: &'static str,
    /// How it prints with `--ascii`. No two symbols of a dialect share this.
    pub ascii: &'static str,
    /// Other spellings: look-alikes, and those of other tools.
    pub aliases: &'static [&'static str],
    /// Where it may stand.
    pub role: Role,
    /// The digits that a number after it is written in, in Unicode.
    pub digits: Option<[char; 10]>,
    latex: Option<&'static str>,
}

impl Symbol {
    /// A symbol, to be kept in a `static`.
    pub const fn new(unicode: &'static str, ascii: &'static str, role: Role) -> Self {
        Symbol {
            unicode,
            ascii,
            aliases: &[],
            role,
            digits: None,
            latex: None,
        }
    }

    /// A keyword or sign that is the same in Unicode and in ASCII.
    pub const fn plain(text: &'static str, role: Role) -> Self {
        Symbol::new(text, text, role)
    }

    /// Adds other spellings.
    pub const fn or(mut self, aliases: &'static [&'static str]) -> Self {
        self.aliases = aliases;
        self
    }

    /// Raises the number that follows it, as in `ρ⁰`.
    pub const fn raising(mut self) -> Self {
        self.digits = Some(super::SUPERSCRIPT_DIGITS);
        self
    }

    /// Lowers the number that follows it, as in `π₁`.
    pub const fn lowering(mut self) -> Self {
        self.digits = Some(super::SUBSCRIPT_DIGITS);
        self
    }

    /// Sets the LaTeX, where that of the Unicode spelling won't do.
    pub const fn in_latex(mut self, latex: &'static str) -> Self {
        self.latex = Some(latex);
        self
    }

    /// Every way to write it.
    pub fn spellings(&self) -> impl Iterator<Item = &'static str> {
        let aliases = self.aliases.iter().copied();
        [self.unicode, self.ascii].into_iter().chain(aliases)
    }

    /// Whether it prints as a word or a letter.
    pub fn is_keyword(&self) -> bool {
        self.unicode.chars().all(char::is_alphabetic)
    }

    pub(crate) fn latex(&self) -> String {
        match self.latex {
            Some(latex) => latex.to_owned(),
            None if self.is_keyword() && self.unicode.is_ascii() => {
                format!(r"\mathsf{{{}}}", self.unicode)
            }
            None => escape::latex_math(self.unicode),
        }
    }
}

impl PartialEq for Symbol {
    fn eq(&self, other: &Self) -> bool {
        self.ascii == other.ascii
    }
}

impl Eq for Symbol {}
