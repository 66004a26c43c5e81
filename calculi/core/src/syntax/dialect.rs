//! The lexical syntax of one calculus.

use std::sync::OnceLock;

use super::{SUBSCRIPT_DIGITS, SUPERSCRIPT_DIGITS, Symbol};
use crate::doc::escape;
use crate::{Doc, Name};

/// A calculus's symbols and comments.
#[derive(Debug)]
#[non_exhaustive]
pub struct Dialect {
    /// Its symbols and keywords.
    pub symbols: &'static [&'static Symbol],
    /// What starts a comment, which lasts to the end of the line.
    pub comment: &'static str,
    pub(super) decimals: bool,
    dollars: bool,
    /// Whether indentation has meaning.
    pub has_layout: bool,
    pub(super) confusables: &'static [(char, &'static str)],
    /// Every spelling by its first byte, the longest first.
    spellings: OnceLock<Vec<Vec<Spelling>>>,
}

type Spelling = (&'static str, &'static Symbol);

impl Dialect {
    /// A dialect with `--` comments.
    pub const fn new(symbols: &'static [&'static Symbol]) -> Self {
        Dialect {
            symbols,
            comment: "--",
            decimals: false,
            dollars: false,
            has_layout: false,
            confusables: &[],
            spellings: OnceLock::new(),
        }
    }

    /// Sets what starts a comment.
    pub const fn with_comment(mut self, comment: &'static str) -> Self {
        self.comment = comment;
        self
    }

    /// Reads `1.5` as one number.
    pub const fn with_decimals(mut self) -> Self {
        self.decimals = true;
        self
    }

    /// Reads `$` as a letter.
    pub const fn with_dollars(mut self) -> Self {
        self.dollars = true;
        self
    }

    /// Says that indentation has meaning, so that formatting leaves it alone.
    pub const fn with_layout(mut self) -> Self {
        self.has_layout = true;
        self
    }

    /// Lists characters that are refused because they could mean two things, each with a hint.
    pub const fn with_confusables(mut self, confusables: &'static [(char, &'static str)]) -> Self {
        self.confusables = confusables;
        self
    }

    /// A name, in backticks if it would not be read back otherwise.
    pub fn name(&self, name: Name) -> Doc {
        let text = name.as_str();
        let is_bare = !text.is_empty()
            && self.word_length(text) == text.len()
            && !text.contains(['′', '’'])
            && self.symbol_at(text).is_none();
        if is_bare {
            Doc::name(name)
        } else {
            Doc::text(escape::quoted(text, '`'))
        }
    }

    /// A message that quotes terms, with their symbols in ASCII. What is in quotes stays as it is.
    pub fn in_ascii(&self, message: &str) -> String {
        let (mut plain, mut rest) = (String::new(), message);
        while let Some(first) = rest.chars().next() {
            let own = |length: usize| (&rest[..length], length);
            let digit = |digits: [char; 10]| digits.iter().position(|&digit| digit == first);
            let digit = digit(SUPERSCRIPT_DIGITS).or(digit(SUBSCRIPT_DIGITS));
            let (text, length) = match (self.symbol_at(rest), digit) {
                (Some((symbol, length)), _) if !first.is_ascii() => (symbol.ascii, length),
                (_, Some(digit)) => (&"0123456789"[digit..=digit], first.len_utf8()),
                _ if first == '"' || first == '`' => {
                    own(rest[1..].find(first).map_or(1, |end| end + 2))
                }
                _ => own(self.word_length(rest).max(first.len_utf8())),
            };
            plain += text;
            rest = &rest[length..];
        }
        plain
    }

    /// Whether `word` is one of its symbols.
    pub(crate) fn has_keyword(&self, word: &str) -> bool {
        self.symbol_at(word).is_some()
    }

    /// The length of the identifier or keyword that `text` starts with.
    pub(super) fn word_length(&self, text: &str) -> usize {
        let starts = |first: char| match first {
            '_' => true,
            '$' => self.dollars,
            _ => unicode_ident::is_xid_start(first),
        };
        if !text.starts_with(starts) {
            return 0;
        }
        let continues = |character: char| match character {
            '\'' | '′' | '’' => true,
            // Unicode counts the middle dot as a letter, but the papers use it as an operator.
            '·' => false,
            '$' => self.dollars,
            _ => unicode_ident::is_xid_continue(character) || SUBSCRIPT_DIGITS.contains(&character),
        };
        text.find(|character| !continues(character))
            .unwrap_or(text.len())
    }

    /// The longest symbol that `text` starts with, and its length. An ASCII keyword must be a whole
    /// word; a letter such as `λ` needs no space after it.
    pub(super) fn symbol_at(&self, text: &str) -> Option<(&'static Symbol, usize)> {
        let first = *text.as_bytes().first()?;
        let word = if first.is_ascii_alphabetic() || first == b'_' {
            self.word_length(text)
        } else {
            0
        };
        let spellings = self
            .spellings
            .get_or_init(|| self.spellings_by_first_byte());
        let mut candidates = spellings[usize::from(first)].iter();
        let (spelling, symbol) = candidates.find(|(spelling, _)| text.starts_with(spelling))?;
        (spelling.len() >= word).then_some((*symbol, spelling.len()))
    }

    fn spellings_by_first_byte(&self) -> Vec<Vec<Spelling>> {
        let mut table: Vec<Vec<Spelling>> = vec![Vec::new(); 256];
        for &symbol in self.symbols {
            for spelling in symbol.spellings() {
                table[usize::from(spelling.as_bytes()[0])].push((spelling, symbol));
            }
        }
        for spellings in &mut table {
            spellings.sort_by_key(|(spelling, _)| std::cmp::Reverse(spelling.len()));
        }
        table
    }
}
