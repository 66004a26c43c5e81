//! Every claim gets its expected verdict from a short seeded search.

use calculi_core::Calculus;

#[test]
fn every_claim_has_its_expected_verdict() {
    for claim in calculi_phi::Phi.claims() {
        claim.assert_thorough();
    }
}
