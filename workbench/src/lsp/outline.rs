//! A document's index as the protocol's semantic tokens and symbols.

use calculi_core::Span;
use serde_json::{Value, json};

use super::positions::Position;
use super::snapshot::View;
use crate::editing::covers;
use crate::editing::index::{Class, Declaration, Index};

/// Deeper symbols are listed beside their parents: a client reads JSON by recursion.
const DEEPEST_SYMBOL: usize = 16;

/// Each class with its type of token, its kind of symbol and its kind of completion.
const KINDS: [(Class, &str, u8, u8); 14] = [
    (Class::Free, "variable", 13, 6),
    (Class::Comment, "comment", 15, 1),
    (Class::Keyword, "keyword", 20, 14),
    (Class::Operator, "operator", 25, 24),
    (Class::Number, "number", 16, 12),
    (Class::String, "string", 15, 12),
    (Class::Definition, "function", 12, 3),
    (Class::Type, "type", 5, 7),
    (Class::Variable, "parameter", 13, 6),
    (Class::Label, "property", 7, 10),
    (Class::Rule, "enumMember", 22, 20),
    (Class::Theorem, "macro", 14, 21),
    (Class::Judgement, "interface", 11, 8),
    (Class::Calculus, "namespace", 2, 9),
];

fn number_of(class: Class) -> usize {
    KINDS.iter().position(|kind| kind.0 == class).unwrap_or(0)
}

pub(super) fn completion_kind(class: Class) -> u8 {
    KINDS[number_of(class)].3
}

pub(super) fn legend() -> Value {
    json!({"tokenTypes": KINDS.map(|kind| kind.1), "tokenModifiers": ["declaration"]})
}

/// The tokens that start in `span`, each relative to the last. None goes over a line break.
pub(super) fn tokens(view: &View, index: &Index, span: Span) -> Value {
    let (mut data, mut last) = (Vec::new(), Position::default());
    for word in index.words_in(span) {
        let mut start = word.span.start;
        for line in view.unit.sources.text_of(word.span).split('\n') {
            let end = start + line.len() as u32;
            let range = view.range(Span { start, end });
            start = end + 1;
            if line.is_empty() {
                continue;
            }
            let lines = range.start.line - last.line;
            let from = if lines == 0 { last.character } else { 0 };
            data.extend([
                lines,
                range.start.character - from,
                range.end.character - range.start.character,
                number_of(word.class) as u32,
                u32::from(index.is_declaring(word)),
            ]);
            last = range.start;
        }
    }
    json!({"data": data})
}

/// All that the document declares but its variables.
pub(super) fn symbols(view: &View, index: &Index) -> Value {
    let is_listed = |own: &&Declaration| {
        own.class != Class::Variable && view.unit.owns(own.span) && !own.name.trim().is_empty()
    };
    let mut listed: Vec<&Declaration> = index.declarations.iter().filter(is_listed).collect();
    listed.sort_by_key(|own| own.span);
    let kind = |own: &Declaration| KINDS[number_of(own.class)].2;
    if !view
        .snapshot
        .client_can("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport")
    {
        let flat = |own: &Declaration| {
            let (uri, range) = view.location(own.whole)?;
            Some(
                json!({"name": own.name, "kind": kind(own), "location": {"uri": uri, "range": range}}),
            )
        };
        return listed.into_iter().filter_map(flat).collect();
    }
    let symbol = |own: &Declaration, children: Vec<Value>| {
        let (range, name) = (view.range(own.whole.to(own.span)), view.range(own.span));
        json!({"name": own.name, "kind": kind(own), "range": range, "selectionRange": name, "children": children})
    };
    nested(&mut &listed[..], view.whole(), 0, &symbol).into()
}

/// Takes the symbols inside `parent` from the front of `rest`.
fn nested(
    rest: &mut &[&Declaration],
    parent: Span,
    depth: usize,
    symbol: &dyn Fn(&Declaration, Vec<Value>) -> Value,
) -> Vec<Value> {
    let mut symbols = Vec::new();
    while let [first, others @ ..] = *rest
        && (depth == 0 || (covers(parent, first.whole) && parent != first.whole))
    {
        *rest = others;
        let children =
            (depth < DEEPEST_SYMBOL).then(|| nested(rest, first.whole, depth + 1, symbol));
        symbols.push(symbol(first, children.unwrap_or_default()));
    }
    symbols
}
