//! `import "file"`.

use crate::support::{command, finish, folder, in_folder};

/// For each extension: a library that defines `seven`, a term that uses it, and the answer.
#[rustfmt::skip]
const PROGRAMS: [(&str, &str, &str, &str); 8] = [
    ("lam", "seven := 7\n3", "seven", "7"),
    ("phi", "seven := 7\n3", "seven", "7"),
    ("ei", "seven := 7\n3", "seven + 1", "8"),
    ("li", "seven := 7\n3", "seven + 1", "8"),
    ("amp", "seven := 7\n3", "seven", "7"),
    ("sup", "seven := 7\n3", "seven", "7"),
    ("mls", "fun seven = 7\n3", "seven + 1", "8"),
    ("pcf", "seven := 7\n3", "seven", "7"),
];

#[test]
fn every_calculus_imports_definitions_and_runs_only_its_own_terms() {
    for (extension, library, term, answer) in PROGRAMS {
        let (main, middle) = (format!("a/main.{extension}"), format!("b/mid.{extension}"));
        let files = folder(&[
            (&main, &format!("import \"../b/mid\"\n{term}")),
            (&middle, &format!("import \"deep/lib.{extension}\";")),
            (&format!("b/deep/lib.{extension}"), library),
        ]);
        let mut arguments = vec!["run", &main, "--as", "nat", "--format", "json"];
        if extension == "pcf" {
            arguments.extend(["--define", "corpus/rules/pcf.rules"]);
        }
        let ran = in_folder(&files, &arguments);
        let results = ran.json()["results"].as_array().unwrap().clone();
        assert_eq!(results.len(), 1, "{extension}: {ran:?}");
        assert_eq!(results[0]["value"], answer, "{extension}");
    }
}

#[test]
fn overlay_inherits_from_an_imported_record() {
    let files = folder(&[
        ("main.ovl", "import \"lib\"\nb -> {a, y -> {}}\nb"),
        ("lib.ovl", "a -> {x -> {}}\na"),
    ]);
    let ran = in_folder(&files, &["run", "main.ovl", "--format", "json"]).json();
    assert_eq!(ran["results"].as_array().unwrap().len(), 1);
    assert_eq!(
        ran["results"][0]["properties"],
        serde_json::json!(["x", "y"])
    );
}

#[test]
fn a_file_that_two_others_import_declares_its_names_once() {
    let files = folder(&[
        (
            "main.mls",
            "import \"left\"\nimport \"sub/right\"\nl.x + r.x",
        ),
        ("left.mls", "import \"base\"\nlet l = P(1)"),
        ("sub/right.mls", "import \"../base.mls\"\nlet r: P = l"),
        ("base.mls", "class P(val x: Int)"),
    ]);
    let ran = in_folder(&files, &["run", "main.mls", "--as", "nat"]);
    assert!(ran.out.starts_with('2'), "{ran:?}");
}

#[test]
fn each_fault_is_placed_in_its_own_file() {
    let files = folder(&[
        ("cycle.phi", "import \"other\"\n1"),
        ("other.phi", "\nimport \"./cycle.phi\""),
        ("missing.phi", "\n\nimport \"nowhere\"\n1"),
        ("user.phi", "import \"broken\"\n1"),
        ("broken.phi", "a := 1\n\n\nb := [x -> ]"),
        ("inside.phi", "[x -> 1,\nimport \"broken\"\n]"),
        ("alias.phi", "import \"broken\" as b"),
    ]);
    for (file, code, at_fault, line, cause) in [
        (
            "cycle.phi",
            "import",
            "other.phi",
            2,
            "cycle.phi imports other.phi imports cycle.phi",
        ),
        ("missing.phi", "import", "missing.phi", 3, "no file nowhere"),
        ("user.phi", "syntax", "broken.phi", 4, "expected"),
        ("inside.phi", "import", "inside.phi", 2, "inside an item"),
        ("alias.phi", "import", "alias.phi", 1, "nothing after"),
    ] {
        let ran = in_folder(&files, &["run", file, "--format", "json"]);
        let diagnostics = ran.json()["diagnostics"].as_array().unwrap().clone();
        let is_it = |error: &serde_json::Value| {
            (error["code"] == code && error["file"] == at_fault && error["line"] == line)
                && error["message"].as_str().unwrap().contains(cause)
        };
        assert!(ran.status == 1 && diagnostics.iter().any(is_it), "{ran:?}");
    }
}

#[test]
fn a_comment_is_no_import_and_a_program_may_still_define_the_name() {
    let files = folder(&[
        ("comment.lam", "/*\nimport \"nowhere\"\n*/\np"),
        ("name.ei", "import := \\s : String. 1\nimport \"nowhere\""),
    ]);
    assert_eq!(in_folder(&files, &["run", "comment.lam"]).out, "p\n");
    assert!(in_folder(&files, &["run", "name.ei"]).out.starts_with('1'));
}

#[test]
fn test_and_fmt_rewrite_the_named_file_alone() {
    let library = "k:=\\a b. a\nk\n-- expect value: wrong\n";
    let main = "import \"lib\" -- k\nf:=k p\nf q\n-- expect value: q\n";
    let files = folder(&[("lib.lam", library), ("main.lam", main)]);
    assert_eq!(
        in_folder(&files, &["test", "main.lam", "--bless"]).status,
        0
    );
    assert_eq!(in_folder(&files, &["fmt", "main.lam"]).status, 0);
    let read = |name| std::fs::read_to_string(files.path().join(name)).unwrap();
    assert_eq!(read("lib.lam"), library);
    assert_eq!(
        read("main.lam"),
        "import \"lib\" -- k\nf := k p\nf q\n-- expect value: p\n"
    );
}

#[test]
fn the_prompt_keeps_an_import_and_each_spelling_of_a_definition() {
    let files = folder(&[("lib.lam", "k := \\a b. a")]);
    let mut repl = command(&["repl"]);
    repl.current_dir(files.path());
    let inputs =
        "import \"lib\"\nlet f = k p # a (\nf q\ng = f; g r\ng s\nlet h = t\nin k h h\nh\n";
    let ran = finish(repl, inputs.as_bytes());
    assert_eq!((&ran.out[..], &ran.err[..]), ("p\np\np\nt\nh\n", ""));
}

#[test]
fn a_submission_imports_from_its_own_folder_and_what_the_tests_import() {
    let (right, uses) = ("answer := \\x. x", "import \"given\"\nanswer := same");
    let files = folder(&[
        (
            "tests.lam",
            "import \"given\"\nanswer (same p)\n-- expect value: p",
        ),
        ("given.lam", "same := \\x. x"),
        ("all/ann/lib/own.lam", right),
        ("all/ann/main.lam", "import \"lib/own\""),
        ("all/bob/main.lam", "import \"../ann/lib/own\""),
        ("all/cy.lam", "import \"ann/lib/own\""),
        ("all/di.lam", uses),
        ("all/ed.lam", "let same = \\x -> p; def answer x = q"),
        (
            "all/flo.lam",
            "import \"nowhere\"\n# done\nlet answer x = x;",
        ),
    ]);
    let arguments = ["mark", "all", "--against", "tests.lam", "--format", "json"];
    let rows = in_folder(&files, &arguments).json()["submissions"].clone();
    let expected = [
        (1, ""),
        (1, ""),
        (0, "outside the submission's folder"),
        (0, "no folder of its own"),
        (1, ""),
        (0, "their own `same`"),
        (1, "no file"),
    ];
    for (number, (passed, reason)) in expected.into_iter().enumerate() {
        let row = &rows[number];
        let given = row["reason"].as_str().unwrap_or_default();
        assert!(row["passed"] == passed && given.contains(reason), "{row}");
    }
}

#[test]
fn files_that_are_named_together_share_nothing_and_say_so() {
    let files = folder(&[("lib.lam", "id := \\x. x\nid q"), ("use.lam", "id p")]);
    let ran = in_folder(&files, &["run", "lib.lam", "use.lam"]);
    assert!(
        ran.out.ends_with("id p\n") && ran.err.contains("`import \"lib.lam\"`"),
        "{ran:?}"
    );
    assert_eq!(in_folder(&files, &["run", "use.lam", "use.lam"]).err, "");
}

#[test]
fn any_space_may_follow_the_word_import() {
    let files = folder(&[
        ("main.lam", "import\u{a0}\"lib\"\u{a0}\nk"),
        ("lib.lam", "k := p"),
    ]);
    assert_eq!(
        in_folder(&files, &["run", "main.lam"]).out.lines().next(),
        Some("p")
    );
}

#[test]
fn a_file_of_another_calculus_is_refused_as_such() {
    let files = folder(&[
        ("main.lam", "import \"h.phi\"\np"),
        ("h.phi", "k := [x -> ?]"),
        ("misnamed.ei", "import \"lib.ei\"\nk"),
        ("lib.ei", "k := p"),
    ]);
    let ran = in_folder(&files, &["run", "main.lam"]);
    assert!(ran.err.contains("a file of the calculus `phi`"), "{ran:?}");
    let overridden = in_folder(&files, &["run", "misnamed.ei", "--calculus", "lambda"]);
    assert_eq!(overridden.status, 0, "{overridden:?}");
}

#[test]
fn two_imports_that_define_one_name_get_a_warning() {
    for extension in ["lam", "phi", "li"] {
        let warns = |second: &str| {
            let [main, one, two] = ["main", "one", "two"].map(|stem| format!("{stem}.{extension}"));
            let text = "import \"one\"\nimport \"two\"\nk";
            let files = folder(&[(&main, text), (&one, "k := 1"), (&two, second)]);
            in_folder(&files, &["run", &main])
                .err
                .contains("both define `k`")
        };
        assert!(warns("k := 2"), "{extension}");
        for meant in ["j := 2", "k := 1", "import \"one\"\nk := 2"] {
            assert!(!warns(meant), "{extension}: {meant}");
        }
    }
}
