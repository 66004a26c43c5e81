//! The one lexer, driven by a [`Dialect`].

use super::{Dialect, Role, SUBSCRIPT_DIGITS, SUPERSCRIPT_DIGITS, Token};
use crate::source::is_stray_byte;
use crate::{Diagnostic, Name, Source, Span, limits};

/// A source as tokens.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Lexed {
    /// The tokens in order.
    pub tokens: Vec<(Token, Span)>,
    /// Each comment, from its marker to the end of its line.
    pub comments: Vec<Span>,
    /// What could not be read. If a limit was passed, there are no tokens.
    pub errors: Vec<Diagnostic>,
}

/// A calculus's own way to find tokens and comments.
pub(crate) type Lexer<'a> = &'a dyn Fn(&Source) -> Lexed;

/// A token or the reason that there is none, and the bytes that it takes.
type Scanned = (Result<Token, Diagnostic>, usize);

/// Splits a source into tokens and comments. Its imports and reductions are neither.
pub fn lex(source: &Source, dialect: &Dialect) -> Lexed {
    let text = source.text();
    let mut lexed = Lexed::default();
    let mut nesting: usize = 0;
    let mut offset = 0;
    while lexed.errors.len() < Diagnostic::MOST_REPORTED {
        crate::deadline::checkpoint();
        let rest = text[offset..].trim_start_matches(is_blank);
        let start = text.len() - rest.len();
        let Some(first) = rest.chars().next() else {
            return lexed;
        };
        if let Some(end) = source.reduction_at(start) {
            offset = end;
            continue;
        }
        if let Some(link) = source.link_at(start) {
            offset = link.range.end;
            let is_inside_item =
                nesting > 0 || (!lexed.tokens.is_empty() && shares_line(&text[offset..], dialect));
            let fault = link
                .fault
                .clone()
                .or_else(|| is_inside_item.then(misplaced_import));
            lexed
                .errors
                .extend(fault.map(|fault| fault.at(source.span(start..offset))));
            continue;
        }
        // A defined calculus may have a symbol such as `-->`.
        let is_symbol = || {
            dialect
                .symbol_at(rest)
                .is_some_and(|(_, length)| length > dialect.comment.len())
        };
        if rest.starts_with(dialect.comment) && !is_symbol() {
            offset = start + rest.find('\n').unwrap_or(rest.len());
            lexed.comments.push(source.span(start..offset));
            continue;
        }
        let (scanned, length) = scan(rest, first, dialect);
        offset = start + length;
        let span = source.span(start..offset);
        let token = scanned.unwrap_or_else(|error| {
            lexed.errors.push(error.at(span));
            Token::Error
        });
        match token {
            Token::Symbol(symbol) if symbol.role == Role::Open => nesting += 1,
            Token::Symbol(symbol) if symbol.role == Role::Close => {
                nesting = nesting.saturating_sub(1);
            }
            _ => {}
        }
        if let Some(message) = passed_limit(nesting, lexed.tokens.len()) {
            lexed
                .errors
                .push(Diagnostic::error("too-large", message).at(span));
            break;
        }
        lexed.tokens.push((token, span));
    }
    lexed.tokens.clear();
    lexed
}

/// Whether a token comes before the next line break.
fn shares_line(text: &str, dialect: &Dialect) -> bool {
    let line = text.lines().next().unwrap_or_default().trim();
    !line.is_empty() && !line.starts_with(dialect.comment)
}

fn misplaced_import() -> Diagnostic {
    Diagnostic::error("import", "an import cannot stand inside an item")
        .hint("give it a line of its own, at the top of the file")
}

fn passed_limit(nesting: usize, tokens: usize) -> Option<String> {
    if nesting > limits::NESTING {
        return Some(format!("brackets nest more than {} deep", limits::NESTING));
    }
    (tokens >= limits::TOKENS).then(|| format!("the file has more than {} tokens", limits::TOKENS))
}

/// White space, and the invisible characters that come with pasted text.
pub(super) fn is_blank(character: char) -> bool {
    character.is_whitespace()
        || matches!(character, '\u{200b}' | '\u{2060}' | '\u{feff}' | '\u{1a}')
}

fn scan(text: &str, first: char, dialect: &Dialect) -> Scanned {
    if let Some((symbol, length)) = dialect.symbol_at(text) {
        return (Ok(Token::Symbol(symbol)), length);
    }
    match first {
        '0'..='9' => scan_number(text, dialect),
        '"' => scan_quoted(text, first, &['"'], Token::String),
        '“' | '”' | '„' => scan_quoted(text, first, &['”', '“'], Token::String),
        '`' => scan_quoted(text, first, &['`'], Token::Name),
        _ if SUPERSCRIPT_DIGITS.contains(&first) => scan_small_digits(text, SUPERSCRIPT_DIGITS),
        _ if SUBSCRIPT_DIGITS.contains(&first) => scan_small_digits(text, SUBSCRIPT_DIGITS),
        _ => match dialect.word_length(text) {
            0 => (Err(unexpected(first, dialect)), first.len_utf8()),
            length => (Ok(Token::Name(word(&text[..length]))), length),
        },
    }
}

/// Word processors and PDFs turn the `'` of `x'` into a prime or a curly quote.
fn word(text: &str) -> Name {
    if text.is_ascii() {
        return Name::new(text);
    }
    Name::new(&text.replace(['′', '’'], "'"))
}

fn scan_number(text: &str, dialect: &Dialect) -> Scanned {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let mut length = digits(text);
    let fraction = text[length..].strip_prefix('.').map_or(0, digits);
    if dialect.decimals && fraction > 0 {
        length += 1 + fraction;
    }
    (Ok(Token::Number(Name::new(&text[..length]))), length)
}

fn scan_small_digits(text: &str, digits: [char; 10]) -> Scanned {
    let length = text.len() - text.trim_start_matches(digits).len();
    let plain = |small: char| ('0'..='9').nth(digits.iter().position(|&digit| digit == small)?);
    let number: String = text[..length].chars().filter_map(plain).collect();
    (Ok(Token::Number(Name::new(&number))), length)
}

fn scan_quoted(text: &str, opening: char, closing: &[char], token: fn(Name) -> Token) -> Scanned {
    let mut characters = text[opening.len_utf8()..].chars();
    let mut content = String::new();
    let mut error = None;
    loop {
        let before = text.len() - characters.as_str().len();
        match characters.next() {
            None | Some('\n') => {
                let message = format!("this {opening} is not closed on its line");
                return (Err(Diagnostic::error("syntax", message)), before);
            }
            Some(character) if closing.contains(&character) => {
                let result = error.map_or_else(|| Ok(token(Name::new(&content))), Err);
                return (result, before + character.len_utf8());
            }
            Some('\\') => match unescape(&mut characters) {
                Some(character) => content.push(character),
                None => error = Some(bad_escape()),
            },
            Some(character) if is_stray_byte(character) => error = Some(Diagnostic::bad_encoding()),
            Some(character) => content.push(character),
        }
    }
}

fn unescape(characters: &mut std::str::Chars<'_>) -> Option<char> {
    match characters.next()? {
        'n' => Some('\n'),
        't' => Some('\t'),
        'r' => Some('\r'),
        same @ ('\\' | '"' | '`') => Some(same),
        'u' => {
            let inside = characters.as_str().strip_prefix('{')?;
            let digits = inside.bytes().take_while(u8::is_ascii_hexdigit).count();
            let code = u32::from_str_radix(&inside[..digits], 16).ok()?;
            *characters = inside[digits..].strip_prefix('}')?.chars();
            char::from_u32(code)
        }
        _ => None,
    }
}

fn bad_escape() -> Diagnostic {
    Diagnostic::error("syntax", "this text has an unknown escape")
        .hint(r#"the escapes are \n, \t, \r, \\, \", \` and \u{…}"#)
}

fn unexpected(character: char, dialect: &Dialect) -> Diagnostic {
    if is_stray_byte(character) {
        return Diagnostic::bad_encoding();
    }
    let code = u32::from(character);
    let message = if character.is_control() {
        format!("unexpected character U+{code:04X}")
    } else {
        format!("unexpected character `{character}` (U+{code:04X})")
    };
    let error = Diagnostic::error("syntax", message);
    match dialect
        .confusables
        .iter()
        .find(|(known, _)| *known == character)
    {
        Some((_, hint)) => error.hint(*hint),
        None => error,
    }
}
