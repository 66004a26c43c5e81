//! Terms by their names, what a result equals, and parts of a trace.

use serde_json::{Value, json};

use crate::support::{calculi, json_on, on};

/// A calculus, definitions, a term whose first step leaves `name` alone, and a term that gives it.
#[rustfmt::skip]
const PROGRAMS: [(&str, &str, &str, &str); 6] = [
    ("lambda", r"name := \a b. b a", r"(\x. x) name", r"(\x. x) (\c d. d c)"),
    ("phi", "name := [a -> ?, b -> a]", "[x -> name].x", "[x -> [b -> a, a -> ?]].x"),
    ("ei", "name := {a = 1}", "{b = name}.b", "{a = 0 + 1}"),
    ("lambda-i", r"name := \a : Int. a", "(if true then name else name) 1", "if true then name else name"),
    ("lambda-amp", r"name := \a : Int. a", r"(\f : Int -> Int. f) name", r"\b : Int. (\c : Int. c) b"),
    ("pcf", r"name := \a : Nat. a", r"(\f : Nat -> Nat. f) name", r"(\f : Nat -> Nat. f) (\b : Nat. b)"),
];

fn steps(calculus: &str, program: &str, options: &[&str]) -> Vec<Value> {
    let traced = json_on("trace", calculus, program, options);
    traced["results"][0]["trace"].as_array().unwrap().clone()
}

fn shown(step: &Value) -> &str {
    step.get("folded")
        .unwrap_or(&step["term"])
        .as_str()
        .unwrap()
}

#[test]
fn each_calculus_shows_a_definition_by_its_name_unless_told_to_unfold() {
    for (calculus, definition, term, _) in PROGRAMS {
        let program = format!("{definition}\n{term}");
        for command in ["trace", "graph"] {
            let [folded, whole] = [&[][..], &["--unfold"]]
                .map(|options| on(command, calculus, &program, options).out);
            let first_line = |text: &str| text.lines().next().unwrap().to_owned();
            assert!(first_line(&folded).contains("name"), "{calculus}: {folded}");
            assert!(!first_line(&whole).contains("name"), "{calculus}: {whole}");
        }
        // JSON has the whole text where it always was, and the same steps.
        let (folded, whole) = (
            steps(calculus, &program, &[]),
            steps(calculus, &program, &["--unfold"]),
        );
        assert_eq!(folded.len(), whole.len());
        for (folded, whole) in folded.iter().zip(&whole) {
            assert!(
                ["rule", "position", "term"]
                    .iter()
                    .all(|field| folded[field] == whole[field])
            );
            assert!(whole.get("folded").is_none());
        }
    }
    assert_eq!(on("trace", "superoop", "1", &["--unfold"]).status, 2);
}

#[test]
fn a_derivation_and_a_message_use_the_names_too() {
    for (calculus, definition, term, _) in &PROGRAMS[2..] {
        let typed = |options: &[&str]| {
            let options = [&["--derivation", "--at", term], options].concat();
            json_on("type", calculus, definition, &options)["results"][0]["derivation"][0].clone()
        };
        assert!(
            typed(&[])["folded"].as_str().unwrap().contains("name"),
            "{calculus}"
        );
        assert_eq!(typed(&[])["conclusion"], typed(&["--unfold"])["conclusion"]);
    }
    let looping = "half := \\x. x x\nhalf half";
    assert!(on("run", "lambda", looping, &[]).out.contains("half half"));
    assert!(
        !on("run", "lambda", looping, &["--unfold"])
            .out
            .contains("half")
    );
}

#[test]
fn a_name_is_shown_only_where_it_would_be_read_back() {
    let first = |calculus, program| shown(&steps(calculus, program, &[])[0]).to_owned();
    // A binder, an attribute and a later definition each hide it.
    assert_eq!(
        first(
            "lambda",
            "i := \\x. x\nj := \\i. i (\\x. x)\n(\\k. k) (\\i. \\y. y (\\x. x))"
        ),
        "(λk. k) (λi y. y (λx. x))"
    );
    assert_eq!(
        first("phi", "o := [a -> 1]\n[o -> 2, p -> [a -> 1]].o"),
        "⟦o ↦ 2, p ↦ ⟦a ↦ 1⟧⟧.o"
    );
    assert_eq!(
        first("lambda", "i := \\x. x\nt := i p\ni := q\nt"),
        "(λx. x) p"
    );
    // A step inside a definition opens it, and a number keeps its digits.
    assert_eq!(
        first("lambda", "d := \\a. (\\b. b) a\np d d"),
        "p (λa. (λb. b) a) d"
    );
    assert_eq!(first("phi", "n := 2\n[a -> n].a"), "⟦a ↦ 2⟧.a");
    // Of two names for one term, the one that was written.
    assert_eq!(first("lambda", "import \"prelude\"\nK id 0"), "K id 0");
    assert_eq!(first("lambda", "(\\f x. f x) p"), "(λf x. f x) p");
}

#[test]
fn the_trace_of_factorial_2_is_short() {
    let ran = calculi(&[
        "trace",
        "corpus/lambda/factorial.lam",
        "--at",
        "factorial 2",
    ]);
    assert!(ran.out.lines().count() < 1_500 && ran.out.ends_with("\n2\n"));
    assert!(ran.out.contains("\nis_zero 2 1"));
}

#[test]
fn a_result_says_which_definitions_it_equals() {
    let others = [
        ("lambda-super", "name := 1 + 1", "", "4 - 2"),
        ("superoop", "let name = 1 + 1", "", "4 - 2"),
    ];
    for (calculus, definition, _, term) in PROGRAMS.into_iter().chain(others) {
        let result = &json_on("run", calculus, &format!("{definition}\n{term}"), &[])["results"][0];
        assert_eq!(result["equals"], json!(["name"]), "{calculus}");
    }
    let program = "loop := (\\x. x x) (\\x. x x)\nfour := 2 2\nfive := 5\n4\nfour\n3";
    let out = on("run", "lambda", program, &[]).out;
    assert_eq!(out.matches("equals").count(), 1, "{out}");
    assert!(out.starts_with("λf x. f (f (f (f x)))\n-- equals four\n"));
}

#[test]
fn a_trace_shows_a_range_of_steps_or_its_rules_alone() {
    let traced = |options: &[&str]| on("trace", "lambda", r"(\a b c. {l = c}.l) p q r", options);
    let middle =
        "(λb c. {l = c}.l) q r\n-- step 2: β at 0\n(λc. {l = c}.l) r\n-- the trace goes on\n";
    assert_eq!(
        (
            traced(&["--steps", "2"]).status,
            &traced(&["--steps", "2..2"]).out[..]
        ),
        (0, middle)
    );
    assert_eq!(
        traced(&["--steps", "3..", "--rules-only"]).out,
        "-- step 3: β\n-- step 4: proj\nr\n"
    );
    let last = traced(&["--steps", "4..9", "--format", "json"]).json();
    assert_eq!(last["results"][0]["trace"][0]["number"], 4);
    assert!(
        !traced(&["--rules-only", "--format", "latex"])
            .out
            .contains("$$")
    );
    assert!(traced(&["--steps", "5.."]).err.contains("has 4 steps"));
    assert_eq!(traced(&["--steps", "3..2"]).status, 2);
}

#[test]
fn eta_is_taken_last_and_only_where_the_variable_is_not_free() {
    let normal = |term| on("run", "lambda", term, &["--with", "eta"]).out;
    assert_eq!(normal(r"\a b. (\g. g) f a b"), "f\n");
    assert_eq!(normal(r"\a. f a a"), "λa. f a a\n");
    let rules: Vec<Value> = steps("lambda", r"\a. f ((\g. g) a)", &["--with", "eta"]);
    assert_eq!(
        Vec::from_iter(rules.iter().map(|step| step["rule"].as_str().unwrap())),
        ["β", "η"]
    );
    assert_eq!(
        calculi(&["equal", "1", r"\f. f", "--with", "eta"]).status,
        0
    );
    assert_eq!(
        on(
            "run",
            "lambda",
            "p",
            &["--with", "eta", "--strategy", "name"]
        )
        .status,
        2
    );
}

#[test]
fn call_by_need_evaluates_an_argument_at_most_once() {
    let uses = |term, strategy| {
        let steps = steps("lambda", term, &["--strategy", strategy]);
        steps.iter().filter(|step| step["rule"] == "proj").count()
    };
    let (twice, never) = (r"(\x. x x) {a = \y. y}.a", r"(\x y. y) {a = p}.a");
    assert_eq!([uses(twice, "name"), uses(twice, "need")], [2, 1]);
    assert_eq!([uses(never, "value"), uses(never, "need")], [1, 0]);
    // Moving a `let` changes no meaning.
    for term in [
        r"(\x y. x y x) ((\i. i) (\z. z)) (\w. w)",
        r"(\x. x x) ((\y z. y z) ((\i. i) (\w. w)))",
        r"(\x. {a = x, b = x}) ((\i. i) p) || {c = q}",
        "3 2 (\\i. i) p",
    ] {
        let answer = on("run", "lambda", term, &["--strategy", "need"]);
        assert_eq!(
            (answer.status, calculi(&["equal", term, &answer.out]).status),
            (0, 0),
            "{answer:?}"
        );
    }
}

#[test]
fn a_list_is_read_in_each_usual_encoding() {
    for (term, list) in [
        ("map succ (cons 0 (cons 2 nil))", "[1, 3]"),
        ("cons true (cons false nil)", "[true, false]"),
        ("cons (cons 1 nil) (cons nil nil)", "[[1], []]"),
        ("pair 2 (pair p false)", "[2, p]"),
        (r"\n c. c 5 (\n c. n)", "[5]"),
        ("nil", "[]"),
    ] {
        let ran = on(
            "run",
            "lambda",
            &format!("import \"prelude\"\n{term}"),
            &["--as", "list"],
        );
        assert_eq!(ran.out.trim_end(), list);
    }
    assert_eq!(on("run", "lambda", "2", &["--as", "list"]).status, 1);
    assert_eq!(on("run", "phi", "2", &["--as", "list"]).status, 1);
}

#[test]
fn a_program_of_the_binary_calculus_is_called_main() {
    let program = r"let 2 = \f\x f (f x) in \n n 2";
    let ran = on(
        "run",
        "lambda",
        program,
        &["--notation", "blc", "--at", "main 3", "--as", "nat"],
    );
    assert_eq!(ran.out, "8\n");
}

#[test]
fn likely_slips_are_pointed_out() {
    assert!(on("run", "phi", "[x = 1]", &[]).err.contains("`x -> 1`"));
    assert!(
        on("translate", "lambda", "p", &["--to", "lambda"])
            .err
            .contains("to phi and back")
    );
    let cases = [
        "check",
        "lambda.confluence",
        "-e",
        "(\\ab.ab)(\\c.c)",
        "--notation",
    ];
    assert_eq!(calculi(&[&cases[..], &["letters"]].concat()).status, 0);
    assert_eq!(calculi(&[&cases[..], &["standard"]].concat()).status, 3);
}
