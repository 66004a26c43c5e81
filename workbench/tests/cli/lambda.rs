//! The commands on λ-terms.

use crate::support::{calculi, json_on, on};

const OMEGA: &str = r"(\x. x x) (\x. x x)";

#[test]
fn each_outcome_has_its_exit_status() {
    let cases = [
        (r"(\x. x) y", "value", 0),
        ("{a = x}.b", "stuck", 1),
        (OMEGA, "diverges", 1),
        (r"fix (\loop n. loop (s n)) z", "limit", 3),
    ];
    for (program, status, exit) in cases {
        let ran = on(
            "run",
            "lambda",
            program,
            &["--fuel", "2000", "--format", "json"],
        );
        assert_eq!(ran.json()["results"][0]["status"], status, "{program}");
        assert_eq!(ran.status, exit, "{program}");
    }
}

#[test]
fn one_run_reports_every_syntax_error() {
    let ran = on(
        "run",
        "lambda",
        "id := \\x x\nk := (\\x y. x\nr := {a = id, b}\n",
        &[],
    );
    assert_eq!(ran.status, 1);
    insta::assert_snapshot!(ran.err);
}

#[test]
fn an_item_goes_on_while_it_is_incomplete_or_indented() {
    let program = "let a = x;\nb = y\nin a\n  b\nf (u\nv)\n\\z.\nz";
    assert_eq!(
        on("run", "lambda", program, &[]).out,
        "x y\nf (u v)\nλz. z\n"
    );
}

#[test]
fn a_trace_shows_omega_at_once_and_names_the_cycle() {
    let ran = on("trace", "lambda", OMEGA, &[]);
    assert!(
        ran.out.starts_with("(λx. x x) (λx. x x)\n-- step 1: β\n"),
        "{ran:?}"
    );
    assert!(ran.out.contains("diverges: a cycle"), "{ran:?}");
}

#[test]
fn no_printed_step_captures() {
    // Each step is a program, and must still have the normal form z y z.
    let traced = json_on("trace", "lambda", r"(\x y. x y z) (\x. x y) z", &[]);
    let steps = traced["results"][0]["trace"].as_array().unwrap();
    assert_eq!(steps.len(), 3);
    for step in steps {
        let rerun = on("run", "lambda", step["term"].as_str().unwrap(), &[]);
        assert_eq!(rerun.out, "z y z\n");
    }
}

#[test]
fn the_output_says_which_form_it_reached() {
    let ran = on("run", "lambda", r"\a. (\b. b) a", &["--strategy", "name"]);
    assert_eq!(ran.out, "λa. (λb. b) a\n-- weak head normal form\n");
}

#[test]
fn a_reduction_graph_joins_both_orders() {
    let graph = json_on("graph", "lambda", r"(\x. f x) ((\y. y) z)", &[]);
    let graph = &graph["results"][0];
    assert_eq!(graph["nodes"].as_array().unwrap().len(), 4);
    assert_eq!(graph["edges"].as_array().unwrap().len(), 4);
    assert_eq!(graph["nodes"][3]["label"], "f z");
}

#[test]
fn equality_is_of_normal_forms() {
    let equal =
        |left, right| calculi(&["equal", "corpus/lambda/arithmetic.lam", left, right]).status;
    assert_eq!(equal("plus 2 2", "times 2 2"), 0);
    assert_eq!(equal("plus 2 3", "times 2 3"), 1);
}

#[test]
fn large_normal_forms_are_compared_without_a_false_answer() {
    let equal =
        |left, right| calculi(&["equal", "-e", r"times := \m n f. m (n f)", left, right]).status;
    assert_eq!(equal("times 400 500", "times 1000 200"), 0);
    assert_eq!(equal("times 400 500", "times 1000 201"), 1);
    assert_eq!(equal("times 400 500 f (x y)", "times 1000 200 f (x z)"), 1);
}

#[test]
fn a_cycle_that_starts_late_is_still_found() {
    let document = json_on(
        "run",
        "lambda",
        r"(4 10) (\x. x) ((\x. x x) (\x. x x))",
        &["--strategy", "normal"],
    );
    assert_eq!(document["results"][0]["status"], "diverges");
}

#[test]
fn each_command_that_reads_a_doubtful_program_warns_of_it() {
    let commands: [(&str, &[&str]); 5] = [
        ("run", &[]),
        ("trace", &[]),
        ("graph", &[]),
        ("compare", &[]),
        ("translate", &["--to", "phi"]),
    ];
    for (command, options) in commands {
        let ran = on(command, "lambda", "k := λa. a\nk := λa b. b\nk", options);
        assert_eq!(ran.err.matches("[redefinition]").count(), 1, "{ran:?}");
    }
}

#[test]
fn a_notation_reaches_arguments_and_translations() {
    let equal = |options: &[&str]| calculi(&[&["equal", "λab.a", "λxy.x"], options].concat());
    assert_eq!(equal(&["--notation", "letters"]).status, 0);
    assert_eq!(equal(&[]).status, 1);
    assert_eq!(equal(&["--notation", "greek"]).status, 2);

    let to_phi = ["--to", "phi", "--notation", "letters"];
    let letters = on("translate", "lambda", "λab.ba", &to_phi);
    let words = on("translate", "lambda", "λa b. b a", &to_phi[..2]);
    assert_eq!((letters.status, letters.out), (0, words.out));
}

#[test]
fn fmt_tidies_other_tools_spellings_and_keeps_their_comments() {
    let untidy = "# first (\nlet is-zero=\\n->n /* a */ p\nid≡^x.x\n";
    let tidy = "# first (\nlet is-zero = λn -> n /* a */ p\nid := λx.x\n";
    assert_eq!(on("fmt", "lambda", untidy, &[]).out, tidy);
    assert_eq!(on("fmt", "lambda", "k a=a;", &[]).out, "k a = a;\n");
}

#[test]
fn a_name_with_a_lambda_in_it_survives_translation() {
    let program = r"(\lambda : Int. \aλ : Int. aλ + lambda) 1 2";
    let ran = on("translate", "ei", program, &["--to", "lambda", "--verify"]);
    assert_eq!(ran.status, 0, "{ran:?}");
}

#[test]
fn applicative_order_takes_the_innermost_redex() {
    let applicative = ["--strategy", "applicative"];
    let traced = json_on(
        "trace",
        "lambda",
        r"(\x. (\y. y) x) ((\z. z) p)",
        &applicative,
    );
    let steps = traced["results"][0]["trace"].as_array().unwrap();
    assert_eq!(steps[1]["term"], "(λx. x) ((λz. z) p)");
    assert_eq!(steps[2]["term"], "(λx. x) p");

    let unused = format!(r"(\x. p) (\y. {OMEGA})");
    let ran = json_on("run", "lambda", &unused, &applicative);
    assert_eq!(ran["results"][0]["status"], "diverges");
}

#[test]
fn a_term_equals_its_s_and_k() {
    let sk = |term| on("run", "lambda", term, &["--show", "sk"]);
    assert!(sk(r"\x y. x").out.starts_with("K\n"));
    assert!(sk(r"\x y z. x z (y z)").out.starts_with("S\n"));
    // The textbook's B. With η, 1 would be S K K, which is not β-equal to it.
    assert!(sk(r"\f g x. f (g x)").out.starts_with("S (K S) K\n"));
    let image = on(
        "translate",
        "lambda",
        "2 3",
        &["--to", "sk", "--verify", "--as", "nat"],
    );
    assert_eq!(
        (
            image.status,
            &on("run", "lambda", &image.out, &["--as", "nat"]).out[..]
        ),
        (0, "9\n")
    );
    for term in [
        "1",
        "3",
        r"\a b c. c (p a) (\d. b d a)",
        r"fix (\f b. b p (f (\t u. t))) 0",
    ] {
        let image = sk(term).out;
        let ran = calculi(&["equal", "-e", "import \"prelude\"", term, &image]);
        assert!(ran.status == 0 && !image.contains('λ'), "{image} {ran:?}");
    }
    assert_eq!((sk("{a = p}").status, sk(r"\x. K").status), (1, 1));
}

#[test]
fn a_result_that_is_no_number_has_its_free_variable_named() {
    let ran = on("run", "lambda", "succ 2", &["--as", "nat"]);
    assert!(ran.err.contains("the free variable `succ`"), "{ran:?}");
}

#[test]
fn an_expectation_is_found_among_other_tools_spellings() {
    let definitions: String = (0..30).map(|n| format!("f{n} = x => x #é\n")).collect();
    let program = format!("{definitions}f0 p\n-- expect value: p\n# expect value: q\n");
    let ran = on("test", "lambda", &program, &[]);
    assert!(ran.out.contains("1 passed, 1 failed"), "{ran:?}");
}

#[test]
fn a_notation_reaches_the_prompt_and_a_class() {
    use crate::support::{command, finish, folder, in_folder};
    let files = folder(&[
        ("named.lam", "-- notation: letters\nK := λxy.x"),
        ("tests.lam", "Tpq\n-- expect value: p"),
        ("all/ann.lam", "T := λxy.x"),
    ]);
    for arguments in [
        &["repl", "named.lam"][..],
        &["repl", "--notation", "letters"],
    ] {
        let mut repl = command(arguments);
        repl.current_dir(files.path());
        let ran = finish(repl, "F := λxy.y\nFpq\n".as_bytes());
        assert_eq!((&ran.out[ran.out.len() - 2..], &ran.err[..]), ("q\n", ""));
    }
    let arguments = [
        "mark",
        "all",
        "--against",
        "tests.lam",
        "--notation",
        "letters",
        "--format",
        "json",
    ];
    assert_eq!(
        in_folder(&files, &arguments).json()["submissions"][0]["passed"],
        1
    );
    let tidy = on(
        "fmt",
        "lambda",
        "let 2x=\\f\\x f(f x) in 2x",
        &["--notation", "blc", "--ascii"],
    );
    assert_eq!(tidy.out, "let 2x = \\f\\x f(f x) in 2x\n");
}
