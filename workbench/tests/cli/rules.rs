//! Calculi that `.rules` files define: their theorems, their mutants, and the commands on them.

use calculi_core::claims::Choices;
use serde_json::Value;

use crate::support::{calculi, command, finish, folder, in_folder, json_on};

const STLC: &str = "corpus/rules/stlc.rules";

/// False, but it takes more cases to show than the default search has.
const CAPTURE: &str = "plain-names.substitution";

fn claims(arguments: &[&str]) -> Vec<Value> {
    let report = calculi(&[&["check", "--format", "json"], arguments].concat()).json();
    report["claims"]
        .as_array()
        .unwrap_or_else(|| panic!("{report}"))
        .clone()
}

/// With few names, so that many substitutions must avoid capture.
fn random_term(choices: &mut Choices, depth: usize) -> String {
    let name = choices.one_of(&["x", "y", "z"]).unwrap();
    let form = if depth == 0 {
        0
    } else {
        choices.below(6).unwrap()
    };
    let mut part = || random_term(choices, depth - 1);
    match form {
        0 => name.to_owned(),
        1 | 2 => format!("(\\{name}. {})", part()),
        3 => format!("({} {})", part(), part()),
        _ => format!("((\\{name}. {}) {})", part(), part()),
    }
}

/// The terms of a trace, one for each step.
fn steps(calculus: &str, term: &str, strategy: &str) -> Vec<Vec<String>> {
    let report = json_on(
        "trace",
        calculus,
        term,
        &["--strategy", strategy, "--fuel", "8"],
    );
    let text = |step: &Value| step["term"].as_str().unwrap().replace('\n', " ");
    let trace = |result: &Value| {
        result["trace"]
            .as_array()
            .unwrap()
            .iter()
            .map(text)
            .collect()
    };
    report["results"]
        .as_array()
        .unwrap()
        .iter()
        .map(trace)
        .collect()
}

#[test]
fn lambda_by_rules_takes_the_steps_of_the_built_in_one() {
    use calculi_core::{Calculus, Settings, Sources};
    let mut choices = Choices::seeded(7);
    let mut compared = 0;
    for _ in 0..100 {
        let term = random_term(&mut choices, 4);
        for strategy in ["normal", "name"] {
            let [defined, built_in] =
                ["untyped", "lambda"].map(|calculus| steps(calculus, &term, strategy).remove(0));
            assert_eq!(defined.len(), built_in.len(), "{strategy}: {term}");
            for (ours, theirs) in defined.iter().zip(&built_in) {
                let pair = Sources::inline(&format!("{ours}\n{theirs}"));
                let mut program = calculi_lambda::Lambda
                    .load(&pair, &Settings::default())
                    .unwrap();
                assert!(
                    program.identical(0, 1),
                    "{strategy}: {term} gives {ours}, not {theirs}"
                );
                compared += 1;
            }
        }
    }
    assert!(compared > 200, "{compared}");
}

#[test]
fn each_theorem_of_the_corpus_gets_its_verdict() {
    let names = [
        "cek",
        "control",
        "cps",
        "fj",
        "imp",
        "lambda-records",
        "pcf",
        "records",
        "references",
        "sigma",
        "stlc",
        "systemf",
        "untyped",
    ];
    let models = [
        "lists",
        "poly-lists",
        "plain-names",
        "let-poly",
        "list-machine",
        "rbtrees",
    ]
    .map(|model| format!("redex/{model}"));
    for name in names.into_iter().chain(models.iter().map(String::as_str)) {
        for claim in claims(&[&format!("corpus/rules/{name}.rules"), "--quick"]) {
            if claim["id"] != CAPTURE {
                assert_eq!(claim["verdict"], claim["expected"], "{claim}");
            }
        }
    }
}

#[test]
fn each_bug_of_the_redex_benchmark_is_found_and_its_case_passes_without_the_bug() {
    let models = [
        ("lists", 9),
        ("poly-lists", 9),
        ("plain-names", 9),
        ("let-poly", 7),
        ("list-machine", 3),
        ("rbtrees", 3),
    ];
    for (model, bugs) in models {
        for bug in 1..=bugs {
            let file = format!("corpus/rules/redex/{model}-{bug}.rules");
            let found = match (model, bug) {
                // The default search is too short for this one.
                ("let-poly", 2) => claims(&[&file, "--cases", "1000000"]).remove(0),
                _ => claims(&[&file]).remove(0),
            };
            let case = found["counterexample"]
                .as_str()
                .unwrap_or_else(|| panic!("{found}"));
            let id = found["id"]
                .as_str()
                .unwrap()
                .replace(&format!("-{bug}."), ".");
            let sound = claims(&[
                &id,
                "--define",
                &format!("corpus/rules/redex/{model}.rules"),
                "-e",
                case,
            ]);
            assert!(
                sound[0]["counterexample"].is_null(),
                "{model}-{bug}: {case}"
            );
        }
    }
}

/// This seed first finds three binders, none of which can go. The capture needs only two.
#[test]
fn a_case_shrinks_by_taking_a_step() {
    let found = claims(&["corpus/rules/redex/plain-names-4.rules", "--seed", "3"]).remove(0);
    let case = found["counterexample"].as_str().unwrap();
    assert_eq!(case.matches('\\').count(), 2, "{case}");
}

#[test]
fn the_capture_in_the_benchmarks_own_substitution_is_found() {
    let model = "corpus/rules/redex/plain-names.rules";
    assert_eq!(
        claims(&[CAPTURE, "--define", model, "--cases", "300000"])[0]["verdict"],
        "refuted"
    );
}

#[test]
fn a_report_is_the_same_at_any_thread_count() {
    let [one, three] = ["1", "3"].map(|threads| {
        let mut check = command(&[
            "check", STLC, "--size", "5", "--cases", "5000", "--format", "json",
        ]);
        check.env("RAYON_NUM_THREADS", threads);
        let mut report = finish(check, b"").json();
        report["claims"]
            .as_array_mut()
            .unwrap()
            .iter_mut()
            .for_each(|claim| claim["seconds"] = Value::Null);
        report["claims"].take()
    });
    assert_eq!(one, three);
}

#[test]
fn premises_that_are_never_met_are_inconclusive() {
    let rules = "calculus idle extends stlc\ndrop preservation, progress, determinism, steps-shrink\n\
                 theorem values-step\n  v ~> e\n  ------\n  e = v\n";
    let ran = in_folder(
        &folder(&[("idle.rules", rules)]),
        &["check", "idle.rules", "--cases", "500", "--size", "5"],
    );
    assert_eq!(ran.status, 3, "{ran:?}");
    assert!(ran.out.contains("never met"), "{ran:?}");
}

#[test]
fn a_mutant_is_noticed_only_if_it_is_unsound() {
    let ran = calculi(&[
        "check",
        "docs/rules/mended.rules",
        "--mutate",
        "--size",
        "6",
        "--cases",
        "500",
    ]);
    for (change, fate) in [
        (
            "T-If: drop the premise `e : Bool`",
            "noticed by mended.progress",
        ),
        (
            "T-If: drop the premise `e2 : T`",
            "noticed by mended.preservation",
        ),
        (
            "E: drop the production `v + E`",
            "noticed by mended.progress",
        ),
        ("T-True: drop the rule", "SURVIVED"),
    ] {
        assert!(
            ran.out.contains(&format!("{change}\n  {fate}")),
            "{change}: {}",
            ran.out
        );
    }
}

#[test]
fn shards_add_up_and_a_missing_or_repeated_one_is_refused() {
    let search = [
        "check",
        "stlc.progress",
        "--define",
        STLC,
        "--size",
        "7",
        "--cases",
        "0",
        "--format",
        "json",
    ];
    let [first, second] =
        ["1/2", "2/2"].map(|shard| calculi(&[&search[..], &["--shard", shard]].concat()).out);
    let reports = folder(&[("1.json", &first), ("2.json", &second)]);
    let merge = |files: &[&str]| {
        in_folder(
            &reports,
            &[&["check", "--merge", "--format", "json"], files].concat(),
        )
    };
    let (merged, whole) = (merge(&["2.json", "1.json"]).json(), calculi(&search).json());
    for field in ["tested", "discarded", "rules", "verdict", "size_exhausted"] {
        assert_eq!(
            merged["claims"][0][field], whole["claims"][0][field],
            "{field}"
        );
    }
    for (files, cause) in [
        (&["1.json"][..], "shard 2 of 2 is missing"),
        (&["1.json", "2.json", "1.json"], "given twice"),
    ] {
        let ran = merge(files);
        assert!(ran.status == 2 && ran.out.contains(cause), "{ran:?}");
    }
}

#[test]
fn an_extension_may_remove_a_production_with_the_rules_about_it() {
    let pure = "calculus pure extends stlc\nsyntax\n  e ::= x | n\n    | \\x : T. e  @binds x in e\n    | e1 e2  @left 2\n\
                \x20 context E of e ::= [] | E e | v E\nfunction size(e) = n\n  size(e) = 1\n";
    let files = folder(&[
        ("kept.rules", pure),
        ("pure.rules", &format!("{pure}drop T-Add, Add\n")),
    ]);
    let run = |file| in_folder(&files, &["run", "--define", file, "-e", r"(\x : Int. x) 1"]);
    assert_eq!(run("pure.rules").out, "1\n-- : Int\n");
    assert!(run("kept.rules").err.contains("stlc.rules"));
}

#[test]
fn a_definition_beside_a_program_is_found_and_its_name_is_the_default_of_rules() {
    let files = folder(&[
        ("mine.rules", "calculus mine extends stlc\n"),
        ("sum.mine", "1 + 2\n"),
    ]);
    assert_eq!(in_folder(&files, &["run", "sum.mine"]).out, "3\n-- : Int\n");
    assert!(
        in_folder(&files, &["rules", "--define", "mine.rules"])
            .out
            .contains("T-App")
    );
}

#[test]
fn examples_lists_the_programs_of_definitions_and_prints_a_definition() {
    let listed = calculi(&["examples"]).out;
    assert!(listed.contains("corpus/rules/factorial.pcf") && !listed.contains("/stlc.rules"));
    assert!(
        calculi(&["examples", "rules/stlc"])
            .out
            .contains("calculus stlc")
    );
}
