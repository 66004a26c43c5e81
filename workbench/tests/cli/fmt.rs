//! `fmt`.

use crate::support::{examples, folder, in_folder, on};

#[test]
fn symbols_spaces_and_indentation_are_tidied_and_comments_stay() {
    let untidy =
        "\n\n-- a -> b\np:=[ x->?,y->^0.x,   -- why\n        z -> [\n@->$1.x ] ]  \n\n\n\np";
    let tidy = "-- a -> b\np := ⟦x ↦ ∅, y ↦ ρ⁰.x,   -- why\n  z ↦ ⟦\n    φ ↦ π₁.x⟧⟧\n\np\n";
    assert_eq!(on("fmt", "phi", untidy, &[]).out, tidy);
    assert_eq!(
        on("fmt", "phi", "⟦φ ↦ ρ¹²⟧", &["--ascii"]).out,
        "[@ -> ^12]\n"
    );
}

#[test]
fn every_example_keeps_its_results_in_both_spellings_and_is_then_tidy() {
    let examples = examples();
    let files = folder(
        &examples
            .iter()
            .map(|[path, _, text]| (path.as_str(), text.as_str()))
            .collect::<Vec<_>>(),
    );
    let tested = in_folder(&files, &["test"]).out;
    for spelling in [&["--ascii"][..], &[]] {
        // The examples of syntax errors are refused, and stay as they are.
        in_folder(&files, &[&["fmt", "corpus"], spelling].concat());
        assert_eq!(
            in_folder(&files, &[&["fmt", "corpus", "--check"], spelling].concat()).out,
            ""
        );
        let ran = in_folder(&files, &["test"]);
        assert_eq!((ran.status, &ran.out), (0, &tested), "{}", ran.err);
    }
}

#[test]
fn a_file_keeps_its_encoding_and_one_that_does_not_parse_is_left_alone() {
    let files = folder(&[
        ("bad.lam", "\\x .  (x"),
        ("good.lam", "\u{feff}id:=\\x. x\r\nid\r\n"),
    ]);
    assert_eq!(in_folder(&files, &["fmt", "good.lam", "--check"]).status, 1);
    assert_eq!(in_folder(&files, &["fmt", "."]).status, 1);
    let read = |name| std::fs::read_to_string(files.path().join(name)).unwrap();
    assert_eq!(read("bad.lam"), "\\x .  (x");
    assert_eq!(read("good.lam"), "\u{feff}id := λx. x\r\nid\r\n");
    assert_eq!(std::fs::read_dir(files.path()).unwrap().count(), 2);
}
