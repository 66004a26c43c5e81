//! Reading TOML. It has no null, so it has no way to write `Name.this`.

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Name, Source};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::document::{Content, Document};

pub(super) fn read(source: &Source) -> Result<Document, Diagnostic> {
    let parsed = DeTable::parse(source.text()).map_err(|error| {
        Diagnostic::error("syntax", error.message()).at(source.span(error.span().unwrap_or(0..0)))
    })?;
    Ok(Document::new(
        table(source, parsed.get_ref()),
        source.span(parsed.span()),
    ))
}

fn table(source: &Source, table: &DeTable) -> Content {
    let entries = table.iter().map(|(key, entry)| {
        (
            Name::new(key.get_ref()),
            source.span(key.span()),
            value(source, entry),
        )
    });
    Content::Mapping(entries.collect())
}

fn value(source: &Source, spanned: &Spanned<DeValue>) -> Document {
    let literal = |json: String| Content::Literal(Name::new(&json));
    let as_written = || Content::Text(Name::new(&source.text()[spanned.span()]));
    let content = deep(|| match spanned.get_ref() {
        DeValue::String(text) => Content::Text(Name::new(text)),
        DeValue::Boolean(truth) => literal(truth.to_string()),
        DeValue::Integer(integer) => i128::from_str_radix(integer.as_str(), integer.radix())
            .map_or_else(|_| as_written(), |integer| literal(integer.to_string())),
        DeValue::Float(float) => (float.as_str().parse().ok())
            .and_then(serde_json::Number::from_f64)
            .map_or_else(as_written, |number| literal(number.to_string())),
        DeValue::Datetime(_) => as_written(),
        DeValue::Array(items) => {
            Content::List(items.iter().map(|item| value(source, item)).collect())
        }
        DeValue::Table(inner) => table(source, inner),
    });
    Document::new(content, source.span(spanned.span()))
}
