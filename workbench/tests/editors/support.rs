//! Asking about a place that a text marks with `§`, and reading the answers.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::client::{Client, range};

pub(crate) const OMEGA: &str = r"(\x. x x x) (\x. x x x)";

/// It takes 9 to the power of 81 steps, in little memory.
pub(crate) const ENDLESS: &str = r"9 (9 9) (\x. x) y";

/// A calculus whose `T-If` is unsound, with one theorem that says so.
pub(crate) const FIRST: &str = include_str!("../../../docs/rules/first.rules");

pub(crate) fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

pub(crate) fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("no text: {value}"))
}

pub(crate) fn list(value: &Value) -> &[Value] {
    value
        .as_array()
        .unwrap_or_else(|| panic!("no list: {value}"))
}

pub(crate) fn codes(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|own| text(&own["code"])).collect()
}

fn position_after(before: &str) -> Value {
    let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
    json!({"line": before.matches('\n').count(), "character": character})
}

pub(crate) fn offset(whole: &str, position: &Value) -> usize {
    let mut offsets = (0..=whole.len()).filter(|&at| whole.is_char_boundary(at));
    offsets
        .find(|&at| position_after(&whole[..at]) == *position)
        .unwrap()
}

pub(crate) fn text_at<'t>(whole: &'t str, range: &Value) -> &'t str {
    &whole[offset(whole, &range["start"])..offset(whole, &range["end"])]
}

pub(crate) fn applied(before: &str, edits: &Value) -> String {
    let place = |edit: &Value| {
        offset(before, &edit["range"]["start"])..offset(before, &edit["range"]["end"])
    };
    let (mut edits, mut after) = (list(edits).to_vec(), before.to_owned());
    edits.sort_by_key(|edit| place(edit).start);
    for edit in edits.iter().rev() {
        after.replace_range(place(edit), text(&edit["newText"]));
    }
    after
}

impl Client {
    /// The whole response to `textDocument/METHOD` about a file.
    pub(crate) fn about(&mut self, name: &str, method: &str, mut parameters: Value) -> Value {
        parameters["textDocument"] = json!({"uri": self.uri(name)});
        self.request(&format!("textDocument/{method}"), parameters)
    }

    /// Opens a file with the text of `marked`, and asks at its mark.
    pub(crate) fn at_mark(
        &mut self,
        name: &str,
        marked: &str,
        method: &str,
        mut more: Value,
    ) -> Value {
        self.open(name, &marked.replace('§', ""));
        more["position"] = position_after(marked.split('§').next().unwrap());
        more["range"] = json!({"start": more["position"], "end": more["position"]});
        self.about(name, method, more)
    }

    pub(crate) fn replace(&mut self, name: &str, text: &str) {
        self.change(name, json!([{"text": text}]));
    }

    /// The lines and labels of a file's hints, once there are so many.
    pub(crate) fn hints(&mut self, name: &str, count: usize) -> Vec<(u64, String)> {
        loop {
            let response = self.about(name, "inlayHint", json!({"range": range([0, 0, 9_999, 0])}));
            let hints = list(&response["result"]);
            if hints.len() >= count {
                let line = |hint: &Value| hint["position"]["line"].as_u64().unwrap();
                return hints
                    .iter()
                    .map(|hint| (line(hint), text(&hint["label"]).to_owned()))
                    .collect();
            }
            self.wait_for(|message| message["method"] == "workspace/inlayHint/refresh");
        }
    }
}
