//! Between offsets in bytes and the protocol's lines and UTF-16 columns.

use std::cell::OnceCell;

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub(super) struct Position {
    pub(super) line: u32,
    pub(super) character: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Deserialize, Serialize)]
pub(super) struct Range {
    pub(super) start: Position,
    pub(super) end: Position,
}

/// A text whose lines end in `\n`, `\r\n` or `\r`.
pub(super) struct Lines<'t> {
    text: &'t str,
    starts: Vec<usize>,
    /// The columns of a byte-order mark that the editor has and this text has lost.
    mark: u32,
    /// The end of each character beyond ASCII, in bytes and in UTF-16 units.
    wide: OnceCell<Vec<(usize, usize)>>,
}

impl<'t> Lines<'t> {
    pub(super) fn of(text: &'t str, has_lost_mark: bool) -> Self {
        let bytes = text.as_bytes();
        let ends_line = |&at: &usize| {
            bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
        };
        let breaks = (0..bytes.len()).filter(ends_line).map(|at| at + 1);
        Lines {
            text,
            starts: std::iter::once(0).chain(breaks).collect(),
            mark: u32::from(has_lost_mark),
            wide: OnceCell::new(),
        }
    }

    fn first_column(&self, line: u32) -> u32 {
        if line == 0 { self.mark } else { 0 }
    }

    /// A column past the end of its line is that end, and a line past the last is the text's end.
    pub(super) fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.starts.get(position.line as usize) else {
            return self.text.len();
        };
        let mut column = self.first_column(position.line);
        let mut characters = self.text[start..].char_indices();
        let found = characters.find(|&(_, character)| {
            column += character.len_utf16() as u32;
            column > position.character || matches!(character, '\n' | '\r')
        });
        found.map_or(self.text.len(), |(at, _)| start + at)
    }

    /// The UTF-16 units before an offset. A line may be long, so they are not counted each time.
    fn units_before(&self, offset: usize) -> usize {
        let wide = self.wide.get_or_init(|| {
            let (mut wide, mut units) = (Vec::new(), 0);
            for (at, character) in self.text.char_indices() {
                units += character.len_utf16();
                wide.extend((!character.is_ascii()).then(|| (at + character.len_utf8(), units)));
            }
            wide
        });
        let before = &wide[..wide.partition_point(|&(end, _)| end <= offset)];
        let (bytes, units) = before.last().copied().unwrap_or_default();
        units + (offset - bytes)
    }

    fn position(&self, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let units = self.units_before(offset) - self.units_before(self.starts[line]);
        Position {
            line: line as u32,
            character: self.first_column(line as u32) + units as u32,
        }
    }

    pub(super) fn range(&self, range: std::ops::Range<usize>) -> Range {
        Range {
            start: self.position(range.start),
            end: self.position(range.end),
        }
    }
}
