//! Every claim gets its expected verdict from a short seeded search.

use calculi_core::Calculus;
use calculi_ei::{Ei, LambdaI};

#[test]
fn every_claim_has_its_expected_verdict() {
    for claim in Ei.claims().into_iter().chain(LambdaI.claims()) {
        claim.assert_thorough();
    }
}
