//! `calculi mark`

use serde_json::Value;

use crate::support::{folder, in_folder};

const TESTS: &str = r"two := \f x. f (f x)
four := \f x. f (f (f (f x)))

plus two two
-- expect value: four
times two two
-- expect value --as nat: 4
";
const PLUS: &str = "plus := \\m n f x. m f (n f x)\n";
const TIMES: &str = "times := \\m n f. m (n f)\n";

/// The rows for these files of a folder `class`, marked against the file `tests`.
fn rows(tests: (&str, &str), submissions: &[(&str, &str)], options: &[&str]) -> Vec<Value> {
    let paths: Vec<String> = submissions
        .iter()
        .map(|(name, _)| format!("class/{name}"))
        .collect();
    let texts = submissions.iter().map(|(_, text)| *text);
    let files: Vec<_> = paths
        .iter()
        .map(String::as_str)
        .zip(texts)
        .chain([tests])
        .collect();
    let command = ["mark", "class", "--against", tests.0, "--format", "json"];
    let ran = in_folder(&folder(&files), &[&command, options].concat());
    assert_eq!(ran.status, 0, "{ran:?}");
    ran.json()["submissions"].as_array().unwrap().clone()
}

fn summary(rows: &[Value]) -> Vec<String> {
    let line = |row: &Value| {
        format!(
            "{} {} {} {}",
            row["file"], row["passed"], row["failed"], row["status"]
        )
    };
    rows.iter().map(|row| line(row).replace('"', "")).collect()
}

#[test]
fn every_file_gets_a_row_with_what_it_earned_and_why() {
    let endless = r"plus := (\x n. x x (\f. n f)) (\x n. x x (\f. n f))";
    let submissions = [
        ("a-right.lam", &format!("{PLUS}{TIMES}")[..]),
        ("b-empty.lam", "-- to do\n"),
        ("c-broken.lam", &format!("plus := (\\m n.\n{TIMES}")),
        ("d-endless.lam", &format!("{endless}\n{TIMES}")),
        ("e-own-tests.lam", "x\n-- expect value: x\n"),
        ("f/nested.txt", PLUS),
        ("g.pdf", "%PDF-1.7 \0\u{1}"),
    ];
    let rows = rows(("tests.lam", TESTS), &submissions, &["--fuel", "10000"]);
    let expected = [
        "a-right.lam 2 0 marked",
        "b-empty.lam 0 2 empty",
        "c-broken.lam 1 1 broken",
        "d-endless.lam 1 1 limit",
        "e-own-tests.lam 0 2 marked",
        "f/nested.txt 1 1 marked",
        "g.pdf 0 2 broken",
    ];
    assert_eq!(summary(&rows), expected);
    assert!(rows[0]["reason"].is_null());
    assert!(rows[1..].iter().all(|row| row["reason"].is_string()));
    assert!(
        rows[2]["reason"]
            .as_str()
            .unwrap()
            .starts_with("c-broken.lam, line 1:")
    );
}

#[test]
fn an_endless_test_leaves_time_for_the_next() {
    let endless = format!("plus := (\\x n. x x (\\f. n f)) (\\x n. x x (\\f. n f))\n{TIMES}");
    let rows = rows(
        ("tests.lam", TESTS),
        &[("a.lam", &endless)],
        &["--timeout", "1"],
    );
    assert_eq!(summary(&rows), ["a.lam 1 1 limit"]);
}

/// An extension, the teacher's `base` with a test of `answer`, a right answer, and a wrong one that
/// a `base` of its own would make right.
#[rustfmt::skip]
const CALCULI: [(&str, &str, &str, &str); 8] = [
    ("lam", "base := a\nanswer base\n-- expect value: a a", "answer := \\x. base x", "base := a a\nanswer := \\x. x"),
    ("phi", "base := [n -> 1]\nanswer(x -> base).y\n-- expect value: 2", "answer := [x -> ?, y -> x.n.add(n -> base.n)]", "base := [n -> 2]\nanswer := [x -> ?, y -> x.n]"),
    ("ovl", "base -> {a -> {}}\nboth -> {base, answer}\nboth\n-- expect properties: a, b", "answer -> {base, b -> {}}", "answer -> {},\n  `base` -> {b -> {}}"),
    ("ei", "base := 1\nanswer base\n-- expect value: 2", "answer := \\x : Int. x + base", "base := 2\nanswer := \\x : Int. x"),
    ("li", "base := 1\nanswer base\n-- expect value: 2", "answer := \\x : Int. x + base", "base := 2\nanswer := \\x : Int. x"),
    ("amp", "type A\nconst a : A\nbase := 1\nanswer a + base\n-- expect value: 2", "type A\nanswer := \\x : A. base", "base := 2\nanswer := \\x : A. 0"),
    ("sup", "base := 1\nanswer base\n// expect value: 2", "answer := \\x : Int. x + base", "base := 2\nanswer := \\x : Int. x"),
    ("mls", "mixin Base { fun n = 1 }\nmodule M extends Base, Answer\nM.n\n// expect value: 2", "mixin Answer { fun n = super.n + 1 }", "mixin Base { fun n = 2 }\nmixin Answer { fun m = 0 }"),
];

#[test]
fn in_each_calculus_a_submission_may_use_the_teachers_definitions_but_not_replace_them() {
    for (extension, tests, right, cheat) in CALCULI {
        let name = format!("tests.{extension}");
        let rows = rows(
            (&name, tests),
            &[("cheat", cheat), ("empty", ""), ("right", right)],
            &[],
        );
        let passed: Vec<&Value> = rows.iter().map(|row| &row["passed"]).collect();
        assert_eq!(passed, [0, 0, 1], "{extension}: {rows:#?}");
        assert!(
            rows[0]["reason"].as_str().unwrap().contains("their own"),
            "{extension}"
        );
    }
}

#[test]
fn a_superoop_item_ends_with_no_else_and_no_in() {
    let tests = "answer(1)\n// expect value: 2";
    let after = |first: &str| format!("{first}\nfun answer(x) = x + 1\nfun broken = nope");
    let texts = ["fun g(x) = if x is 1 then 2", "let a = 1"].map(after);
    let rows = rows(
        ("tests.mls", tests),
        &[("if.mls", &texts[0]), ("let.mls", &texts[1])],
        &[],
    );
    let passed: Vec<&Value> = rows.iter().map(|row| &row["passed"]).collect();
    assert_eq!(passed, [1, 1], "{rows:#?}");
}

#[test]
fn a_definition_of_the_tests_that_does_not_load_is_not_taken_from_the_submission() {
    let tests = "check := answer + 1\ncheck\n-- expect value: 2";
    let rows = rows(("tests.ei", tests), &[("a.ei", "check := 2")], &[]);
    assert_eq!(rows[0]["passed"], 0);
}

#[test]
fn csv_keeps_a_formula_as_text_and_gradescope_counts_the_best_file() {
    let right = format!("{PLUS}{TIMES}");
    let files = folder(&[
        ("tests.lam", TESTS),
        ("class/=1+1,x.lam", &right),
        ("class/b.lam", PLUS),
    ]);
    let mark = |format| {
        in_folder(
            &files,
            &[
                "mark",
                "class",
                "--against",
                "tests.lam",
                "--format",
                format,
            ],
        )
    };
    let csv = mark("csv").out;
    assert!(
        csv.starts_with(
            "file,passed,failed,status,reason\n\"'=1+1,x.lam\",2,0,marked,\nb.lam,1,1,"
        ),
        "{csv}"
    );
    let results = mark("gradescope").json();
    assert_eq!(results["score"], 2);
    assert_eq!(results["tests"][1]["status"], "passed");
    assert_eq!(results["tests"][1]["max_score"], 1);
}

#[test]
fn a_submission_imports_nothing_from_outside_its_folder() {
    let files = folder(&[
        ("tests.lam", TESTS),
        ("solution.lam", PLUS),
        (
            "class/a.lam",
            &format!("import \"../solution.lam\"\n{TIMES}"),
        ),
    ]);
    let ran = in_folder(&files, &["mark", "class", "--against", "tests.lam"]);
    assert!(
        ran.out.contains("1/2") && ran.out.contains("a.lam, line 1:"),
        "{ran:?}"
    );
}

#[test]
fn the_prelude_replaces_no_definition_of_the_tests() {
    let tests = "let true = a\nanswer true\n-- expect value: a";
    let submission = "import \"prelude\"\nanswer := \\x. true x x";
    assert_eq!(
        rows(("tests.lam", tests), &[("a.lam", submission)], &[])[0]["passed"],
        1
    );
}

#[cfg(unix)]
#[test]
fn a_link_to_the_solution_earns_nothing() {
    let files = folder(&[
        ("tests.lam", TESTS),
        ("solution.lam", PLUS),
        ("class/.keep", ""),
    ]);
    std::os::unix::fs::symlink("../solution.lam", files.path().join("class/a.lam")).unwrap();
    let ran = in_folder(&files, &["mark", "class", "--against", "tests.lam"]);
    assert!(
        ran.out.contains("0/2") && ran.out.contains("not a plain file"),
        "{ran:?}"
    );
}

#[test]
fn tests_that_cannot_tell_submissions_apart_are_pointed_out() {
    let solved = format!("{PLUS}{TIMES}{TESTS}");
    let files = folder(&[
        ("solved.lam", &solved),
        ("none.lam", "x"),
        ("bad.lam", "(x\n-- expect value: x"),
        ("class/a.lam", ""),
    ]);
    let mark = |tests| in_folder(&files, &["mark", "class", "--against", tests]);
    assert!(mark("solved.lam").err.contains("vacuous-tests"));
    assert_eq!((mark("none.lam").status, mark("bad.lam").status), (2, 1));
}

#[test]
fn test_names_the_files_that_have_no_expectation() {
    let files = folder(&[
        ("a.lam", "x\n-- expect value: x"),
        ("b.lam", "x"),
        ("c.lam", ""),
    ]);
    let ran = in_folder(&files, &["test", "a.lam", "b.lam", "c.lam"]);
    assert_eq!(
        ran.out,
        "no expectation in b.lam\nno expectation in c.lam\n1 passed, 0 failed\n"
    );
}
