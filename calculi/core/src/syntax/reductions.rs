//! Finding the reductions of a source, and the terms and arrows of each.
//!
//! This goes by the text alone, so that no grammar needs a form for them.

use std::ops::Range;

use super::{Dialect, Lexer};
use crate::{Source, Span};

const OPENING_WORDS: [&str; 2] = ["eval", "conf"];

/// In the strict notation these end a reduction, wherever they stand.
const KEYWORDS: [&str; 4] = ["eval", "conf", "let", "import"];

const LONGEST_ARROW: usize = 60;

/// `eval name : term arrow term …`, as byte ranges of its source.
#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub(crate) range: Range<usize>,
    /// Whether its last term must be normal: `eval`, and not `conf`.
    pub(crate) must_end: bool,
    /// Its name, and then its options.
    pub(crate) heading: Range<usize>,
    /// One more than there are arrows.
    pub(crate) terms: Vec<Range<usize>>,
    pub(crate) arrows: Vec<Range<usize>>,
}

/// How the reductions of a source are told from its other text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Layout {
    /// By keywords alone, wherever they stand.
    Strict,
    /// By a heading at the start of a line.
    Headed,
    /// By a heading and an arrow, since the text may be YAML, where a heading is a key.
    WithArrow,
}

/// The places of the reductions in a strict source that has no comments.
pub fn strict_spans(source: &Source) -> Vec<Span> {
    let blocks = blocks(source.text(), true, |_| true).into_iter();
    blocks.map(|block| source.span(block.range)).collect()
}

pub(crate) fn reductions_in(
    source: &Source,
    dialect: &Dialect,
    lex: Lexer,
    layout: Layout,
) -> Vec<Range<usize>> {
    let (blocks, _) = find(source, dialect, lex, layout);
    blocks.into_iter().map(|block| block.range).collect()
}

/// The reductions of a source, and its text with spaces for its comments.
pub(crate) fn find(
    source: &Source,
    dialect: &Dialect,
    lex: Lexer,
    layout: Layout,
) -> (Vec<Block>, String) {
    if OPENING_WORDS
        .iter()
        .all(|word| !source.text().contains(word))
    {
        return (Vec::new(), String::new());
    }
    let text = without_comments(source, dialect, lex);
    let uses = Uses::in_text(&text);
    let needs_no_arrow = |block: &Block| match layout {
        Layout::Strict => true,
        Layout::Headed => !uses.may_be_term(block, &text, dialect),
        Layout::WithArrow => false,
    };
    let blocks = blocks(&text, layout == Layout::Strict, needs_no_arrow);
    (blocks, text)
}

/// Whether a source has the heading or the arrow of a reduction, even of a malformed one.
pub(crate) fn is_attempted(source: &Source, dialect: &Dialect, lex: Lexer) -> bool {
    let text = without_comments(source, dialect, lex).to_lowercase();
    let is_heading = |line: &str| {
        let rest = OPENING_WORDS
            .iter()
            .find_map(|word| line.strip_prefix(word));
        rest.is_some_and(|rest| {
            let name = rest.split(':').next().unwrap_or_default();
            let is_definition = rest[name.len()..].starts_with(":=") || name.contains('=');
            name.len() < rest.len() && !name.starts_with(is_in_word) && !is_definition
        })
    };
    let mut lines = text.lines().map(str::trim_start);
    lines.any(|line| is_heading(line) || arrow_length(line).is_some())
        || !arrows(&text, 0..text.len(), false).is_empty()
}

/// What may give `eval` and `conf` a meaning as names.
struct Uses {
    /// Those of the two that stand somewhere other than in a heading.
    names: Vec<&'static str>,
    has_imports: bool,
}

impl Uses {
    fn in_text(text: &str) -> Self {
        let is_name = |word: &&str| {
            let mut places = places_of(text, &[word]).into_iter();
            places.any(|at| !starts_line(text, at) || heading(text, at + word.len()).is_none())
        };
        Uses {
            names: OPENING_WORDS.into_iter().filter(is_name).collect(),
            has_imports: !places_of(text, &["import"]).is_empty(),
        }
    }

    /// With no arrow, `eval x : T` is a term of some calculi, and so is `eval lambda x: x`.
    fn may_be_term(&self, block: &Block, text: &str, dialect: &Dialect) -> bool {
        let option = text[block.heading.clone()].split_whitespace().nth(1);
        if option.is_some_and(|option| !matches!(option, "with" | "without")) {
            return true;
        }
        let word = &text[block.range.start..][.."eval".len()];
        let from_colon = text[block.heading.end..].trim_start();
        let ends_line = from_colon.lines().next().map(str::trim) == Some(":");
        let is_known = self.names.contains(&word)
            || dialect.has_keyword(word)
            || (self.has_imports && !ends_line);
        is_known && dialect.symbol_at(from_colon).is_some()
    }
}

fn starts_line(text: &str, at: usize) -> bool {
    at == 0 || text[..at].ends_with('\n')
}

fn without_comments(source: &Source, dialect: &Dialect, lex: Lexer) -> String {
    // A lexer gives up after some arrows, and has then not seen all the comments.
    let marker = dialect.comment;
    let mut comments = lex(source).comments;
    let mut start = 0;
    for line in source
        .without(comments.iter().copied())
        .text()
        .split_inclusive('\n')
    {
        let is_comment = |&at: &usize| {
            line[..at].matches(['"', '`']).count().is_multiple_of(2)
                && !line[at + marker.len()..].starts_with('>')
        };
        let at = line
            .match_indices(marker)
            .map(|(at, _)| at)
            .find(is_comment);
        comments.extend(at.map(|at| source.span(start + at..start + line.len())));
        start += line.len();
    }
    source.without(comments).text().to_owned()
}

fn is_in_word(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'' | '#')
}

/// Each of `words` that stands alone in `text`, in order.
fn places_of(text: &str, words: &[&str]) -> Vec<usize> {
    let found = words.iter().flat_map(|word| text.match_indices(word));
    let is_alone = |&(at, word): &(usize, &str)| {
        !text[..at].ends_with(is_in_word) && !text[at + word.len()..].starts_with(is_in_word)
    };
    let mut places: Vec<usize> = found.filter(is_alone).map(|(at, _)| at).collect();
    places.sort_unstable();
    places
}

fn blocks(text: &str, is_strict: bool, needs_no_arrow: impl Fn(&Block) -> bool) -> Vec<Block> {
    let keywords = places_of(text, &KEYWORDS);
    let mut blocks: Vec<Block> = Vec::new();
    for start in places_of(text, &OPENING_WORDS) {
        crate::deadline::checkpoint();
        let may_start = is_strict || starts_line(text, start);
        if !may_start || blocks.last().is_some_and(|last| start < last.range.end) {
            continue;
        }
        let Some(heading) = heading(text, start + "eval".len()) else {
            continue;
        };
        let body = heading.end + ":".len();
        let next_keyword = keywords.get(keywords.partition_point(|&at| at < body));
        let end = match is_strict {
            true => next_keyword.copied().unwrap_or(text.len()),
            false => end_by_layout(text, body),
        };
        let end = text[..end].trim_end().len();
        let arrows = arrows(text, body..end, is_strict);
        let starts = [body]
            .into_iter()
            .chain(arrows.iter().map(|arrow| arrow.end));
        let ends = arrows.iter().map(|arrow| arrow.start).chain([end]);
        let block = Block {
            range: start..end,
            must_end: text[start..].starts_with("eval"),
            heading: trimmed(text, heading),
            terms: starts
                .zip(ends)
                .map(|(start, end)| trimmed(text, start..end))
                .collect(),
            arrows,
        };
        if !block.arrows.is_empty() || needs_no_arrow(&block) {
            blocks.push(block);
        }
    }
    blocks
}

fn trimmed(text: &str, range: Range<usize>) -> Range<usize> {
    let start = range.end - text[range.clone()].trim_start().len();
    start..start + text[range].trim().len()
}

/// The words from `start` to a colon.
fn heading(text: &str, start: usize) -> Option<Range<usize>> {
    const LONGEST: usize = 500;
    let is_in_heading =
        |character: char| is_in_word(character) || character == '-' || character.is_whitespace();
    let mut characters = text[start..].char_indices().take(LONGEST);
    let (length, _) = characters.find(|&(_, character)| !is_in_heading(character))?;
    let (words, rest) = text[start..].split_at(length);
    let is_heading = rest.starts_with(':') && !rest.starts_with(":=");
    let is_named = !words.trim().is_empty() && !words.trim().contains('\n');
    (is_heading && is_named).then_some(start..start + length)
}

/// A reduction ends as any item does: before an unindented line, where it is complete.
fn end_by_layout(text: &str, body: usize) -> usize {
    let (mut end, mut open, mut needs_term) = (body, 0_usize, true);
    for line in text[body..].split_inclusive('\n') {
        let goes_on =
            end == body || line.starts_with(char::is_whitespace) || arrow_length(line).is_some();
        if !goes_on && open == 0 && !needs_term {
            break;
        }
        open = still_open(open, line);
        if let Some(last) = line.split_whitespace().next_back() {
            needs_term = arrow_length(last) == Some(last.len());
        }
        end += line.len();
    }
    end
}

/// The length of the `=name>` or `<name=` that `text` starts with.
fn arrow_length(text: &str) -> Option<usize> {
    let closing = match text.chars().next()? {
        '=' => '>',
        '<' => '=',
        _ => return None,
    };
    let ends = |character: char| character.is_whitespace() || "=<>()\\".contains(character);
    let mut inside = text.char_indices().skip(1).take(LONGEST_ARROW);
    let (at, last) = inside.find(|&(_, character)| ends(character))?;
    (at > 1 && last == closing).then_some(at + 1)
}

/// The first word of a line of `term`, outside brackets, that looks like an arrow and is none.
pub(crate) fn mistyped_arrow(text: &str, term: Range<usize>) -> Option<Range<usize>> {
    const LOOKALIKES: [&str; 9] = ["=", "->", "-->", "~>", "<-", "→", "⟶", "⇒", "↠"];
    let (mut start, mut open) = (term.start, 0_usize);
    for line in text[term].split_inclusive('\n') {
        let rest = line.trim_start();
        let is_alike = LOOKALIKES.iter().any(|sign| rest.starts_with(sign));
        if open == 0 && (is_alike || arrow_length(rest).is_some()) {
            let at = start + line.len() - rest.len();
            return Some(at..at + rest.find(char::is_whitespace).unwrap_or(rest.len()));
        }
        open = still_open(open, line);
        start += line.len();
    }
    None
}

/// How many brackets are open after `line`.
fn still_open(before: usize, line: &str) -> usize {
    let open = before + line.matches(['(', '[', '{', '⟦']).count();
    open.saturating_sub(line.matches([')', ']', '}', '⟧']).count())
}

/// Where a term may hold `=` and `<`, an arrow has space around it.
fn arrows(text: &str, body: Range<usize>, is_strict: bool) -> Vec<Range<usize>> {
    let text = &text[..body.end];
    let mut arrows: Vec<Range<usize>> = Vec::new();
    for (at, _) in text[body.start..].match_indices(['=', '<']) {
        let start = body.start + at;
        let Some(end) = arrow_length(&text[start..]).map(|length| start + length) else {
            continue;
        };
        let is_spaced = text[..start].ends_with(char::is_whitespace)
            && text[end..].chars().next().is_none_or(char::is_whitespace);
        if (is_strict || is_spaced) && arrows.last().is_none_or(|last| last.end <= start) {
            arrows.push(start..end);
        }
    }
    arrows
}
