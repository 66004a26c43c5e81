//! Tidying a program's text, token by token, so that its comments, sugar and line breaks stay.
//!
//! Each symbol gets its standard spelling, arrows and commas their spaces, and the lines inside
//! brackets their indentation.

use super::{Dialect, Lexer, Role, Token, lex};
use crate::{Diagnostic, Source, Span};

/// Indenting further would make the text grow with the square of its depth.
const DEEPEST_INDENT: usize = 40;

/// The ASCII spellings of the symbols that always have a space on each side.
const SPACED: [&str; 7] = ["->", "=>", ":=", "=", "|>", "||", "<:"];

/// A token, or a comment or an import, which has none.
type Piece = (Option<Token>, Span);

fn role(token: Option<Token>) -> Option<Role> {
    match token? {
        Token::Symbol(symbol) => Some(symbol.role),
        _ => Some(Role::Atom),
    }
}

fn is_one_of(token: Option<Token>, spellings: &[&str]) -> bool {
    matches!(token, Some(Token::Symbol(symbol)) if spellings.contains(&symbol.ascii))
}

/// Whether more lines must follow before `text` can be a program: for a prompt that reads one.
pub fn is_unfinished(text: &str, dialect: &Dialect) -> bool {
    are_unfinished(&lex(&Source::new("", text), dialect).tokens)
}

/// As [`is_unfinished`], for a text's tokens.
pub fn are_unfinished(tokens: &[(Token, Span)]) -> bool {
    let roles = || tokens.iter().map(|&(token, _)| role(Some(token)));
    let count = |wanted: [Role; 2]| {
        roles()
            .filter(|role| wanted.map(Some).contains(role))
            .count()
    };
    let last = tokens.last().map(|&(token, _)| token);
    count([Role::Open, Role::Head]) > count([Role::Close, Role::Tail])
        || (matches!(role(last), Some(Role::Infix | Role::Prefix | Role::Tail))
            && !is_one_of(last, &[";", ">"]))
}

/// The text of `source`, tidied. It has the same tokens, or else this fails.
pub fn format(source: &Source, dialect: &Dialect, ascii: bool) -> Result<String, Vec<Diagnostic>> {
    format_by(&|source| lex(source, dialect), source, dialect, ascii)
}

/// As [`format`], with a lexer of the calculus's own. What it passes over counts as a comment.
pub(crate) fn format_by(
    lex: Lexer,
    source: &Source,
    dialect: &Dialect,
    ascii: bool,
) -> Result<String, Vec<Diagnostic>> {
    let lexed = lex(source);
    Diagnostic::unless_any(lexed.errors, ())?;
    let tokens = lexed
        .tokens
        .iter()
        .map(|&(token, span)| (Some(token), span));
    let mut pieces: Vec<Piece> = tokens
        .chain(lexed.comments.iter().map(|&span| (None, span)))
        .collect();
    pieces.sort_by_key(|&(_, span)| span);

    let mut formatter = Formatter {
        lex,
        source,
        dialect,
        ascii,
        output: String::new(),
        open: Vec::new(),
        indent: 0,
        last: 0,
    };
    for (position, &piece) in pieces.iter().enumerate() {
        formatter.write(position.checked_sub(1).map(|before| pieces[before]), piece);
    }
    let mut output = formatter.output;
    output.extend((!output.is_empty()).then_some('\n'));

    let again = lex(&alike(source, &output)).tokens;
    if !again
        .iter()
        .map(|(token, _)| token)
        .eq(lexed.tokens.iter().map(|(token, _)| token))
    {
        return Err(Diagnostic::unsupported(
            "this file cannot be formatted without changing its meaning",
        )
        .into());
    }
    Ok(output)
}

/// Another text, whose name and scope pick the same notation as those of `source`.
fn alike(source: &Source, text: &str) -> Source {
    Source::new(source.name(), text).in_scope(source.scope().to_vec())
}

/// A bracket that is not closed yet.
struct Bracket {
    /// The indentation of the line that it is on.
    indent: usize,
    /// How far the lines in it were indented as written, from the outermost to the last.
    margins: Vec<usize>,
    /// A brace with a space after it gets one before its partner.
    is_padded: bool,
}

impl Bracket {
    /// The indentation of a line in it. One that goes on from the last keeps its deeper place.
    fn indent_of(&mut self, margin: usize, goes_on: bool) -> usize {
        self.margins.retain(|&outer| goes_on && outer < margin);
        self.margins.push(margin);
        DEEPEST_INDENT.min(self.indent + self.margins.len())
    }
}

struct Formatter<'a> {
    lex: Lexer<'a>,
    source: &'a Source,
    dialect: &'a Dialect,
    ascii: bool,
    output: String,
    open: Vec<Bracket>,
    indent: usize,
    /// Where the last piece starts in the output.
    last: usize,
}

impl Formatter<'_> {
    fn write(&mut self, before: Option<Piece>, (token, span): Piece) {
        let range = self.source.range(span);
        let gap_start = before.map_or(0, |(_, span)| self.source.range(span).end);
        let gap = &self.source.text()[gap_start..range.start];
        let previous = before.and_then(|(token, _)| token);
        let text = self.spelling(
            previous,
            token,
            self.source.text()[range.clone()].trim_end(),
        );
        match gap.rsplit_once('\n') {
            _ if before.is_none() => {}
            Some((blank, indentation)) => {
                self.output += if blank.contains('\n') { "\n\n" } else { "\n" };
                self.indent(previous, token, indentation);
            }
            None if token.is_none() => self.output += if gap.is_empty() { " " } else { gap },
            None if self.needs_space(previous, token, gap) || self.would_fuse(&text) => {
                self.output += " "
            }
            None => {}
        }
        match role(token) {
            Some(Role::Open) => self.open.push(Bracket {
                indent: self.indent,
                margins: Vec::new(),
                is_padded: text == "{" && self.source.text()[range.end..].starts_with(' '),
            }),
            Some(Role::Close) => drop(self.open.pop()),
            _ => {}
        }
        self.last = self.output.len();
        self.output += &text;
    }

    fn spelling(&self, previous: Option<Token>, token: Option<Token>, written: &str) -> String {
        match (previous, token) {
            (_, Some(Token::Symbol(symbol))) => (if self.ascii {
                symbol.ascii
            } else {
                symbol.unicode
            })
            .to_owned(),
            (Some(Token::Symbol(symbol)), Some(Token::Number(number)))
                if let Some(digits) = symbol.digits =>
            {
                let small = |digit: char| {
                    digit
                        .to_digit(10)
                        .filter(|_| !self.ascii)
                        .map_or(digit, |value| digits[value as usize])
                };
                number.as_str().chars().map(small).collect()
            }
            _ => written.to_owned(),
        }
    }

    fn indent(&mut self, previous: Option<Token>, token: Option<Token>, written: &str) {
        if self.dialect.has_layout {
            self.output += written;
            return;
        }
        self.indent = match self.open.last_mut() {
            Some(bracket) if role(token) == Some(Role::Close) => bracket.indent,
            Some(bracket) => bracket.indent_of(written.len(), !is_one_of(previous, &[",", ";"])),
            // Outside brackets, indentation tells that the item goes on.
            None => usize::from(!written.is_empty()),
        };
        self.output += &"  ".repeat(self.indent);
    }

    fn needs_space(&self, previous: Option<Token>, token: Option<Token>, gap: &str) -> bool {
        let is_at_edge = [
            role(previous) == Some(Role::Open),
            role(token) == Some(Role::Close),
        ];
        if is_at_edge.contains(&true) {
            let is_padded = self.open.last().is_some_and(|bracket| bracket.is_padded);
            return is_padded && is_at_edge.contains(&false);
        }
        let is_tight = is_one_of(token, &[",", ";"]);
        let is_spaced = is_one_of(previous, &SPACED)
            || is_one_of(token, &SPACED)
            || is_one_of(previous, &[",", ";"]);
        !is_tight && (is_spaced || !gap.is_empty())
    }

    /// Whether `text`, right after the last piece, would be read as something else.
    fn would_fuse(&self, text: &str) -> bool {
        let last = &self.output[self.last..];
        let joined = alike(self.source, &format!("{last}{text}"));
        !matches!((self.lex)(&joined).tokens[..], [(_, first), _] if joined.range(first).len() == last.len())
    }
}
