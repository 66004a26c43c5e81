//! Every claim gets its expected verdict from a short seeded search.

use calculi_core::claims::Claim;

#[test]
fn every_claim_has_its_expected_verdict() {
    for claim in calculi_translate::claims() {
        claim.assert_thorough();
    }
}

/// A translation of ours lists its rules.
#[test]
fn each_of_our_translations_has_a_condition_and_its_rules_in_the_manual() {
    let page = include_str!("../../../docs/translations.md");
    for translation in calculi_translate::ALL {
        let rules = translation.rules();
        let is_soundness = |claim: &&Claim| claim.id.ends_with(".soundness") && !rules.is_empty();
        let claims = translation.claims();
        let Some(claim) = claims.iter().find(is_soundness) else {
            assert!(rules.is_empty());
            continue;
        };
        assert!(!claim.needs.is_empty(), "{}", claim.id);
        for rule in rules {
            assert!(
                page.contains(&format!("| {} |", rule.name)),
                "{}",
                rule.name
            );
        }
    }
}
