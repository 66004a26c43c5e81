//! The engines keep to their budgets.

use calculi_core::{Budget, Calculus, Settings, Sources};

#[test]
fn a_long_run_of_lambda_i_keeps_few_nodes() {
    let twice = |n| format!("f{n} := \\x : Int. f{m} (f{m} x)\n", m = n - 1);
    let doublings: String = (1..=16).map(twice).collect();
    let sources = Sources::inline(&format!("f0 := \\x : Int. x + 1\n{doublings}f16 0"));
    let mut program = calculi_ei::LambdaI
        .load(&sources, &Settings::default())
        .unwrap();
    let mut budget = Budget::of_steps(u64::MAX).with_nodes(100_000);
    let evaluation = program.run(0, &mut budget);
    assert_eq!(evaluation.value.unwrap().to_string(), "65536");
}
