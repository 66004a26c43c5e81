//! What running a file has shown so far.

use calculi_core::{Diagnostic, Span};

use super::Edit;

/// A remark on what ends at `span`.
#[derive(Clone, Debug)]
pub(crate) struct Hint {
    pub(crate) span: Span,
    pub(crate) value: Option<String>,
    pub(crate) ty: Option<String>,
    /// Why there is no value, or what a search showed.
    pub(crate) note: Option<String>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Findings {
    pub(crate) hints: Vec<Hint>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// For each unmet expectation, the comment that would be met.
    pub(crate) blessings: Vec<Edit>,
    /// The arrow of each right step of a reduction, with its rule or else its kind.
    pub(crate) steps: Vec<(Span, String)>,
}

impl Hint {
    /// What stands after the term. Each part has at most `most` characters.
    pub(crate) fn label(&self, most: usize) -> String {
        let part = |sign: &str, text: &Option<String>| {
            Some(format!("{sign}{}", super::shortened(text.as_ref()?, most)))
        };
        let parts = [
            part("= ", &self.value),
            part(": ", &self.ty),
            part("", &self.note),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }
}
