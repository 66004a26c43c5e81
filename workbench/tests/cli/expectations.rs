//! `calculi test`, and the corpus through it.

use std::fs;

use crate::support::calculi;

#[test]
fn the_corpus_meets_its_expectations() {
    let ran = calculi(&["test", "corpus"]);
    assert_eq!(ran.status, 0, "{}", ran.err);
}

#[test]
fn an_unmet_expectation_fails_until_it_is_blessed() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("sum.lam");
    let path = file.to_str().unwrap();
    let program = |sum: &str, omega: &str| {
        format!(
            "(\\m n f x. m f (n f x)) 2 2\r\n-- expect value --as nat: {sum}\r\n(\\x. x x) (\\x. x x) -- expect{omega}\r\n"
        )
    };
    fs::write(&file, program("5", "")).unwrap();

    let ran = calculi(&["test", path]);
    assert_eq!((ran.status, ran.out.as_str()), (1, "0 passed, 2 failed\n"));
    assert!(ran.err.contains("sum.lam:2:1"), "{}", ran.err);

    assert_eq!(calculi(&["test", path, "--bless"]).status, 0);
    assert_eq!(
        fs::read_to_string(&file).unwrap(),
        program("4", " diverges")
    );
    assert_eq!(calculi(&["test", path]).status, 0);
}

#[test]
fn an_expected_value_is_compared_up_to_renaming_but_is_not_evaluated() {
    let folder = tempfile::tempdir().unwrap();
    let text = "\\x. x\n-- expect value: \\y. y\n-- expect value: (\\z. z) (\\y. y)\n";
    fs::write(folder.path().join("id.lam"), text).unwrap();
    let ran = calculi(&["test", folder.path().to_str().unwrap()]);
    assert_eq!(ran.out, "1 passed, 1 failed\n");
}

#[test]
fn testing_nothing_is_not_a_pass() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("id.lam"), "\\x. x").unwrap();
    assert_eq!(
        calculi(&["test", folder.path().to_str().unwrap()]).status,
        2
    );
}
