//! JSON. A field that was released keeps its name and meaning.

use calculi_core::doc::Style;
use calculi_core::rewriting::{Redex, Stop};
use calculi_core::{
    Derivation, Diagnostic, Doc, Evaluation, Graph, Outcome, Sources, Span, TraceStep, Typing,
};
use petgraph::visit::EdgeRef;
use serde_json::{Map, Value, json};

/// `object` with the file, line and column of `span`. Without a place these are null.
pub(crate) fn placed(mut object: Value, span: Option<Span>, sources: &Sources) -> Value {
    let place = span.and_then(|span| sources.locate(span));
    object["file"] = json!(place.map(|place| place.file));
    object["line"] = json!(place.map(|place| place.line));
    object["column"] = json!(place.map(|place| place.column));
    object
}

pub(crate) fn diagnostic(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let severity = format!("{:?}", diagnostic.severity).to_lowercase();
    let object =
        json!({"code": diagnostic.code, "severity": severity, "message": diagnostic.message});
    let mut object = placed(object, diagnostic.span, sources);
    if let Some(end) = diagnostic.span.and_then(|span| {
        sources.locate(Span {
            start: span.end,
            ..span
        })
    }) {
        object["end_line"] = json!(end.line);
        object["end_column"] = json!(end.column);
    }
    if let Some((rule, premise)) = diagnostic.premise.as_deref() {
        object["rule"] = json!(rule);
        object["premise"] = json!(premise);
    }
    if let Some(hint) = &diagnostic.hint {
        object["hint"] = json!(hint);
    }
    let label =
        |(span, text): &(Span, String)| placed(json!({"message": text}), Some(*span), sources);
    object["labels"] = diagnostic.labels.iter().map(label).collect();
    object
}

/// `object` with the whole text of `doc` as `field`, and as `folded` the text with names if that differs.
fn with_term(mut object: Value, field: &str, doc: &Doc, style: Style) -> Value {
    let (whole, folded) = doc.render_both(style);
    object[field] = json!(whole);
    if let Some(folded) = folded {
        object["folded"] = json!(folded);
    }
    object
}

fn add_notes(object: &mut Value, notes: &[(&str, Doc)], style: Style) {
    if !notes.is_empty() {
        let note = |(heading, doc): &(&str, Doc)| {
            with_term(json!({"heading": heading}), "text", doc, style)
        };
        object["notes"] = notes.iter().map(note).collect();
    }
}

pub(crate) fn outcome(outcome: &Outcome) -> Value {
    let mut object = json!({"status": outcome.status()});
    match outcome {
        Outcome::Value(form) => object["form"] = json!(form),
        _ => object["reason"] = json!(outcome.reason()),
    }
    object
}

pub(crate) fn evaluation(evaluation: &Evaluation, style: Style) -> Value {
    let mut object = outcome(&evaluation.outcome);
    if let Some(value) = &evaluation.value {
        object = with_term(object, "value", value, style);
    }
    if let Some(ty) = &evaluation.ty {
        object["type"] = json!(ty.render(style));
    }
    if !evaluation.equals.is_empty() {
        object["equals"] = evaluation.equals.iter().map(|name| name.as_str()).collect();
    }
    if let Some(properties) = &evaluation.properties {
        object["properties"] = json!(properties);
    }
    add_notes(&mut object, &evaluation.notes, style);
    object["steps"] = json!(evaluation.steps);
    object
}

pub(crate) fn typing(typing: &Typing, style: Style) -> Value {
    let mut object = json!({"status": "value", "type": typing.ty.render(style)});
    add_notes(&mut object, &typing.notes, style);
    if let Some(tree) = &typing.derivation {
        object["derivation"] = derivation(tree, style);
    }
    object
}

pub(crate) fn stop(stop: &Stop, style: Style) -> Value {
    let redex = |redex: &Redex| {
        let mut object = trace_step(&redex.step, style);
        object["key"] = json!(redex.key.to_string());
        object
    };
    let object = json!({
        "key": stop.key.to_string(),
        "steps": stop.steps,
        "redexes": stop.redexes.iter().map(redex).collect::<Value>(),
        "more": stop.more,
        "next": stop.next,
        "outcome": stop.outcome.as_ref().map(outcome),
    });
    with_term(object, "term", &stop.term, style)
}

/// A list with each judgement before its premises, since JSON readers refuse deep nesting.
pub(crate) fn derivation(derivation: &Derivation, style: Style) -> Value {
    let judgement = |(depth, node): (usize, &Derivation)| {
        let object = json!({"depth": depth, "rule": node.rule.name});
        with_term(object, "conclusion", &node.conclusion, style)
    };
    derivation.outline().map(judgement).collect()
}

pub(crate) fn trace_step(step: &TraceStep, style: Style) -> Value {
    let object = json!({"rule": step.rule.name, "position": step.position});
    let mut object = with_term(object, "term", &step.term, style);
    add_notes(&mut object, &step.notes, style);
    if let Some(tree) = &step.derivation {
        object["derivation"] = derivation(tree, style);
    }
    object
}

pub(crate) fn graph(graph: &Graph, style: Style) -> Value {
    let nodes = graph.edges.node_weights().enumerate().map(|(id, vertex)| {
        let kind = format!("{:?}", vertex.kind).to_lowercase();
        let mut node = with_term(json!({"id": id}), "label", &vertex.label, style);
        node["kind"] = json!(kind);
        node
    });
    let edges = graph.edges.edge_references().map(|edge| {
        json!({"from": edge.source().index(), "to": edge.target().index(), "label": edge.weight()})
    });
    let status = if graph.is_complete() {
        "value"
    } else {
        "limit"
    };
    Value::Object(Map::from_iter([
        ("status".to_owned(), json!(status)),
        ("nodes".to_owned(), nodes.collect()),
        ("edges".to_owned(), edges.collect()),
    ]))
}
