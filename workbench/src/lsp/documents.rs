//! The open documents: their text as it is edited, and when each is analysed again.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use calculi_core::Source;
use lsp_server::Notification;
use serde::Deserialize;
use serde_json::json;

use super::analysis::{self, Analysis, Lanes};
use super::positions::{Lines, Range};
use super::snapshot::{Opened, Snapshot};
use super::transport::Outbox;
use super::uri;
use crate::definitions;
use crate::editing::workspace::Buffer;
use crate::stamps::Stamps;

#[derive(Debug, Deserialize)]
pub(super) struct Change {
    /// With none, the text is the whole document's.
    range: Option<Range>,
    text: String,
}

struct Document {
    /// As the editor has it, with its own line breaks.
    text: String,
    language: String,
    lanes: Lanes,
    analysis: Arc<Analysis>,
}

pub(super) struct Documents {
    pub(super) snapshot: Snapshot,
    open: BTreeMap<PathBuf, Document>,
    outbox: Outbox,
}

/// A path for a document that is no file, such as `untitled:1`.
fn stand_in(uri: &str, language: &str) -> PathBuf {
    let name = format!("<{}>", uri.replace(['/', '\\'], "|"));
    let extension = match Path::new(uri).extension() {
        _ if language == definitions::EXTENSION => Some(language.as_ref()),
        extension => extension,
    };
    let extension = extension.map(|extension| format!(".{}", extension.display()));
    PathBuf::from(name + &extension.unwrap_or_default())
}

impl Documents {
    pub(super) fn new(snapshot: Snapshot, outbox: Outbox) -> Self {
        Documents {
            snapshot,
            open: BTreeMap::new(),
            outbox,
        }
    }

    pub(super) fn analysis(&self, uri: &str) -> Option<Arc<Analysis>> {
        let document = self.open.get(&self.snapshot.path_of(uri)?)?;
        Some(document.analysis.clone())
    }

    pub(super) fn open(&mut self, uri: &str, language: &str, version: i64, text: String) {
        let language = language.strip_prefix("calculi-").unwrap_or(language);
        let path = uri::to_path(uri).unwrap_or_else(|| stand_in(uri, language));
        let document = Document {
            text,
            language: language.to_owned(),
            lanes: Lanes::new(),
            analysis: Arc::default(),
        };
        if let Some(earlier) = self.open.insert(path.clone(), document) {
            earlier.analysis.cancel();
        }
        self.update(&path, uri.to_owned(), version);
    }

    /// Tells whether the document is open.
    pub(super) fn change(&mut self, uri: &str, version: i64, changes: Vec<Change>) -> bool {
        let path = self.snapshot.path_of(uri).unwrap_or_default();
        let Some(Document { text, .. }) = self.open.get_mut(&path) else {
            return false;
        };
        for change in changes {
            let replaced = change.range.map_or(0..text.len(), |range| {
                let lines = Lines::of(text, false);
                let [start, end] = [range.start, range.end].map(|at| lines.offset(at));
                start.min(end)..end.max(start)
            });
            text.replace_range(replaced, &change.text);
        }
        self.update(&path, self.snapshot.opened[&path].uri.clone(), version);
        true
    }

    pub(super) fn close(&mut self, uri: &str) {
        let path = self.snapshot.path_of(uri).unwrap_or_default();
        if let Some(document) = self.open.remove(&path) {
            document.analysis.cancel();
            self.snapshot.opened.remove(&path);
            self.snapshot.workspace.buffers.remove(&path);
            let parameters = json!({"uri": uri, "diagnostics": []});
            self.outbox.send(Notification::new(
                "textDocument/publishDiagnostics".into(),
                parameters,
            ));
            self.analyse_users_of(&path);
        }
    }

    pub(super) fn stop(&mut self) {
        for document in std::mem::take(&mut self.open).values() {
            document.analysis.cancel();
        }
    }

    /// Analyses again each document that depends on a file that has changed on the disk.
    pub(super) fn mind_the_disk(&mut self) {
        self.analyse_where(|_, consulted| consulted.is_some_and(Stamps::has_changed));
    }

    fn update(&mut self, path: &Path, uri: String, version: i64) {
        let Document { text, language, .. } = &self.open[path];
        let mut line_breaks = ["\r\n", "\r"].into_iter();
        let opened = Opened {
            uri,
            version,
            has_mark: text.starts_with('\u{feff}'),
            line_break: line_breaks.find(|own| text.contains(own)).unwrap_or("\n"),
        };
        let buffer = Buffer {
            source: Arc::new(Source::new(path.display().to_string(), text)),
            language: language.clone(),
        };
        self.snapshot.opened.insert(path.to_owned(), opened);
        self.snapshot
            .workspace
            .buffers
            .insert(path.to_owned(), buffer);
        self.analyse(path);
        self.analyse_users_of(path);
    }

    /// A document whose files are not known yet may depend on any.
    fn analyse_users_of(&mut self, changed: &Path) {
        self.analyse_where(|path, consulted| {
            path != changed && consulted.is_none_or(|own| own.has(changed))
        });
    }

    fn analyse_where(&mut self, is_stale: impl Fn(&Path, Option<&Stamps>) -> bool) {
        let is_stale = |(path, document): &(&PathBuf, &Document)| {
            is_stale(path, document.analysis.progress().consulted.as_ref())
        };
        let stale: Vec<PathBuf> = self
            .open
            .iter()
            .filter(is_stale)
            .map(|(path, _)| path.clone())
            .collect();
        stale.iter().for_each(|path| self.analyse(path));
        // The editor asks for colours after an edit, but not after one to another file.
        if !stale.is_empty()
            && let Some(request) = analysis::refresh(&self.snapshot, "semanticTokens")
        {
            self.outbox.send(request);
        }
    }

    fn analyse(&mut self, path: &Path) {
        if let Some(document) = self.open.get_mut(path) {
            document.analysis.cancel();
            let (snapshot, outbox) = (self.snapshot.clone(), self.outbox.clone());
            document.analysis = Analysis::start(snapshot, path.to_owned(), &document.lanes, outbox);
        }
    }
}
