//! Input past the limits of `docs/limits.md` gets a refusal, and input within them a result.

use crate::support::{calculi, command, folder, in_folder, on};

const CALCULI: [&str; 8] = [
    "lambda",
    "phi",
    "overlay",
    "ei",
    "lambda-i",
    "lambda-amp",
    "lambda-super",
    "superoop",
];

#[test]
fn brackets_nested_past_the_limit_are_refused() {
    for calculus in CALCULI {
        let [open, close] = if calculus == "overlay" {
            ["{", "}"]
        } else {
            ["(", ")"]
        };
        let ran = on(
            "run",
            calculus,
            &format!("{}1{}", open.repeat(100_000), close.repeat(100_000)),
            &[],
        );
        assert!(
            ran.status == 3 && ran.err.contains("nest more than 50000 deep"),
            "{calculus}: {}",
            ran.err
        );
    }
}

#[test]
fn deep_terms_are_read_run_printed_and_dropped() {
    let nested = |open: &str, leaf: &str, close: &str| {
        format!("{}{leaf}{}", open.repeat(20_000), close.repeat(20_000))
    };
    let cases = [
        ("lambda", nested("f (", "x", ")")),
        ("lambda", format!("f{}", " x".repeat(100_000))),
        ("phi", nested("[a -> ", "^0", "]")),
        ("phi", format!("[a -> ^0]{}", ".a".repeat(100_000))),
        ("overlay", nested("a -> {", "^0", "}")),
        (
            "overlay",
            format!("a -> {{a -> a.this}}, b -> a{}\nb", ".a".repeat(100_000)),
        ),
    ];
    for (calculus, program) in cases {
        assert_eq!(
            on("run", calculus, &program, &[]).status,
            0,
            "{}",
            &program[..20]
        );
    }
}

#[test]
fn an_index_of_thirty_digits_is_refused() {
    let digits = "9".repeat(30);
    for (calculus, before) in [("lambda", r"\x. #"), ("phi", "^"), ("overlay", "a -> ^")] {
        let ran = on("run", calculus, &format!("{before}{digits}"), &[]);
        assert!(
            ran.status == 1 && ran.err.contains("above the limit"),
            "{ran:?}"
        );
    }
    for calculus in [
        "phi",
        "ei",
        "lambda-i",
        "lambda-amp",
        "lambda-super",
        "superoop",
    ] {
        assert_eq!(on("run", calculus, &digits, &[]).status, 1, "{calculus}");
    }
}

#[test]
fn a_shared_result_with_a_vast_text_is_not_printed_but_can_be_compared() {
    let doubled = r"60 (\t. pair t t) leaf";
    let objects: String = (1..=60)
        .map(|n| format!("t{n} := [l -> t{m}, r -> t{m}]\n", m = n - 1))
        .collect();
    for (calculus, program) in [
        ("lambda", doubled.to_owned()),
        ("phi", format!("t0 := []\n{objects}t60")),
    ] {
        let ran = on("run", calculus, &program, &[]);
        assert!(
            ran.status == 3 && ran.out.contains("too large to print"),
            "{ran:?}"
        );
    }
    assert_eq!(
        calculi(&["equal", doubled, r"30 (2 (\t. pair t t)) leaf"]).out,
        "equal\n"
    );
}

#[test]
fn a_result_too_deep_to_print_is_refused() {
    let objects = "interface L {}
class S(p: L) implements L
class N implements L
interface F { f: Int -> L }
mixin M { this: F; fun f(n: Int): L = if n == 0 then new N() else new S(this.f (n - 1)) }
class C extends M implements F
new C().f 260000";
    let tuples = "fun f(n) = if n == 0 then 0 else (n, f(n - 1))\nf(260000)";
    let cases = [
        ("lambda", "260000"),
        ("lambda-super", objects),
        ("superoop", tuples),
    ];
    for (calculus, program) in cases {
        let ran = on("run", calculus, program, &[]);
        assert!(
            ran.status == 3 && ran.out.contains("too large to print"),
            "{calculus}"
        );
    }
}

#[cfg(unix)]
#[test]
fn a_cycle_of_directory_links_is_refused() {
    let files = folder(&[("root/a/x.ovl", "y -> {}")]);
    std::os::unix::fs::symlink("..", files.path().join("root/a/up")).unwrap();
    for subcommand in ["run", "test", "fmt", "compare"] {
        let ran = in_folder(&files, &[subcommand, "root"]);
        assert!(
            ran.status == 2 && ran.err.contains("makes a cycle"),
            "{ran:?}"
        );
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly() {
    use std::process::Stdio;
    let mut trace = command(&["trace", "-e", "8 2"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    drop(trace.stdout.take());
    let output = trace.wait_with_output().unwrap();
    assert!(
        output.status.success() && output.stderr.is_empty(),
        "{output:?}"
    );
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_command_with_the_usual_status() {
    use std::io::Read;
    let endless = "started\n(10 (10 10)) (\\x. x) y";
    let mut run = command(&["run", "-e", endless, "--timeout", "3600"])
        .stdout(std::process::Stdio::piped())
        .spawn()
        .unwrap();
    run.stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut [0; 8])
        .unwrap();
    crate::support::interrupt(&run);
    assert_eq!(run.wait().unwrap().code(), Some(130));
}
