//! The papers' rule files: their theorems, their variants, and their tie to the built-in calculi.

use serde_json::Value;

use crate::support::{calculi, folder, in_folder};

/// Each file, its built-in calculus, and the rules of that which no file states.
#[rustfmt::skip]
const FILES: [(&str, &str, &[&str]); 6] = [
    ("tap-paper", "phi", &["INT", "⇒", "operand", "compute", "unwrap"]),
    ("overlay-paper", "overlay", &["source"]),
    ("ei-paper", "ei", &["Ext"]),
    ("lambda-i-paper", "lambda-i", &["Ext"]),
    ("lambda-amp-paper", "lambda-amp", &["Ext", "ext", "context"]),
    ("lambda-super-paper", "lambda-super", &[
        "VT-", "E-Err", "E-KillProp", "E-Timeout", "S-Unnamed", "T-And", "T-Op", "T-If", "T-Let",
        "T-Def", "E-Op", "E-If", "E-Let", "E-Def",
    ]),
];

fn list(arguments: &[&str], field: &str) -> Vec<Value> {
    let report = calculi(&[arguments, &["--format", "json"]].concat()).json();
    report[field].as_array().unwrap().clone()
}

fn path(file: &str) -> String {
    format!("corpus/rules/papers/{file}.rules")
}

#[test]
fn each_rule_of_a_paper_is_printed_as_its_file_states_it() {
    for (file, calculus, unstated) in FILES {
        let stated = list(&["rules", &path(file)], "rules");
        for rule in list(&["rules", calculus], "rules") {
            let name = rule["name"].as_str().unwrap();
            let own = stated.iter().find(|own| own["name"] == name);
            let is_unstated = unstated.iter().any(|start| name.starts_with(start));
            assert_eq!(own.is_none(), is_unstated, "{calculus}: {name}");
            let conclusion = own.map_or(&Value::Null, |own| &own["conclusion"]);
            assert_eq!(
                &rule["stated"]["conclusion"], conclusion,
                "{calculus}: {name}"
            );
        }
        let figures = calculi(&["rules", &path(file)]).out;
        let printed = calculi(&["rules", calculus]).out;
        let mut lines = figures
            .lines()
            .skip(1)
            .filter(|line| !line.starts_with("--"));
        assert!(lines.all(|line| printed.contains(line)), "{calculus}");
    }
}

#[test]
fn each_built_in_calculus_agrees_with_its_file() {
    let listed = list(&["check", "--list"], "claims");
    let ids = listed.iter().filter_map(|claim| claim["id"].as_str());
    let ids: Vec<&str> = ids.filter(|id| id.contains(".file-")).collect();
    for (_, calculus, _) in FILES {
        assert!(ids.iter().any(|id| id.starts_with(calculus)), "{calculus}");
    }
    for claim in list(&[&["check", "--quick"], &ids[..]].concat(), "claims") {
        assert_eq!(claim["verdict"], "held", "{claim}");
    }
}

#[test]
fn each_theorem_of_a_file_gets_its_verdict() {
    let files = FILES.map(|(file, ..)| file);
    for file in files.into_iter().chain(["phi-paper"]) {
        for claim in list(
            &["check", &path(file), "--cases", "1000", "--size", "5"],
            "claims",
        ) {
            assert_eq!(claim["verdict"], claim["expected"], "{claim}");
        }
    }
}

#[test]
fn a_variant_of_a_paper_needs_no_rust() {
    let covariant = "calculus covariant extends ei-paper\n\njudgement A <: B\n\n  \
                     A1 <: B1    A2 <: B2\n  ---- S-arr\n  A1 -> A2 <: B1 -> B2\n";
    let files = folder(&[("covariant.rules", covariant)]);
    let report = in_folder(&files, &["check", "covariant.rules", "--format", "json"]).json();
    let mut claims = report["claims"].as_array().unwrap().iter();
    assert!(
        claims.any(|claim| claim["verdict"] == "refuted"),
        "{report}"
    );
}
