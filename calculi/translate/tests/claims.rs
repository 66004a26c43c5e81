//! Every claim gets its expected verdict from a short seeded search.

#[test]
fn every_claim_has_its_expected_verdict() {
    for claim in calculi_translate::claims() {
        claim.assert_expected();
    }
}
