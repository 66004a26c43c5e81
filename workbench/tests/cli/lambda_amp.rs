//! The commands on λ&.

use serde_json::Value;

use crate::support::{calculi, json_on, on};

const POINTS: &str = "corpus/lambda-amp/points.amp";
const DOUBLE: &str = "corpus/lambda-amp/double.amp";

fn value(program: &str) -> Value {
    json_on("run", "lambda-amp", program, &[])["results"][0]["value"].clone()
}

fn errors(program: &str) -> String {
    let ran = on("run", "lambda-amp", program, &[]);
    assert_eq!(ran.status, 1, "{ran:?}");
    ran.err
}

#[test]
fn a_trace_explains_the_selection_under_both_bindings() {
    let call = ["trace", POINTS, "--at", r"(\q : 2DPoint. Norm @ q) p"];
    let selection = |chosen: &str, candidates: &str| {
        format!(
            "--   static type: 2DPoint\n--   run-time type: 3DPoint\n\
             --   candidates: {candidates}\n--   chosen: {chosen} → Real\n"
        )
    };
    let late = calculi(&call).out;
    assert!(
        late.contains(&selection("3DPoint", "2DPoint → Real, 3DPoint → Real")),
        "{late}"
    );
    let early = calculi(&[&call[..], &["--with", "early-binding"]].concat()).out;
    assert!(
        early.contains(&selection("2DPoint", "2DPoint → Real")),
        "{early}"
    );
}

#[test]
fn type_reports_the_rank_and_the_subsystems() {
    let notes = |rank, by_subtyping, by_types| {
        format!(
            "--   rank: {rank}\n--   stratified by subtyping: {by_subtyping}\n--   stratified by types: {by_types}\n"
        )
    };
    let typed = |file, term| calculi(&["type", file, "--at", term]).out;
    assert_eq!(
        typed(DOUBLE, "Double @ Double"),
        format!("{{}}\n{}", notes(0, "no", "no"))
    );
    assert!(typed(POINTS, "Norm").ends_with(&notes(1, "yes", "yes")));
    // Branches of ranks 1 and 2, with no subtyping between ranks.
    assert!(
        typed(POINTS, r"(\x : Int. 1) & (\f : Int -> Int. 2)").ends_with(&notes(2, "yes", "no"))
    );
}

#[test]
fn ill_formed_overloading_is_explained() {
    let program = "type A\ntype B <= A\ntype C <= A\ntype D <= B, C\nconst a : A\nconst b : B\n\
        (\\x : A. b) & (\\x : B. a)\n\
        (\\x : B. b) & (\\x : C. b)\n\
        ((\\x : B. b) & (\\x : Int. b)) @ a\n\
        (eps & \\x : A. a) · a\n";
    insta::assert_snapshot!(errors(program));
}

#[test]
fn bad_declarations_are_refused() {
    assert!(errors("type A <= B\ntype B <= C\ntype C <= A\n1").contains("`A` ≤ `B` ≤ `C` ≤ `A`"));
    assert!(errors("type A\ntype B\ntype C <= A, B\ntype D <= A, B\n1").contains("not-a-lattice"));
    assert!(errors("type A =. {x : Int}\ntype B <= A =. {x : Real}\n1").contains("infeasible"));
    let inherits_twice = "class A methods m = 1;; endclass\nclass B methods m = 2;; endclass\nclass C is A, B endclass\n1";
    assert!(errors(inherits_twice).contains("both take `C`"));
    let binary = "class A methods eq = \\o : Likeself. true;; interface eq : Likeself -> Bool endclass\nclass B is A endclass\n1";
    assert!(errors(binary).contains("covariance"));
}

#[test]
fn a_derivation_shows_each_rule() {
    let program = r"(eps & \x : Real. x) @ 1";
    insta::assert_snapshot!(on("type", "lambda-amp", program, &["--derivation"]).out);
}

#[test]
fn the_compiled_classes_are_a_program_with_the_same_result() {
    let term = "Erase @ {x = 3; y = 5; z = 12}^3DPoint";
    let compiled = calculi(&[
        "run",
        "corpus/lambda-amp/classes.amp",
        "--show",
        "compiled",
        "--at",
        term,
    ])
    .out;
    assert!(
        !compiled.contains("class") && compiled.contains("Erase :="),
        "{compiled}"
    );
    assert_eq!(value(&compiled), "⟨x = 0; y = 5; z = 12⟩^3DPoint");
}

#[test]
fn messages_may_send_each_other() {
    let program = "class N state n : Int
        methods Even = if self.n = 0 then true else Odd @ (Less @ self);;
                Odd = if self.n = 0 then false else Even @ (Less @ self);;
                Less = n <- self.n - 1;;
        interface Even : Bool; Odd : Bool
        endclass\nEven @ {n = 1001}^N";
    assert_eq!(value(program), "false");
}

#[test]
fn the_order_is_a_graph() {
    let program = "type A\ntype B <= A\ntype C <= A\ntype D <= B, C\n1";
    let graph = &json_on("graph", "lambda-amp", program, &["--kind", "order"])["results"][0];
    assert_eq!(graph["nodes"].as_array().unwrap().len(), 4);
    assert_eq!(graph["edges"].as_array().unwrap().len(), 4);
}

#[test]
fn a_large_hierarchy_selects_the_nearest_branch() {
    // A binary tree of 1,000 classes. Only the even ones have a branch, and 999 is below 499, 249 and 124.
    let types: String = (1..1000)
        .map(|n| format!("type C{n} <= C{}\n", (n - 1) / 2))
        .collect();
    let branches: String = (0..1000)
        .step_by(2)
        .map(|n| format!(" & (\\x : C{n}. {n})"))
        .collect();
    let program = format!("type C0\n{types}const c : C999\n(\\x : C0. (eps{branches}) @ x) c");
    assert_eq!(value(&program), "124");
}

#[test]
fn deep_programs_do_not_overflow_the_stack() {
    assert_eq!(value(&format!("0{}", " + 1".repeat(20_000))), "20000");
    let sum = r"(fix f : Int -> Int. \n : Int. if n = 0 then 0 else n + f (n - 1)) 50000";
    assert_eq!(value(sum), "1250025000");
}

#[test]
fn a_mistake_deep_inside_branches_is_found_at_once_and_in_its_place() {
    let opening = r"(\x : Int. eps & (\y : Int. f & ";
    let program = format!("{}1 + + 2{}", opening.repeat(60), "))".repeat(60));
    let error = &json_on("run", "lambda-amp", &program, &[])["diagnostics"][0];
    assert_eq!(error["column"], 60 * opening.len() + 5);
    assert_eq!(error["message"], "expected a term, found `+`");
}
