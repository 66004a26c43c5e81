//! All that the page must know before the first program: the calculi, the examples and the claims.

use calculi_core::syntax::Symbol;
use calculi_core::{Calculus, Doc, Source};
use calculi_rules::{Defined, Nonterminal};
use serde_json::{Value, json};

use crate::commands::{examples, rules};
use crate::corpus::Example;
use crate::render::claims;
use crate::{calculi, chains, corpus, definitions};

fn calculus(calculus: &dyn Calculus) -> Value {
    let symbol = |symbol: &&Symbol| {
        let digits = symbol.digits.map(String::from_iter);
        json!({"unicode": symbol.unicode, "ascii": symbol.ascii, "aliases": symbol.aliases, "digits": digits})
    };
    let about = calculus.about();
    let mut described = rules::describe(about);
    described["comment"] = json!(about.dialect.comment);
    described["symbols"] = about.dialect.symbols.iter().map(symbol).collect();
    described["targets"] = chains::all_from(calculus)
        .iter()
        .map(|chain| chain.last().target)
        .collect();
    if let Some(defined) = definitions::of(calculus).map(|slot| slot.get()) {
        described["definition"] = json!(defined.sources().iter().next().map(Source::text));
        described["grammar"] = grammar(&defined);
    }
    described
}

fn grammar(defined: &Defined) -> Value {
    let texts = |docs: &[Doc]| docs.iter().map(Doc::to_string).collect::<Value>();
    let line = |nonterminal: &Nonterminal| {
        json!({
            "names": nonterminal.names.to_string(),
            "productions": texts(&nonterminal.productions),
            "remarks": texts(&nonterminal.remarks),
        })
    };
    defined.figures().syntax.iter().map(line).collect()
}

/// The definitions in the corpus, each with its examples. None is loaded until it is asked for.
fn built_in_definitions() -> Value {
    let all = corpus::all();
    let entry = |definition: &Example| {
        let path = definition.path();
        let name = path.strip_suffix(".rules")?.rsplit('/').next()?;
        let ending = format!(".{name}");
        let own = all
            .iter()
            .filter(|example| example.path().ends_with(&ending));
        let described = own.map(|example| {
            let mut described = examples::describe(example);
            described["calculus"] = json!(name);
            described
        });
        Some(
            json!({"calculus": name, "title": definition.title(), "examples": described.collect::<Value>()}),
        )
    };
    all.iter().filter_map(entry).collect()
}

/// One calculus and its claims: for a definition that the page has edited, or has not met yet.
pub(super) fn definition(own: &dyn Calculus) -> Value {
    json!({"calculus": calculus(own), "claims": own.claims().iter().map(claims::statement_json).collect::<Value>()})
}

pub(crate) fn describe() -> Value {
    let examples = corpus::all()
        .into_iter()
        .filter(|example| example.calculus().is_some());
    json!({
        "calculi": calculi::all().into_iter().map(calculus).collect::<Value>(),
        "examples": examples.map(|example| examples::describe(&example)).collect::<Value>(),
        "defined": built_in_definitions(),
        "claims": calculi::claims().iter().map(claims::statement_json).collect::<Value>(),
    })
}
