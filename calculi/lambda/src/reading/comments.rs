//! The comments of other tools, which the shared lexer does not know.

use std::ops::Range;

/// Where the comments of a text are.
#[derive(Debug, Default)]
pub(super) struct Comments {
    pub(super) ranges: Vec<Range<usize>>,
    /// The opening of a last comment that has no end.
    pub(super) unclosed: Option<Range<usize>>,
}

const BLOCKS: [(&str, &str); 2] = [("/*", "*/"), ("{-", "-}")];

impl Comments {
    pub(super) fn of(text: &str) -> Self {
        let (mut comments, mut at) = (Comments::default(), 0);
        let (mut depth, mut last) = (0_usize, None);
        while let Some(first) = text[at..].chars().next() {
            let rest = &text[at..];
            // `{-- note` is a brace and a comment.
            let opens = |(open, _): &&(&str, &str)| rest.starts_with(open);
            let block = BLOCKS.iter().find(opens);
            let block = block.filter(|_| !rest.starts_with("{--"));
            let needs_term = depth > 0 || last.is_some_and(|last| ".\\λ=|‖".contains(last));
            let may_be_heading = !needs_term && (at == 0 || text[..at].ends_with('\n'));
            let length = if let Some((open, close)) = block {
                let end = rest[open.len()..].find(close);
                comments.unclosed = end.is_none().then_some(at..at + open.len());
                end.map_or(rest.len(), |end| open.len() + end + close.len())
            } else if starts_line_comment(rest, may_be_heading) {
                rest.find('\n').unwrap_or(rest.len())
            } else {
                match first {
                    '(' | '{' => depth += 1,
                    ')' | '}' => depth = depth.saturating_sub(1),
                    _ => {}
                }
                last = Some(first).filter(|first| !first.is_whitespace()).or(last);
                at += token_length(rest, first);
                continue;
            };
            comments.ranges.push(at..at + length);
            at += length;
        }
        comments
    }
}

/// `#0` and `# 0` are an index, but `# 1. Booleans` between items is a heading.
fn starts_line_comment(text: &str, may_be_heading: bool) -> bool {
    match text.strip_prefix('#') {
        Some(rest) if rest.starts_with(char::is_numeric) => false,
        Some(rest) => {
            let next = rest.trim_start_matches([' ', '\t']);
            may_be_heading || !next.starts_with(char::is_numeric)
        }
        None => text.starts_with("--") || text.starts_with("//"),
    }
}

/// The bytes of the quoted text that starts here, or else of the first character.
fn token_length(text: &str, first: char) -> usize {
    if !matches!(first, '`' | '"') {
        return first.len_utf8();
    }
    let mut characters = text.char_indices().skip(1);
    while let Some((at, character)) = characters.next() {
        match character {
            '\\' => drop(characters.next()),
            _ if character == first || character == '\n' => return at + 1,
            _ => {}
        }
    }
    text.len()
}
