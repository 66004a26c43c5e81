//! Reductions that are written out by hand, as `test` checks them.

use serde_json::Value;

use crate::support::{examples, folder, in_folder, json_on, on};

const DEFINITIONS: &str =
    "let i = \\x -> x\nlet k = \\x y -> x\nlet loop = (\\x -> x x) (\\x -> x x)\n";

/// The `actual` of each reduction, with the hint of each that fails.
fn verdicts(document: &Value) -> Vec<String> {
    let mut hints = document["diagnostics"].as_array().unwrap().iter();
    let results = document["results"].as_array().unwrap().iter();
    let verdict = |result: &Value| match result["passed"] == true {
        true => format!("holds: {}", result["actual"].as_str().unwrap()),
        false => format!(
            "{} ({})",
            result["actual"].as_str().unwrap(),
            hints.next().unwrap()["hint"]
        ),
    };
    results
        .filter(|result| result["kind"] == "reduction")
        .map(verdict)
        .collect()
}

fn in_elsa(text: &str) -> Value {
    let files = folder(&[("work.lc", text)]);
    in_folder(&files, &["test", "work.lc", "--format", "json"]).json()
}

fn assert_each(cases: &[(&str, &str)], judge: impl Fn(&str) -> Value) {
    let numbered =
        |(number, (steps, _)): (usize, &(&str, &str))| format!("conf c{number} :\n  {steps}\n");
    let found = verdicts(&judge(
        &cases.iter().enumerate().map(numbered).collect::<String>(),
    ));
    assert_eq!(found.len(), cases.len());
    for ((steps, expected), found) in cases.iter().zip(found) {
        assert!(
            found.contains(expected),
            "{steps}\n  is {found}\n  and not {expected}"
        );
    }
}

#[test]
fn each_arrow_of_elsa_accepts_what_it_stands_for() {
    #[rustfmt::skip]
    let cases = [
        (r"i p =d> (\x -> x) p =a> (\z -> z) p =b> p", "holds: definitions, renaming, β"),
        (r"(\a -> a) ((\b -> b) p) =n> (\b -> b) p <p= (\b -> b) ((\c -> c) p)", "holds: β, β"),
        (r"\a b -> f a b =e> \a -> f a =e> f <e= \c -> f c", "holds: η, η, η"),
        (r"k p loop =n*> p <*= k p q =p*> p =*> p", "holds"),
        (r"f (i p) (i q) =*> f (i p) q =~> f p q", "holds: steps, evaluation"),
        (r"(\a b -> i b) p =b:w> \b -> i b =*:s> i", "holds"),
        (r"(\a -> f a) loop =n:h> f loop", "holds"),
        // The step is deep in a term with many redexes, one of which grows for ever.
        (r"f ((\x -> x x x) (\x -> x x x)) (k (i (i p)) (i (i q))) =*> f ((\x -> x x x) (\x -> x x x)) (i p)", "holds"),
        // Our keywords are its names.
        (r"(\with in fix# -> fix with) lambda=b>\in fix# -> fix lambda =d:s> \in fix# -> fix lambda", "holds"),
    ];
    assert_each(&cases, |text| in_elsa(&format!("{DEFINITIONS}{text}")));
}

#[test]
fn a_wrong_step_says_why() {
    #[rustfmt::skip]
    let cases = [
        (r"(\a b -> a) p q =b> p", "takes 2 steps at once"),
        (r"(\a b -> a) b =b> \b -> b", "captured: `b`"),
        (r"\b -> (\a b -> a) b =b> \b b -> b", "captured: `b`"),
        (r"\a -> b =a> \b -> b", "captured"),
        (r"\a b -> a =a> \b b -> b", "captured"),
        (r"(\a -> a) ((\b -> b) p) =p> (\b -> b) p", "wrong redex"),
        (r"(\a -> f a) ((\b -> b) p) =p> f ((\b -> b) p)", "wrong redex"),
        (r"(\a -> f a) ((\b -> b) p) =n> (\a -> f a) p", "wrong redex"),
        (r"i p =b> p", "also unfolds"),
        (r"i =a> \x -> x", "also unfolds"),
        (r"i =d> \y -> y", "also renames"),
        (r"(\a b -> b) p =b> \c -> c", "also renames"),
        (r"(\a -> a) p =d> p", "a step by β"),
        (r"p =b> (\a -> a) p", "the other way"),
        (r"p =b> q", "no redex"),
        (r"(\a -> f a a) p =b> f p a", "has `p` where this has `a`"),
        (r"\a -> f a a =e> f a", "no redex of η"),
        (r"\a -> f a =b> f", "no redex of β"),
        (r"k p loop =p*> p", "not in the order"),
        (r"k p q =*> q", "the result is `p`"),
        (r"f (i p) q =*> f p (i q)", "neither reduces"),
        (r"loop =*> p", "no sequence"),
        (r"k p q =~> i p", "no result"),
        (r"loop =~> p", "a cycle"),
        (r"(\a b -> i b) p =b:h> \b -> i b", "not yet in head normal form"),
        (r"(\a -> f a) loop =b:w> f loop", "not yet in weak normal form"),
        (r"p =q> p", "no rule or strategy `q`"),
    ];
    assert_each(&cases, |text| in_elsa(&format!("{DEFINITIONS}{text}")));
}

#[test]
fn a_file_of_elsa_has_free_layout_closed_definitions_and_each_name_once() {
    let first_error = |text: &str| {
        let error = in_elsa(text)["diagnostics"][0].clone();
        (
            error["code"].as_str().map(str::to_owned),
            error["line"].as_u64(),
        )
    };
    let free = "eval a: twice\nf p {- =b> -} =~> f\n(f p) let twice =\n\\g x -> g\n(g x)";
    assert_eq!(verdicts(&in_elsa(free)), ["holds: evaluation"]);
    for (text, code, line) in [
        ("eval a :\n  (\\x -> x) p", "not-normal", 2),
        (
            "let a = \\x -> x\nlet a = \\x -> x\neval b : p",
            "duplicate-label",
            2,
        ),
        ("eval b : p\n\neval b : p", "duplicate-label", 3),
        ("\nlet a = \\x -> y\neval b : p", "unbound-name", 2),
        ("eval b :\n  p\n  =b> (q\n", "syntax", 3),
        ("eval b :\n  p\n  =b>\n", "syntax", 3),
        ("eval b\n  p\n  =b> q", "syntax", 3),
    ] {
        assert_eq!(
            first_error(text),
            (Some(code.to_owned()), Some(line)),
            "{text}"
        );
    }
}

#[test]
fn other_calculi_name_their_own_rules_and_strategies() {
    let judged = |calculus: &'static str| move |text: &str| json_on("test", calculus, text, &[]);
    #[rustfmt::skip]
    assert_each(&[
        (r"{a = (\x. x) p}.a =proj> (\y. y) p =beta> p", "holds: proj, β"),
        (r"{a = p}.a =b> p", "by proj, and not by β"),
        (r"(\x. q) ((\y. y) p) =value> (\x. q) p =name*> q", "holds"),
        (r"{a = p} || {a = q} =concat> {a = p} with {a = q}", "left-bias"),
    ], judged("lambda"));
    #[rustfmt::skip]
    assert_each(&[
        ("[x -> ?](x -> 1).x =APP> [x -> 1].x =dot> 1", "holds: APP, DOT"),
        ("[x -> ?](x -> 1).x =b> 1", "2 steps at once"),
        ("[x -> ?](x -> ^0) =APP> [x -> ^0]", "increment"),
    ], judged("phi"));
    #[rustfmt::skip]
    assert_each(&[
        ("1 + 2 + 3 =Add> 3 + 3 =Mul> 6", "by Add, and not by Mul"),
        (r"(\x : Nat. \y : Nat. x) (\z : Nat. y) =Beta> \y : Nat. \z : Nat. y", "captured: `y`"),
        ("(1 + 2) * 2 =small*> 6 =~> 6", "holds"),
    ], judged("pcf"));
    let stuck = on("test", "superoop", "eval a :\n  1 + 1\n  =b> 2", &[]);
    assert!(
        stuck.status == 1 && stuck.err.contains("no steps"),
        "{stuck:?}"
    );
}

#[test]
fn other_commands_pass_over_a_reduction_and_eval_stays_a_name() {
    let program = "i:=\\x. x\neval a :\n  i p -- one\n  =b> p\ni q";
    assert_eq!(on("run", "lambda", program, &[]).out, "q\n");
    assert_eq!(
        on("fmt", "lambda", program, &[]).out,
        program.replace("i:=\\", "i := λ") + "\n"
    );
    let annotated = on(
        "run",
        "lambda-i",
        "eval := \\x : Int. x\nn := 2\neval n : Int",
        &[],
    );
    assert!(annotated.out.starts_with("2\n"), "{annotated:?}");
}

/// What a trace prints, names and all, must read back as the very terms that take those steps.
#[test]
fn the_first_steps_of_each_example_check_as_a_written_reduction() {
    let mut checked = 0;
    for [path, calculus, text] in examples() {
        if path.contains("/shared/")
            || matches!(&calculus[..], "overlay" | "lambda-super" | "superoop")
        {
            continue;
        }
        let traced = json_on(
            "trace",
            &calculus,
            &text,
            &["--term", "1", "--steps", "..8"],
        );
        let steps = traced["results"][0]["trace"]
            .as_array()
            .cloned()
            .unwrap_or_default();
        let shown = |step: &Value| {
            step.get("folded")
                .unwrap_or(&step["term"])
                .as_str()
                .unwrap()
                .to_owned()
        };
        if steps.len() < 2 || steps.iter().any(|step| shown(step).contains('\n')) {
            continue;
        }
        let step = |pair: &[Value]| {
            format!(
                "  ={}> {}\n",
                pair[0]["rule"].as_str().unwrap(),
                shown(&pair[1])
            )
        };
        let chain: String = steps.windows(2).map(step).collect();
        let bare = text.replace("expect", "");
        let written = format!("{bare}\nconf own :\n  {}\n{chain}", shown(&steps[0]));
        let found = verdicts(&json_on("test", &calculus, &written, &[]));
        assert!(
            found.last().is_some_and(|last| last.starts_with("holds")),
            "{path}: {found:?}"
        );
        checked += 1;
    }
    assert!(checked > 20, "{checked}");
}

#[test]
fn a_teachers_reductions_mark_a_students_definitions() {
    let tests =
        "let yes = \\a b -> a\neval one : flip yes p q =~> q\neval two : flip (flip yes) =*> yes";
    let files = folder(&[
        ("tests.lc", tests),
        ("all/ann.lc", "let flip = \\c a b -> c b a"),
        ("all/bob.lc", "let flip = \\c -> c"),
        ("all/cy.lc", ""),
    ]);
    let arguments = ["mark", "all", "--against", "tests.lc", "--format", "json"];
    let rows = in_folder(&files, &arguments).json()["submissions"].clone();
    assert_eq!(
        [0, 1, 2].map(|row| rows[row]["passed"].as_u64().unwrap()),
        [2, 1, 0],
        "{rows}"
    );
}

#[test]
fn fmt_keeps_a_file_of_elsa_in_ascii() {
    let files = folder(&[("work.lc", "let k#=\\x y->x\neval a :\n k# p q =~> p\n")]);
    assert_eq!(in_folder(&files, &["fmt", "."]).status, 0);
    let tidy = std::fs::read_to_string(files.path().join("work.lc")).unwrap();
    assert_eq!(tidy, "let k# = \\x y -> x\neval a :\n k# p q =~> p\n");
}

#[test]
fn a_malformed_reduction_fails_where_it_is_wrong() {
    #[rustfmt::skip]
    let cases = [
        ("bad.lam", "eval bad :\n  (λx. x) a\n  =b>b", "`=b>b` is not the arrow", 3),
        ("bad.lam", "eval bad :\n  (λx. x) a\n  -> b", "`->` is not the arrow", 3),
        ("bad.lam", "eval bad :\n  a\n  => b", "`=>` is not the arrow", 3),
        ("bad.lam", "p\n-- expect value: p\nconf bad :\n  f a\n  = b", "`=` is not the arrow", 5),
        ("bad.lam", "eval bad :\n  (λx. x) ((λx. x) a)\n  =b> (λx. x) a\n  =b>a", "`=b>a` is not", 4),
        ("bad.lam", "conf bad : (λx. x) a => b", "has no step", 1),
        ("bad.lam", "eval bad : (λx. x) a", "not yet in normal form", 1),
        ("bad.phi", "eval bad : [x -> 1].x", "not yet in normal form", 1),
        ("bad.li", "eval bad : 1 + 1", "not yet in normal form", 1),
        ("bad.lam", "eval bad\n  (λx. x) a\n  =b> b", "", 3),
        ("bad.lam", "Eval bad :\n  (λx. x) a", "", 1),
        ("bad.lam", "p /* open\n-- expect value: q", "not closed", 1),
    ];
    for (name, text, message, line) in cases {
        let files = folder(&[("good.lam", "p\n-- expect value: p"), (name, text)]);
        let ran = in_folder(&files, &["test", ".", "--format", "json"]);
        let errors = ran.json()["diagnostics"].as_array().unwrap().clone();
        let is_told = |error: &Value| {
            error["message"].as_str().unwrap().contains(message) && error["line"] == line
        };
        assert!(
            ran.status == 1 && errors.iter().any(is_told),
            "{text}: {ran:?}"
        );
    }
}

#[test]
fn a_file_that_tests_nothing_is_skipped_even_if_it_does_not_parse() {
    let files = folder(&[
        ("good.lam", "eval normal : λx. x"),
        ("draft.lam", "eval := λx. (x\n-- eval a : p =b> q"),
        ("python.lam", "eval lambda x: x"),
        ("typed.li", "eval := \\x : Int. x\nn := 2\neval n : Int"),
        ("user.li", "import \"typed\"\neval n : Int"),
    ]);
    let report = in_folder(&files, &["test", ".", "--format", "json"]).json();
    assert_eq!([&report["passed"], &report["failed"]], [1, 0], "{report}");
    assert_eq!(report["untested"].as_array().unwrap().len(), 4);
}

#[test]
fn a_defined_calculus_knows_the_rules_of_all_its_strategies() {
    let options = ["--define", "corpus/rules/untyped.rules"];
    #[rustfmt::skip]
    assert_each(&[
        (r"(\x. z) a =Beta-Value> z", "holds: Beta-Value"),
        (r"(\x. \y. z) a b =Beta-Name*> z", "holds"),
        (r"(\x. z) (a b) =Beta-Value> z", "by Beta, and not by Beta-Value"),
        (r"(\x. z) ((\y. y) a) =name> (\x. z) a", "wrong redex"),
        (r"\w. (\y. y) a =value> \w. a", "the strategy has stopped"),
        (r"(\x. z) a =name> a", "no step gives this"),
    ], |text| json_on("test", "untyped", text, &options));
}

#[test]
fn a_message_tells_a_variable_from_the_definition_of_its_name() {
    let bound = [(
        r"\i -> i =d> \i -> \x -> x",
        "`λx. x` where the one before has the bound `i`",
    )];
    assert_each(&bound, |text| in_elsa(&format!("{DEFINITIONS}{text}")));
    let free = [("f a =b> g a", "has `g` where this has `λy. y`")];
    let later = |text: &str| format!("f := λx. g x\ng := λy. y\n{text}");
    assert_each(&free, |text| json_on("test", "lambda", &later(text), &[]));
    let traced = on("trace", "lambda", &later("f a"), &[]);
    assert!(traced.err.contains("may be the free one"), "{traced:?}");
}

#[test]
fn a_definition_of_elsa_that_comes_too_late_is_pointed_out() {
    let report = in_elsa("let j = k\nlet k = \\x -> x\neval a : p");
    let hint = report["diagnostics"][0]["hint"].as_str().unwrap();
    assert!(hint.contains("move that of `k` up"), "{hint}");
}
