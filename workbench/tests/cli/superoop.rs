//! The commands on λ^super and on SuperOOP's surface language.

mod checking;
mod explaining;
mod reading;

use crate::support::{calculi, json_on, on};

const LANGUAGE: &str = "\
class Lit(n: Int)
class Neg[T](e: T)
mixin Base { fun eval(e) = if e is Lit(n) then n }
mixin Negation { fun eval(override Neg(e)) = 0 - this.eval(e) }
module Small extends Base
";

fn first_code(calculus: &str, program: &str) -> String {
    let document = json_on("run", calculus, program, &[]);
    let code = document["diagnostics"][0]["code"].as_str();
    code.unwrap_or("none").to_owned()
}

/// The code of a program's first error, or else its last value.
fn answer(program: &str) -> String {
    let document = json_on("run", "superoop", program, &[]);
    let mut diagnostics = document["diagnostics"].as_array().unwrap().iter();
    let error = diagnostics.find(|diagnostic| diagnostic["severity"] == "error");
    let last = document["results"].as_array().and_then(|all| all.last());
    let found = error
        .map(|error| &error["code"])
        .or(last.map(|last| &last["value"]));
    found
        .and_then(|text| text.as_str())
        .unwrap_or("none")
        .to_owned()
}

/// Each program, after `shared`, gives its value or is refused with its code.
fn expect_answers(shared: &str, cases: &[(&str, &str)]) {
    for (program, expected) in cases {
        assert_eq!(
            answer(&format!("{shared}\n{program}")),
            *expected,
            "{program}"
        );
    }
}

#[test]
fn an_error_shows_the_value_and_the_mixin_that_refuses_it() {
    let program = format!("{LANGUAGE}let negative = Neg(Lit(1))\nSmall.eval(negative)\n");
    let ran = on("run", "superoop", &program, &[]);
    assert_eq!(ran.status, 1);
    insta::assert_snapshot!(ran.err);
}

#[test]
fn a_stated_signature_must_be_neither_stronger_nor_weaker() {
    for (argument, code) in [
        ("Lit", "none"),
        ("Lit | Neg[Lit]", "wrong-signature"),
        ("Lit & {k: Int}", "wrong-signature"),
    ] {
        let program = format!("{LANGUAGE}mixin Base: {{eval: ({argument}) -> Int}}\n0");
        assert_eq!(first_code("superoop", &program), code, "{argument}");
    }
}

#[test]
fn each_fault_of_a_surface_program_has_its_code() {
    let cases = [
        (
            "mixin M { fun a = super.a }\nclass C extends M",
            "super-requirement",
        ),
        (
            "mixin M { fun a = this.b }\nclass C extends M",
            "this-requirement",
        ),
        (
            "interface I { a: Int }\nclass C implements I",
            "unimplemented",
        ),
        (
            "class P { fun a: Int = 1 }\nclass C extends P { fun a = true }",
            "bad-override",
        ),
        (
            "class P[out T](v: T) { fun f(x: T) = 0 }\nclass C extends P[Int](1) { fun f(x) = x + 1 }",
            "variance",
        ),
        ("class C[out T](f: T -> Int)", "variance"),
        ("type T = T | Int", "unguarded-type"),
        ("class A extends B\nclass B extends A", "cyclic-inheritance"),
        ("mixin M\nfun f(x: M) = x", "wrong-kind"),
        ("fun f(x) = if x > 0 then 1", "missing-else"),
        ("{a: 1}.b", "no-member"),
        ("9223372036854775807 + 1", "overflow"),
        ("1 % 0", "division-by-zero"),
    ];
    for (program, code) in cases {
        assert_eq!(first_code("superoop", program), code, "{program}");
    }
}

#[test]
fn each_fault_of_a_core_program_has_its_code() {
    let cases = [
        (r"(\x: Int. x) true", "type-mismatch"),
        ("1 2", "not-a-function"),
        ("this", "outside-mixin"),
        ("mixin M { fun a: Object = super }", "bare-super"),
        (
            "interface I { a: Int }\ninterface J extends I { a: Bool }",
            "bad-refinement",
        ),
        ("class C implements { a: Int }", "unimplemented"),
        ("interface I extends I", "cyclic-inheritance"),
        ("class C\n\\x: C. x", "wrong-kind"),
        ("class C(a: Int)\nnew C()", "arity"),
    ];
    for (program, code) in cases {
        assert_eq!(first_code("lambda-super", program), code, "{program}");
    }
}

#[test]
fn indentation_tells_which_if_owns_an_else() {
    let inner = "fun f(x, y) = if x is\n  0 then\n    if y is 0 then 1\n    else 2\nf(0, 5)";
    assert!(on("run", "superoop", inner, &[]).out.starts_with("2\n"));
    let outer = "fun f(x, y) = if x is\n  0 then\n    if y is 0 then 1\n  else 2\nf(5, 0)";
    assert!(on("run", "superoop", outer, &[]).out.starts_with("2\n"));
}

#[test]
fn a_printed_method_runs_as_the_method_does() {
    let surface = format!("{LANGUAGE}module Big extends Base, Negation\n");
    let core = "mixin A { fun f(x: Int): Int = x + 1 }\nmixin B { super: {f: Int -> Int}; fun f(x: Int): Int = 2 * super.f x }\nclass C extends A, B implements {f: Int -> Int}\n";
    let cases = [
        ("superoop", &*surface, "Big.eval", "Neg(Lit(4))", "-4"),
        ("lambda-super", core, "new C().f", "4", "10"),
    ];
    for (calculus, program, method, argument, answer) in cases {
        let value = |term: &str| {
            let document = json_on("run", calculus, &format!("{program}{term}"), &[]);
            document["results"][0]["value"].as_str().unwrap().to_owned()
        };
        assert_eq!(value(&format!("({})({argument})", value(method))), answer);
    }
}

#[test]
fn a_derivation_uses_the_declarative_rules() {
    let ran = on(
        "type",
        "lambda-super",
        r"\x: Int & Bool & Str. x + 1",
        &["--derivation"],
    );
    for rule in ["[T-Abs]", "[T-Sub]", "[S-Trans]", "[S-AndL]"] {
        assert!(ran.out.contains(rule), "{ran:?}");
    }
}

#[test]
fn the_graph_numbers_mixins_from_the_right() {
    let ran = calculi(&[
        "graph",
        "corpus/lambda-super/lookup.sup",
        "--at",
        "0",
        "--format",
        "dot",
    ]);
    assert!(
        ran.out.contains("mixin 3") && ran.out.contains("implements"),
        "{ran:?}"
    );
}

#[test]
fn equality_is_of_values() {
    let equal =
        |left, right| calculi(&["equal", "corpus/superoop/variants.mls", left, right]).status;
    assert_eq!(equal("grow(1)", "Fork(Leaf(1), Leaf(1))"), 0);
    assert_eq!(equal("{a: 1, b: x => x}", "{b: y => y, a: 1}"), 0);
    assert_eq!(equal("grow(1)", "grow(2)"), 1);
}

#[test]
fn a_loop_is_proved_to_diverge() {
    let document = json_on("run", "superoop", "(x => x(x))(x => x(x))", &[]);
    assert_eq!(document["results"][0]["status"], "diverges");
}

#[test]
fn the_papers_own_system_has_neither_of_our_rules() {
    let code = |program: &str, rule: &str| {
        let document = json_on("run", "lambda-super", program, &["--without", rule]);
        document["diagnostics"][0]["code"]
            .as_str()
            .unwrap_or("none")
            .to_owned()
    };
    let overloaded = |needed| format!(r"\f: (Int -> Int) & (Int -> Str). (\x: {needed}. 0) (f 1)");
    let wider = r"\r: {a: Int; b: Int}. (\s: {a: Int}. 0) r";
    assert_eq!(first_code("lambda-super", &overloaded("Int & Str")), "none");
    assert_eq!(code(&overloaded("Int & Str"), "t-and"), "type-mismatch");
    // Either type alone is derivable, though there is no least one.
    assert_eq!(code(&overloaded("Int"), "t-and"), "none");
    assert_eq!(code(&overloaded("Str"), "t-and"), "none");
    assert_eq!(first_code("lambda-super", wider), "none");
    assert_eq!(code(wider, "s-unnamed"), "type-mismatch");
    assert_eq!(
        code(r"\r: {a: Int} & {b: Int}. (\s: {a: Int}. 0) r", "s-unnamed"),
        "none"
    );
}

#[test]
fn every_error_rule_of_figure_10_is_listed() {
    let listed = calculi(&["rules", "lambda-super"]).out;
    for rule in ["E-ErrVar", "E-ErrSuperAccess3", "E-ErrProp", "E-KillProp"] {
        assert!(listed.contains(rule), "{rule}");
    }
}

#[test]
fn the_time_limit_covers_declarations() {
    let link = |n| {
        format!(
            "class C{n}() extends C{} {{ fun m = {n}; fun of{n}(x: C0): C0 = C{n}() }}\n",
            n - 1
        )
    };
    let chain: String = (1..20_000).map(link).collect();
    let program = format!("class C0() {{ fun m: Int = 0 }}\n{chain}");
    let ran = on("type", "superoop", &program, &["--timeout", "0.2"]);
    assert_eq!(ran.status, 3, "{}", ran.err);
}

#[test]
fn a_member_hides_a_parameter_in_a_mixin_as_in_a_class() {
    let body = "(p: Int) { let p = p + 1; fun f = p }";
    let shared = format!("class C{body}\nmixin M{body}\nclass D extends M(1)\n");
    expect_answers(&shared, &[("C(1).f", "2"), ("D().f", "2"), ("D().p", "2")]);
}

#[test]
fn a_last_else_sees_a_let_among_the_cases_above_it() {
    let shared = "\
module A
module B
module C
let y = 100
fun f(x) = if x is
  A then y
  let y = 2
  B then y + 1
  else y
";
    expect_answers(shared, &[("f(A)", "100"), ("f(B)", "3"), ("f(C)", "2")]);
}
