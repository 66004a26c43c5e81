//! The engine keeps to its budget.

use calculi_core::{Budget, Calculus, Settings, Sources};

#[test]
fn a_remembered_result_that_contains_its_own_term_uses_up_fuel() {
    for text in [
        r"fix x : {}. eps & (\y : Int. (x, (\z : {}. z) x))",
        r"fix f : {Int -> Int}. eps & (\y : Int. f @ y)",
    ] {
        let loaded =
            calculi_lambda_amp::LambdaAmp.load(&Sources::inline(text), &Settings::default());
        let outcome = loaded
            .unwrap()
            .run(0, &mut Budget::of_steps(10_000))
            .outcome;
        assert_eq!(outcome.status(), "diverges", "{text}");
    }
}
