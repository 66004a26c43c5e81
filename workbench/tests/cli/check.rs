//! `check`. That each claim gets its expected verdict is tested in its own crate.

use serde_json::{Value, json};

use crate::support::{calculi, command, finish};

fn claim(arguments: &[&str]) -> Value {
    calculi(&[&["check", "--format", "json"], arguments].concat()).json()["claims"][0].clone()
}

#[test]
fn the_search_finds_the_least_counterexample_to_published_adequacy() {
    let refuted = claim(&["overlay.adequacy-published"]);
    assert_eq!(refuted["verdict"], "refuted");
    assert_eq!(refuted["counterexample"], "(λx. x x) (λx. x (x (λy. x)))");
    assert_eq!(refuted["size_exhausted"], 11);
}

#[test]
fn the_report_is_the_same_at_any_thread_count() {
    let report = |threads| {
        let mut command = command(&[
            "check",
            "phi.confluence",
            "--without",
            "decrement",
            "--format",
            "json",
        ]);
        command.env("RAYON_NUM_THREADS", threads);
        finish(command, b"").out
    };
    assert_eq!(report("1"), report("5"));
}

#[test]
fn the_shards_of_a_search_add_up_to_it() {
    // There are 1 + 2 + 4 + 13 + 42 + 139 + 506 closed λ-terms of up to 8 nodes (OEIS A135501).
    let tested = |shard| {
        claim(&[
            "lambda.normal-order",
            "--size",
            "8",
            "--cases",
            "0",
            "--shard",
            shard,
        ])["tested"]
            .as_u64()
            .unwrap()
    };
    assert_eq!(tested("1/1"), 707);
    assert_eq!(tested("1/3") + tested("2/3") + tested("3/3"), 707);
}

#[test]
fn a_claim_is_tested_on_the_users_own_terms() {
    let example = "[x -> [a -> [z -> ?]].a, y -> ^0.x(z -> ^0.x)].y";
    assert_eq!(claim(&["phi.diamond", "-e", example])["verdict"], "refuted");
    let parallel = claim(&["phi.parallel-diamond", "-e", example]);
    assert_eq!(
        (&parallel["verdict"], &parallel["tested"]),
        (&json!("held"), &json!(1))
    );
}

#[test]
fn only_an_unexpected_verdict_is_a_fault() {
    assert_eq!(calculi(&["check", "phi.lemma-a7"]).status, 0);
    assert_eq!(
        calculi(&["check", "phi.diamond", "--size", "4", "--cases", "0"]).status,
        1
    );
    assert_eq!(calculi(&["check", "phi.no-such-claim"]).status, 2);
}
