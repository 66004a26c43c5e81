//! All that a piece of work knows of the editor, as it was when the work was asked for.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use calculi_core::{Diagnostic, Severity, Source, Span};
use serde_json::{Value, json};
use tempfile::TempDir;

use super::positions::{Lines, Position, Range};
use super::uri;
use crate::editing::Edit;
use crate::editing::workspace::{Unit, Workspace};

/// How the editor knows an open file.
#[derive(Clone, Debug)]
pub(super) struct Opened {
    pub(super) uri: String,
    pub(super) version: i64,
    pub(super) has_mark: bool,
    pub(super) line_break: &'static str,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Snapshot {
    pub(super) workspace: Workspace,
    pub(super) opened: BTreeMap<PathBuf, Opened>,
    /// What the client said that it can do.
    pub(super) capabilities: Arc<Value>,
    /// Where built-in files are copied to, so that an editor can show them.
    pub(super) copies: Arc<OnceLock<Option<TempDir>>>,
}

impl Snapshot {
    pub(super) fn client_can(&self, pointer: &str) -> bool {
        let capability = self.capabilities.pointer(pointer);
        capability.is_some_and(|own| !own.is_null() && own != false)
    }

    pub(super) fn path_of(&self, uri: &str) -> Option<PathBuf> {
        let open = self.opened.iter().find(|(_, opened)| opened.uri == uri);
        open.map(|(path, _)| path.clone())
            .or_else(|| uri::to_path(uri))
    }

    pub(super) fn lines<'s>(&self, source: &'s Source) -> Lines<'s> {
        let opened = self.opened.get(Path::new(source.name()));
        Lines::of(source.text(), opened.is_some_and(|own| own.has_mark))
    }

    pub(super) fn uri_of(&self, source: &Source, unit: &Unit) -> Option<String> {
        let path = Path::new(source.name());
        if let Some(opened) = self.opened.get(path) {
            return Some(opened.uri.clone());
        }
        if path.is_file() {
            return Some(uri::of_path(&std::path::absolute(path).ok()?));
        }
        let folder = self
            .copies
            .get_or_init(|| TempDir::with_prefix("calculi-").ok());
        let name = path.file_name()?.to_str()?.trim_matches(['<', '>']);
        let mut copy = folder.as_ref()?.path().join(name);
        if copy.extension().is_none() {
            copy.set_extension(unit.calculus()?.about().extensions.first()?);
        }
        if !copy.exists() {
            std::fs::write(&copy, source.text()).ok()?;
        }
        Some(uri::of_path(&copy))
    }

    pub(super) fn edits(&self, source: &Source, edits: &[Edit]) -> Value {
        let lines = self.lines(source);
        let opened = self.opened.get(Path::new(source.name()));
        let line_break = opened.map_or("\n", |own| own.line_break);
        let edit = |edit: &Edit| {
            let range = lines.range(source.range(edit.span));
            json!({"range": range, "newText": edit.text.replace('\n', line_break)})
        };
        edits.iter().map(edit).collect()
    }
}

/// Puts the spans of a unit in the protocol's terms.
pub(super) struct View<'a> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) unit: &'a Unit,
    source: &'a Source,
    lines: Lines<'a>,
}

impl<'a> View<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, unit: &'a Unit) -> Self {
        let source = unit.source();
        View {
            snapshot,
            unit,
            source,
            lines: snapshot.lines(source),
        }
    }

    pub(super) fn whole(&self) -> Span {
        self.source.span(0..self.source.text().len())
    }

    pub(super) fn offset(&self, position: Position) -> u32 {
        let offset = self.lines.offset(position);
        self.source.span(offset..offset).start
    }

    pub(super) fn span(&self, range: Range) -> Span {
        let [start, end] = [range.start, range.end].map(|position| self.offset(position));
        Span { start, end }
    }

    /// The range of a span of the unit's own file.
    pub(super) fn range(&self, span: Span) -> Range {
        self.lines.range(self.source.range(span))
    }

    pub(super) fn location(&self, span: Span) -> Option<(String, Range)> {
        let source = self.unit.sources.source_of(span)?;
        let range = match std::ptr::eq(source, self.source) {
            true => self.range(span),
            false => self.snapshot.lines(source).range(source.range(span)),
        };
        Some((self.snapshot.uri_of(source, self.unit)?, range))
    }

    /// Where a diagnostic is shown. One with no place of its own has the first line.
    pub(super) fn place_of(&self, diagnostic: &Diagnostic) -> Span {
        let first_line = || self.source.text().lines().next().map_or(0, str::len);
        diagnostic
            .span
            .unwrap_or_else(|| self.source.span(0..first_line()))
    }

    pub(super) fn diagnostic(&self, diagnostic: &Diagnostic) -> Value {
        let mut message = diagnostic.message.clone();
        if let Some((rule, premise)) = diagnostic.premise.as_deref() {
            message += &format!("\n{rule} needs {premise}");
        }
        if let Some(hint) = &diagnostic.hint {
            message += &format!("\nhint: {hint}");
        }
        let related = |(span, text): &(Span, String)| {
            let (uri, range) = self.location(*span)?;
            Some(json!({"location": {"uri": uri, "range": range}, "message": text}))
        };
        json!({
            "range": self.range(self.place_of(diagnostic)),
            "severity": if diagnostic.severity == Severity::Warning { 2 } else { 1 },
            "code": diagnostic.code,
            "source": "calculi",
            "message": message,
            "relatedInformation": diagnostic.labels.iter().filter_map(related).collect::<Value>(),
        })
    }
}
