//! Source texts and places in them.

mod encoding;

use std::ops::Range;

use crate::Diagnostic;
use encoding::FileEncoding;
pub use encoding::is_stray_byte;

/// A stretch of text. Offsets run on from one file of a [`Sources`] to the next, so a span also
/// tells which file it is in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// The least span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span {
            start: self.start.min(other.start),
            end: self.end.max(other.end),
        }
    }
}

/// A place as people count it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location<'a> {
    /// The file's name.
    pub file: &'a str,
    /// The line, from 1.
    pub line: usize,
    /// The column in characters, from 1.
    pub column: usize,
}

/// An `import "file"` of a source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Import<'a> {
    /// Where it is written.
    pub span: Span,
    /// The name of the source that it brought in, unless it could not be followed.
    pub file: Option<&'a str>,
}

/// An import as its source keeps it, which holds wherever that source is put.
#[derive(Clone, Debug)]
pub(crate) struct Link {
    pub(crate) range: Range<usize>,
    pub(crate) written: String,
    pub(crate) file: Option<String>,
    pub(crate) fault: Option<Diagnostic>,
}

/// One file or inline text, decoded, with `\n` for every line break.
#[derive(Clone, Debug)]
pub struct Source {
    name: String,
    text: String,
    encoding: FileEncoding,
    line_starts: Vec<usize>,
    base: u32,
    is_query: bool,
    is_imported: bool,
    scope: Vec<String>,
    links: Vec<Link>,
    /// The written reductions, which the lexer passes over.
    reductions: Vec<Range<usize>>,
}

impl Source {
    /// A source that is already text.
    pub fn new(name: impl Into<String>, text: &str) -> Self {
        Source::from_bytes(name, text.as_bytes())
    }

    /// A file as it was saved: UTF-8 or UTF-16, with or without a byte-order mark, with any line
    /// breaks. Bytes of a legacy code page pass in comments, and are an error anywhere else.
    pub fn from_bytes(name: impl Into<String>, bytes: &[u8]) -> Self {
        let (text, encoding) = encoding::decode(bytes);
        let breaks = text.match_indices('\n').map(|(at, _)| at + 1);
        Source {
            name: name.into(),
            line_starts: std::iter::once(0).chain(breaks).collect(),
            text,
            encoding,
            base: 0,
            is_query: false,
            is_imported: false,
            scope: Vec::new(),
            links: Vec::new(),
            reductions: Vec::new(),
        }
    }

    /// Makes this a query: what it holds is evaluated in place of the program's own terms.
    pub fn into_query(mut self) -> Self {
        self.is_query = true;
        self
    }

    /// Records the folders and file stem that lead to this file, for programs that are directories.
    pub fn in_scope(mut self, scope: Vec<String>) -> Self {
        self.scope = scope;
        self
    }

    /// Its definitions join those of `importer`, in the same scope.
    pub(crate) fn imported_by(mut self, importer: &Source) -> Self {
        self.is_imported = true;
        self.in_scope(importer.scope.clone())
    }

    pub(crate) fn with_links(mut self, links: Vec<Link>) -> Self {
        self.links = links;
        self
    }

    pub(crate) fn with_reductions(mut self, reductions: Vec<Range<usize>>) -> Self {
        self.reductions = reductions;
        self
    }

    /// Where the reduction that starts at this byte ends.
    pub(crate) fn reduction_at(&self, offset: usize) -> Option<usize> {
        let found = self
            .reductions
            .binary_search_by_key(&offset, |range| range.start);
        found.ok().map(|at| self.reductions[at].end)
    }

    /// Its [written reductions](crate::reductions), if it was added by [`Sources::push_importing`].
    pub fn reductions(&self) -> impl Iterator<Item = Span> {
        self.reductions.iter().map(|range| self.span(range.clone()))
    }

    /// The import that starts at this byte.
    pub(crate) fn link_at(&self, offset: usize) -> Option<&Link> {
        let start = |link: &Link| link.range.start;
        let found = self.links.binary_search_by_key(&offset, start);
        found.ok().map(|at| &self.links[at])
    }

    /// Its imports, if it was added by [`Sources::push_importing`].
    pub fn imports(&self) -> impl Iterator<Item = Import<'_>> {
        self.links.iter().map(|link| Import {
            span: self.span(link.range.clone()),
            file: link.file.as_deref(),
        })
    }

    /// Whether it is part of the program only because another source imports it.
    pub fn is_imported(&self) -> bool {
        self.is_imported
    }

    /// This source with spaces for the text of some spans, so that all else stays where it was.
    pub fn without(&self, spans: impl IntoIterator<Item = Span>) -> Source {
        let mut bytes = self.text.clone().into_bytes();
        for span in spans {
            let blanked = bytes[self.range(span)].iter_mut();
            blanked
                .filter(|byte| **byte != b'\n')
                .for_each(|byte| *byte = b' ');
        }
        let mut source = self.clone();
        source.links.retain(|link| bytes[link.range.start] != b' ');
        source.reductions.retain(|range| bytes[range.start] != b' ');
        source.text = String::from_utf8_lossy(&bytes).into_owned();
        source
    }

    /// The file's name, or a word in angle brackets for other text.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether this is a query and not part of the program.
    pub fn is_query(&self) -> bool {
        self.is_query
    }

    /// What [`Source::in_scope`] recorded.
    pub fn scope(&self) -> &[String] {
        &self.scope
    }

    /// The span of a byte range of [`Source::text`].
    pub fn span(&self, range: Range<usize>) -> Span {
        Span {
            start: self.base.saturating_add(range.start as u32),
            end: self.base.saturating_add(range.end as u32),
        }
    }

    /// The byte range of [`Source::text`] that a span covers.
    pub fn range(&self, span: Span) -> Range<usize> {
        let offset = |at: u32| {
            self.text
                .floor_char_boundary(at.saturating_sub(self.base) as usize)
        };
        offset(span.start)..offset(span.end.max(span.start))
    }

    /// Where a span of this source starts.
    pub fn locate(&self, span: Span) -> Location<'_> {
        let offset = self.range(span).start;
        let line = self.line_starts.partition_point(|&start| start <= offset);
        let before = &self.text[self.line_starts[line - 1]..offset];
        Location {
            file: &self.name,
            line,
            column: before.chars().count() + 1,
        }
    }

    /// `text` in the encoding and with the line breaks that this file was saved with.
    pub fn encode(&self, text: &str) -> Vec<u8> {
        self.encoding.encode(text)
    }
}

/// The files of one program, and the queries put to it.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Source>);

impl Sources {
    /// A program of one inline text.
    pub fn inline(text: &str) -> Self {
        Sources::from(Source::new("<inline>", text))
    }

    /// Adds a source after the others.
    pub fn push(&mut self, mut source: Source) {
        let end = |last: &Source| last.span(0..last.text.len() + 1).end;
        source.base = self.0.last().map_or(0, end);
        self.0.push(source);
    }

    /// These sources with one more query.
    pub fn with_query(mut self, text: &str) -> Self {
        self.push(Source::new("<query>", text).into_query());
        self
    }

    /// The sources in order.
    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.0.iter()
    }

    /// The sources that were given, and not imported.
    pub fn own(&self) -> impl Iterator<Item = &Source> {
        self.iter().filter(|source| !source.is_imported)
    }

    /// Whether queries take the place of the program's own terms.
    pub fn has_queries(&self) -> bool {
        self.iter().any(Source::is_query)
    }

    /// Whether a term written at `span` is to be evaluated. One of an imported file is not.
    pub fn evaluates(&self, span: Span) -> bool {
        match self.source_of(span) {
            Some(source) if source.is_query => true,
            Some(source) if source.is_imported => false,
            _ => !self.has_queries(),
        }
    }

    /// The source that a span lies in.
    pub fn source_of(&self, span: Span) -> Option<&Source> {
        let after = self.0.partition_point(|source| source.base <= span.start);
        self.0.get(after.checked_sub(1)?)
    }

    /// Where a span starts.
    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        Some(self.source_of(span)?.locate(span))
    }

    /// The text that a span covers.
    pub fn text_of(&self, span: Span) -> &str {
        self.source_of(span)
            .map_or("", |source| &source.text[source.range(span)])
    }
}

impl From<Source> for Sources {
    fn from(source: Source) -> Self {
        let mut sources = Sources::default();
        sources.push(source);
        sources
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_and_spans_know_their_file() {
        let sources = Sources::inline("a\r\nλx. y").with_query("z");
        let [program, query] = &sources.0[..] else {
            panic!("two sources were added")
        };
        let y = program.text().find('y').unwrap();
        let location = sources.locate(program.span(y..y + 1)).unwrap();
        assert_eq!((location.line, location.column), (2, 5));
        assert_eq!(sources.text_of(query.span(0..1)), "z");
        assert!(!sources.evaluates(program.span(0..1)));
    }
}
