//! Every claim gets its expected verdict from a short seeded search.

use calculi_core::Calculus;

#[test]
fn every_claim_of_lambda_super_has_its_expected_verdict() {
    for claim in calculi_superoop::LambdaSuper.claims() {
        claim.assert_thorough();
    }
}

#[test]
fn every_claim_of_the_surface_language_has_its_expected_verdict() {
    for claim in calculi_superoop::SuperOop.claims() {
        claim.assert_thorough();
    }
}
