//! `calculi compare` on tasks.

use serde_json::{Value, json};

use crate::support::{calculi, examples, folder, in_folder};

fn rows(document: Value) -> Vec<Value> {
    document["rows"].as_array().unwrap().clone()
}

#[test]
fn each_shared_task_is_solved_in_five_calculi_or_says_why_not() {
    let ran = calculi(&["compare", "--format", "json"]);
    assert_eq!(ran.status, 0);
    let rows = rows(ran.json());
    assert!(rows.len() >= 50);
    for task in rows.chunk_by(|row, next| row["task"] == next["task"]) {
        let solved: Vec<&Value> = task.iter().map(|row| &row["calculus"]).collect();
        assert_eq!(solved, ["phi", "overlay", "ei", "lambda-amp", "superoop"]);
    }
    for row in rows {
        assert_eq!(row["as_expected"] == true, row["remark"].is_null(), "{row}");
    }
}

#[test]
fn open_recursion_gives_seven_everywhere() {
    let rows = rows(calculi(&["compare", "open-recursion", "--format", "json"]).json());
    let answers: Vec<&Value> = rows.iter().map(|row| &row["observations"]).collect();
    assert_eq!(answers, [&json!(["7"]); 5]);
}

#[test]
fn changing_a_program_changes_its_cell_and_fails_its_test() {
    let [.., program] = (examples().into_iter())
        .find(|[path, ..]| path.ends_with("open-recursion/phi.phi"))
        .unwrap();
    for (five, answer, status) in [("5", "7", 0), ("6", "8", 1)] {
        let task = folder(&[
            ("mine/README.md", "Call f.\n\nExpected: 7\n"),
            (
                "mine/a.phi",
                &program.replace("φ ↦ 5", &format!("φ ↦ {five}")),
            ),
        ]);
        let compared = in_folder(&task, &["compare", "mine", "--format", "json"]);
        assert_eq!(compared.status, status);
        assert_eq!(rows(compared.json())[0]["answer"], answer);
        assert_eq!(in_folder(&task, &["test", "mine"]).status, status);
    }
}

#[test]
fn a_size_is_the_tokens_of_the_whole_program() {
    let task = folder(&[
        ("mine/a.lam", "one := 1 -- three tokens\none"),
        ("mine/b.mls", "let one = 1\none"),
    ]);
    let rows = rows(in_folder(&task, &["compare", "mine", "--format", "json"]).json());
    assert_eq!([&rows[0]["size"], &rows[1]["size"]], [4, 5]);
}

#[test]
fn a_statement_stays_text_in_each_format() {
    let task = folder(&[
        ("mine/README.md", r"Is <b>a_1</b> | \end{x}?"),
        ("mine/a.lam", "1"),
    ]);
    let escaped = [
        ("html", "&lt;b&gt;a_1", "<b>"),
        ("markdown", r"\<b\>a\_1\</b\> \|", "<b>"),
        ("latex", r"a\_1", r"\end{x}"),
    ];
    for (format, wanted, unwanted) in escaped {
        let out = in_folder(&task, &["compare", "mine", "--format", format]).out;
        assert!(out.contains(wanted) && !out.contains(unwanted), "{out}");
    }
}
