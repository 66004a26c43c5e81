//! All that the page must know before the first program: the calculi, the examples and the claims.

use calculi_core::syntax::Symbol;
use calculi_translate::Chain;
use serde_json::{Value, json};

use crate::commands::{examples, rules};
use crate::render::claims;
use crate::{calculi, corpus};

pub(super) fn describe() -> Value {
    let symbol = |symbol: &&Symbol| {
        let digits = symbol.digits.map(String::from_iter);
        json!({"unicode": symbol.unicode, "ascii": symbol.ascii, "aliases": symbol.aliases, "digits": digits})
    };
    let calculi = calculi::all().iter().map(|calculus| {
        let about = calculus.about();
        let mut described = rules::describe(about);
        described["comment"] = json!(about.dialect.comment);
        described["symbols"] = about.dialect.symbols.iter().map(symbol).collect();
        described["targets"] = Chain::all_from(about.name)
            .iter()
            .map(|chain| chain.last().target)
            .collect();
        described
    });
    let examples = corpus::all()
        .into_iter()
        .filter(|example| example.calculus().is_some());
    json!({
        "calculi": calculi.collect::<Value>(),
        "examples": examples.map(|example| examples::describe(&example)).collect::<Value>(),
        "claims": calculi::claims().iter().map(claims::statement_json).collect::<Value>(),
    })
}
