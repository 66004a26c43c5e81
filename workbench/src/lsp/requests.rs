//! One function for each request about a document.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::time::Duration;

use calculi_core::deadline::enforce;
use calculi_core::{Budget, Diagnostic, Span, limits};
use lsp_server::ErrorCode;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::analysis::Analysis;
use super::outline;
use super::positions::Range;
use super::snapshot::{Snapshot, View};
use crate::editing::findings::{Findings, Hint};
use crate::editing::index::{Index, Word};
use crate::editing::{
    Edit, checks, completion, fixes, formatting, hover, references, rename, touches,
};

/// How long an answer waits for the first results of running the document.
const PATIENCE: Duration = Duration::from_millis(250);
const LONGEST_HINT: usize = 60;

type Refusal = (ErrorCode, String);
pub(super) type Answer = Result<Value, Refusal>;
pub(super) type Handler = fn(&Question) -> Answer;

pub(super) struct Question<'a> {
    view: View<'a>,
    analysis: Option<&'a Analysis>,
    parameters: &'a Value,
}

pub(super) fn capabilities(snapshot: &Snapshot) -> Value {
    let prepares = snapshot.client_can("/textDocument/rename/prepareSupport");
    json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": {"openClose": true, "change": 2, "save": true},
        "hoverProvider": true,
        "inlayHintProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": if prepares { json!({"prepareProvider": true}) } else { json!(true) },
        "documentSymbolProvider": true,
        "completionProvider": {"triggerCharacters": ["\\", ">", "@", "^"]},
        "semanticTokensProvider": {"legend": outline::legend(), "full": true, "range": true},
        "documentFormattingProvider": true,
        "codeActionProvider": true,
        "workspace": {"workspaceFolders": {"supported": true, "changeNotifications": true}},
    })
}

pub(super) fn handler(method: &str) -> Option<Handler> {
    Some(match method.strip_prefix("textDocument/")? {
        "hover" => hover,
        "inlayHint" => inlay_hints,
        "definition" => definition,
        "references" => references,
        "documentHighlight" => highlights,
        "prepareRename" => prepare_rename,
        "rename" => rename,
        "documentSymbol" => |question| Ok(outline::symbols(&question.view, &question.index())),
        "completion" => completions,
        "semanticTokens/full" => |question| tokens(question, question.view.whole()),
        "semanticTokens/range" => |question| tokens(question, question.span()?),
        "formatting" => format,
        "codeAction" => actions,
        _ => return None,
    })
}

/// Whether the answer has edits, which would damage any text but the one that they were made for.
pub(super) fn gives_edits(method: &str) -> bool {
    matches!(
        method.strip_prefix("textDocument/"),
        Some("rename" | "formatting" | "codeAction")
    )
}

pub(super) fn answer(
    handler: Handler,
    snapshot: &Snapshot,
    analysis: Option<&Analysis>,
    parameters: &Value,
) -> Answer {
    let uri: String = parameter(&parameters["textDocument"], "uri")?;
    let cancel = snapshot.workspace.global.cancel.clone();
    let budget = Budget::of_steps(u64::MAX)
        .with_time(limits::TIME)
        .with_cancel(cancel);
    let answer = || {
        let unit = snapshot
            .path_of(&uri)
            .and_then(|path| snapshot.workspace.unit(&path));
        let unit = unit.ok_or_else(|| failed(format!("{uri} is not open, and cannot be read")))?;
        handler(&Question {
            view: View::new(snapshot, &unit),
            analysis,
            parameters,
        })
    };
    let overdue = |_| Err(failed(format!("this took more than {:?}", limits::TIME)));
    enforce(&budget, answer).unwrap_or_else(overdue)
}

fn parameter<T: DeserializeOwned>(parameters: &Value, name: &str) -> Result<T, Refusal> {
    let invalid = |error| (ErrorCode::InvalidParams, format!("`{name}`: {error}"));
    T::deserialize(&parameters[name]).map_err(invalid)
}

fn failed(reason: String) -> Refusal {
    (ErrorCode::RequestFailed, reason)
}

impl Question<'_> {
    fn index(&self) -> Index {
        Index::of(self.view.unit)
    }

    fn offset(&self) -> Result<u32, Refusal> {
        Ok(self.view.offset(parameter(self.parameters, "position")?))
    }

    fn span(&self) -> Result<Span, Refusal> {
        Ok(self.view.span(parameter(self.parameters, "range")?))
    }

    fn findings(&self, patience: Duration) -> Arc<Findings> {
        let findings = self
            .analysis
            .map(|analysis| analysis.findings_within(patience));
        findings.unwrap_or_default()
    }

    /// The index, and the name under the cursor.
    fn name(&self) -> Result<Option<(Index, Word)>, Refusal> {
        let index = self.index();
        let word = index
            .word_at(self.offset()?)
            .filter(|word| word.name.is_some());
        Ok(word.copied().map(|word| (index, word)))
    }

    fn workspace_edit(&self, files: &[rename::FileEdits]) -> Value {
        let snapshot = self.view.snapshot;
        let entry = |(source, edits): &rename::FileEdits| {
            Some((
                snapshot.uri_of(source, self.view.unit)?,
                snapshot.edits(source, edits),
            ))
        };
        json!({"changes": files.iter().filter_map(entry).collect::<Map<_, _>>()})
    }
}

fn location((uri, range): (String, Range)) -> Value {
    json!({"uri": uri, "range": range})
}

/// A block of Markdown that shows `text` as it is.
fn fenced(text: &str) -> String {
    let longest = text.split(|sign| sign != '`').map(str::len).max();
    let fence = "`".repeat(longest.unwrap_or(0).max(2) + 1);
    format!("{fence}\n{text}\n{fence}")
}

fn escaped(prose: &str) -> String {
    let escape = |sign: char| {
        "\\`*_[]<>#&!|~"
            .contains(sign)
            .then_some('\\')
            .into_iter()
            .chain([sign])
    };
    prose.chars().flat_map(escape).collect()
}

fn hover(question: &Question) -> Answer {
    let View { unit, snapshot, .. } = question.view;
    let (offset, findings) = (question.offset()?, question.findings(Duration::ZERO));
    let Some(hover) = hover::at(
        unit,
        &question.index(),
        &findings,
        offset,
        &snapshot.workspace.global,
    ) else {
        return Ok(Value::Null);
    };
    let formats = snapshot.capabilities["textDocument"]["hover"]["contentFormat"].as_array();
    let is_markdown = formats.is_some_and(|formats| formats.contains(&json!("markdown")));
    let (kind, mut blocks, prose) = match is_markdown {
        true => (
            "markdown",
            hover.code.iter().map(|code| fenced(code)).collect(),
            escaped(&hover.prose),
        ),
        false => ("plaintext", hover.code, hover.prose),
    };
    blocks.extend((!prose.is_empty()).then_some(prose));
    let contents = json!({"kind": kind, "value": blocks.join("\n\n")});
    Ok(json!({"contents": contents, "range": question.view.range(hover.span)}))
}

fn inlay_hints(question: &Question) -> Answer {
    let (span, findings) = (question.span()?, question.findings(PATIENCE));
    let mut hints: Vec<&Hint> = findings
        .hints
        .iter()
        .filter(|hint| touches(span, hint.span.end))
        .collect();
    hints.sort_by_key(|hint| hint.span);
    let shown = |hint: &Hint| {
        let (label, whole) = (hint.label(LONGEST_HINT), hint.label(usize::MAX));
        let mut shown = json!({"position": question.view.range(hint.span).end, "label": label, "paddingLeft": true});
        if whole != label {
            shown["tooltip"] = json!(whole);
        }
        (!label.is_empty()).then_some(shown)
    };
    Ok(hints.into_iter().filter_map(shown).collect())
}

fn definition(question: &Question) -> Answer {
    let (index, offset) = (question.index(), question.offset()?);
    let links = index
        .links
        .iter()
        .filter(|(import, _)| touches(*import, offset));
    let targets = index.word_at(offset).map(|word| index.targets(word));
    let declared = targets.iter().flatten().map(|declaration| declaration.span);
    let spans = links.map(|&(_, file)| file).chain(declared);
    Ok(spans
        .filter_map(|span| question.view.location(span))
        .map(location)
        .collect())
}

fn references(question: &Question) -> Answer {
    let View { unit, snapshot, .. } = question.view;
    let Some((index, word)) = question.name()? else {
        return Ok(Value::Null);
    };
    let all = references::everywhere(&snapshot.workspace, unit.clone(), index, &word);
    let wants_declaration = question.parameters["context"]["includeDeclaration"] != false;
    let mut places = BTreeSet::new();
    for uses in all.map_err(|error| failed(error.message))? {
        let view = View::new(snapshot, &uses.unit);
        let words = uses
            .words
            .iter()
            .filter(|word| wants_declaration || !uses.index.is_declaring(word));
        places.extend(words.filter_map(|word| view.location(word.span)));
    }
    Ok(places.into_iter().map(location).collect())
}

fn highlights(question: &Question) -> Answer {
    let unit = question.view.unit;
    let uses = question
        .name()?
        .and_then(|(index, word)| references::within(unit.clone(), index, &word));
    let words = uses
        .iter()
        .flat_map(|uses| &uses.words)
        .filter(|word| unit.owns(word.span));
    Ok(words
        .map(|word| json!({"range": question.view.range(word.span)}))
        .collect())
}

fn prepare_rename(question: &Question) -> Answer {
    let View { unit, snapshot, .. } = question.view;
    let Some((index, word)) = question.name()? else {
        return Ok(Value::Null);
    };
    rename::subject(&snapshot.workspace, unit, &index, &word).map_err(failed)?;
    Ok(json!(question.view.range(word.span)))
}

fn rename(question: &Question) -> Answer {
    let View { unit, snapshot, .. } = question.view;
    let new: String = parameter(question.parameters, "newName")?;
    let (index, word) = question
        .name()?
        .ok_or_else(|| failed("there is no name here".into()))?;
    let files = rename::rename(&snapshot.workspace, unit.clone(), index, &word, &new);
    Ok(question.workspace_edit(&files.map_err(failed)?))
}

fn completions(question: &Question) -> Answer {
    let View { unit, snapshot, .. } = question.view;
    let mut found = completion::at(
        unit,
        &question.index(),
        question.offset()?,
        &snapshot.workspace.global,
    );
    // A list of every name, unasked for after each `>`, would be in the way.
    let is_triggered = question.parameters["context"]["triggerKind"] == 2;
    if is_triggered
        && !(unit.is_definition() && question.parameters["context"]["triggerCharacter"] == "@")
    {
        found.retain(|completion| completion.edit.span.start < completion.edit.span.end);
    }
    let item = |(number, completion): (usize, &completion::Completion)| {
        let Edit { span, text } = &completion.edit;
        json!({
            "label": text,
            "kind": outline::completion_kind(completion.class),
            "detail": completion.detail,
            "filterText": completion.typed,
            "sortText": format!("{number:06}"),
            "textEdit": {"range": question.view.range(*span), "newText": text},
        })
    };
    Ok(found.iter().enumerate().map(item).collect())
}

fn tokens(question: &Question, span: Span) -> Answer {
    Ok(outline::tokens(&question.view, &question.index(), span))
}

fn format(question: &Question) -> Answer {
    let View { unit, snapshot, .. } = question.view;
    let refusal = |errors: Vec<Diagnostic>| {
        let cause = errors.first().map(|error| error.message.as_str());
        failed(format!(
            "this file is left as it is: {}",
            cause.unwrap_or_default()
        ))
    };
    let tidy = formatting::tidied(unit, snapshot.workspace.global.ascii).map_err(refusal)?;
    Ok(snapshot.edits(unit.source(), &formatting::edits(unit.source(), &tidy)))
}

fn actions(question: &Question) -> Answer {
    let View { unit, snapshot, .. } = question.view;
    let (asked, workspace) = (question.span()?, &snapshot.workspace);
    let kinds = question.parameters["context"]["only"].as_array();
    let is_wanted =
        kinds.is_none_or(|kinds| kinds.iter().any(|kind| kind == "quickfix" || kind == ""));
    if !is_wanted || !snapshot.client_can("/textDocument/codeAction/codeActionLiteralSupport") {
        return Ok(json!([]));
    }
    let is_asked = |found: &&Diagnostic| {
        let place = question.view.place_of(found);
        place.start <= asked.end && asked.start <= place.end
    };
    let action = |found: &Diagnostic, title: &str, edit: &Edit| {
        let edit = question.workspace_edit(&[(unit.source().clone(), vec![edit.clone()])]);
        json!({"title": title, "kind": "quickfix", "diagnostics": [question.view.diagnostic(found)], "edit": edit})
    };
    let mut actions = Vec::new();
    let (all, index) = (
        checks::diagnostics(unit, &workspace.global),
        question.index(),
    );
    for found in all.iter().filter(is_asked) {
        let fixes = fixes::of(workspace, unit, &index, found, &all);
        actions.extend(fixes.iter().map(|fix| action(found, &fix.title, &fix.edit)));
    }
    let findings = question.findings(Duration::ZERO);
    for found in findings.diagnostics.iter().filter(is_asked) {
        let blessings = findings
            .blessings
            .iter()
            .filter(|edit| found.span == Some(edit.span));
        actions.extend(blessings.map(|edit| action(found, "Expect what happens", edit)));
        let fixes = fixes::of_step(workspace, unit, &index, found);
        actions.extend(fixes.iter().map(|fix| action(found, &fix.title, &fix.edit)));
    }
    Ok(actions.into())
}
