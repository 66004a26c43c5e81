//! `.rules` files, and their programs.

use serde_json::{Value, json};

use crate::client::Client;
use crate::support::*;

#[test]
fn a_counterexample_shows_on_its_theorem_until_the_rule_is_mended() {
    let mut client = Client::start(&[], &["--timeout", "50"]);
    client.open("first.rules", FIRST);
    let found = client.diagnostics_where("first.rules", |found| !found.is_empty());
    assert_eq!(codes(&found), ["refuted"]);
    assert_eq!(text_at(FIRST, &found[0]["range"]), "preservation");
    assert!(
        text(&found[0]["message"]).contains("if false then"),
        "{found:?}"
    );
    client.replace("first.rules", &FIRST.replace("e2 : U", "e2 : T"));
    assert!(client.hints("first.rules", 1)[0].1.starts_with("held in"));
    assert_eq!(client.diagnostics("first.rules"), [] as [Value; 0]);
    // The theorem that an extension inherits is searched with the extension's rules.
    let heir = "calculus heir extends first\njudgement e : T\n  --- T-Int\n  n : Bool\n\n  --- Sum\n  n + m : Int\n";
    client.open("heir.rules", heir);
    let found = client.diagnostics_where("heir.rules", |found| codes(found).contains(&"refuted"));
    assert_eq!(text_at(heir, &found.last().unwrap()["range"]), "heir");
    client.replace("first.rules", "calculus first\nsintax");
    client.diagnostics_where("heir.rules", |found| codes(found) == ["definition"]);
    client.finish();
}

#[test]
fn programs_follow_the_unsaved_text_of_their_definition() {
    let mut client = Client::start(
        &[("rules/first.rules", FIRST)],
        &["--define", "rules/first.rules"],
    );
    client.open("a.first", "5 + 2\n-- expect value: 7");
    assert_eq!(client.hints("a.first", 1)[0].1, "= 7 : Int");
    client.open(
        "rules/first.rules",
        &FIRST.replace("add(n, m)", "sub(n, m)"),
    );
    let unmet = client.diagnostics_where("a.first", |found| !found.is_empty());
    assert!(
        text(&unmet[0]["message"]).ends_with("value: 3"),
        "{unmet:?}"
    );
    let broken = FIRST.replace("add(n, m)", "add(n, k)");
    client.replace("rules/first.rules", &broken);
    let error = &client.diagnostics("rules/first.rules")[0];
    assert_eq!(text_at(&broken, &error["range"]), "k");
    let found = client.diagnostics_where("a.first", |found| codes(found) == ["definition"]);
    assert_eq!(
        found[0]["relatedInformation"][0]["location"]["range"],
        error["range"]
    );
    client.finish();
}

#[test]
fn a_word_of_a_definition_leads_to_its_declaration_in_the_file_that_it_extends() {
    let mut client = Client::start(&[("first.rules", FIRST)], &[]);
    for (marked, line) in [("judgement e ok\n  --- V\n  §v' ok", 8), ("drop §Then", 16)] {
        let marked = format!("calculus heir extends first\n{marked}");
        let found = &client.at_mark("heir.rules", &marked, "definition", json!({}))["result"][0];
        assert_eq!(found["uri"], client.uri("first.rules"));
        assert_eq!(found["range"]["start"]["line"], line);
    }
    let hover = client.at_mark(
        "heir.rules",
        "calculus heir extends first\ndrop §Then",
        "hover",
        json!({}),
    );
    assert!(text(&hover["result"]["contents"]["value"]).ends_with("~> E[e1]"));
    client.finish();
}
