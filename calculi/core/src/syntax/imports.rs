//! Finding the imports of a source. This goes by the text alone, so that no grammar needs a form for them.

use std::ops::Range;

use super::lexer::is_blank;
use super::{Dialect, Lexer};
use crate::source::Link;
use crate::{Diagnostic, Source};

const KEYWORD: &str = "import";

/// The imports of a source, none of them followed yet.
///
/// Where the program defines the name `import`, or the calculus has it for a keyword, there are none.
pub(crate) fn links_in(source: &Source, dialect: &Dialect, lex: Lexer) -> Vec<Link> {
    let text = source.text();
    if !text.contains(KEYWORD) || dialect.has_keyword(KEYWORD) {
        return Vec::new();
    }
    let comments = lex(source).comments.into_iter();
    let comments: Vec<Range<usize>> = comments.map(|span| source.range(span)).collect();
    let is_in_comment = |at: usize| {
        let before = comments.partition_point(|comment| comment.start <= at);
        comments[..before].last().is_some_and(|last| at < last.end)
    };
    let mut links: Vec<Link> = Vec::new();
    for (start, _) in text.match_indices(KEYWORD) {
        let follows_link = links.last().map(|last| last.range.end);
        if is_in_comment(start) || follows_link.is_some_and(|end| start < end) {
            continue;
        }
        let before = text[..start].trim_end_matches(is_gap);
        let is_word = !text[..start].ends_with(|last: char| last.is_alphanumeric() || last == '_');
        let after = text[start + KEYWORD.len()..].trim_start_matches(is_gap);
        if is_word && (after.starts_with(['=', ':', '≔']) || before.ends_with("fun")) {
            return Vec::new();
        }
        if before.is_empty() || before.ends_with('\n') || follows_link == Some(before.len()) {
            links.extend(link(text, start, after, is_in_comment));
        }
    }
    links
}

/// The import at `start`, whose keyword has the text `after` it.
fn link(
    text: &str,
    start: usize,
    after: &str,
    is_in_comment: impl Fn(usize) -> bool,
) -> Option<Link> {
    let inside = after.strip_prefix(['"', '“', '„'])?;
    let (written, _) = inside.lines().next()?.split_once(['"', '”', '“'])?;
    let mut rest = inside[written.len()..].chars();
    rest.next();
    let next = rest.as_str().trim_start_matches(is_gap);
    let closed = next.strip_prefix(';');
    let ends_line = next.is_empty() || next.starts_with('\n');
    let is_whole = closed.is_some() || ends_line || is_in_comment(text.len() - next.len());
    let error = || {
        Diagnostic::error("import", "an import has nothing after its path")
            .hint("write `import \"file\"`")
    };
    Some(Link {
        range: start..text.len() - closed.unwrap_or(rest.as_str()).len(),
        written: written.to_owned(),
        file: None,
        fault: (!is_whole).then(error),
    })
}

/// White space within a line, as the lexer knows it.
fn is_gap(character: char) -> bool {
    character != '\n' && is_blank(character)
}
