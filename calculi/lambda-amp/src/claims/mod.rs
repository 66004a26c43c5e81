//! What is claimed of λ& and of this implementation of it.

mod reduction;
mod types;
mod typing;

use calculi_core::claims::Claim;

use crate::conditions::{CLOSED_ARGUMENT, COVARIANCE, FROZEN_INDEX, INF, NORMAL_ARGUMENT};
use crate::generate::Signature::{Diamond, Extended, NoAtoms};
use crate::generate::{Case, TypeTuples};
use crate::strata::System;

pub(crate) fn all() -> Vec<Claim> {
    [about_types(), about_typing(), about_reduction()]
        .into_iter()
        .flatten()
        .collect()
}

fn about_types() -> Vec<Claim> {
    vec![
        Claim::new("lambda-amp.transitivity", TypeTuples::<3>, types::transitive)
            .states("Subtyping with no rule of transitivity is transitive.")
            .at("Theorem 3.4")
            .exhaustive_to(7)
            .random(5_000, 24),
        Claim::new("lambda-amp.inf", TypeTuples::<3>, types::inf_is_greatest)
            .states("Two types with a common subtype have a well-formed greatest one, and with a common supertype a least one.")
            .at("Section 3.2")
            .exhaustive_to(7)
            .random(5_000, 24),
        Claim::new("lambda-amp.least-branch", TypeTuples::<1>, types::least_branch_exists)
            .states("If any branch of a well-formed type takes an argument, exactly one is the least that does.")
            .at("Section 2")
            .needs(&INF)
            .exhaustive_to(10)
            .random(3_000, 24),
    ]
}

fn about_typing() -> Vec<Claim> {
    vec![
        Claim::new("lambda-amp.unique-types", Diamond, typing::has_one_type)
            .states("All the derivations for a term give one type, which is the checker's.")
            .at("Corollary 3.2")
            .exhaustive_to(8)
            .random(3_000, 30),
        Claim::new("lambda-amp.substitution", Diamond, typing::substitution_lowers_types)
            .states("Putting a term of a smaller type for a variable keeps the whole well typed, at a type no larger.")
            .at("Lemma 5.1")
            .needs(&COVARIANCE)
            .exhaustive_to(8)
            .random(3_000, 30),
        Claim::new("lambda-amp.subject-reduction", Diamond, typing::reduction_lowers_types)
            .states("Every reduct of a well-typed term is well typed, at a type no larger.")
            .at("Theorem 5.2")
            .needs(&COVARIANCE)
            .needs(&INF)
            .needs(&FROZEN_INDEX)
            .exhaustive_to(8)
            .random(60_000, 30),
        Claim::new("lambda-amp.extensions", Extended, typing::reduction_lowers_types)
            .states("Subject reduction holds with products, classes, numbers and fix.")
            .exhaustive_to(0)
            .random(1_500, 30),
        Claim::new("lambda-amp.records", Diamond, typing::record_rules_hold)
            .states("Encoded records have the usual rules of subtyping, typing and reduction.")
            .at("Section 4")
            .exhaustive_to(6)
            .random(1_000, 20),
        Claim::new("lambda-amp.uniform-types", NoAtoms, typing::uniform_types_suffice)
            .states("A well-typed term is in λ&⁻T if, in each type written in it, the branches have one rank.")
            .at("Example 7.2")
            .is_false()
            .exhaustive_to(8),
    ]
}

fn about_reduction() -> Vec<Claim> {
    let normalising = |id, system: System| {
        Claim::new(id, NoAtoms, move |case: &mut Case, trial| {
            reduction::strongly_normalising(case, system, trial)
        })
        .exhaustive_to(8)
        .random(2_000, 20)
        .fuel(300)
    };
    vec![
        Claim::new("lambda-amp.church-rosser", Diamond, reduction::confluent)
            .states("Any two reducts of a well-typed term have a common reduct.")
            .at("Section 6")
            .needs(&CLOSED_ARGUMENT)
            .needs(&NORMAL_ARGUMENT)
            .exhaustive_to(8)
            .random(1_500, 18),
        Claim::new("lambda-amp.weak-commutativity", Diamond, reduction::commutes_weakly)
            .states("After a β step and a β& step from one term, β& steps and β steps join the two results.")
            .at("Theorem 6.5")
            .exhaustive_to(8)
            .random(1_500, 20),
        normalising("lambda-amp.normalisation-subtyping", System::Ranked)
            .states("Every reduction ends in λ&⁻≤, where a subtype has no greater rank.")
            .at("Theorem 7.1, Example 7.2"),
        normalising("lambda-amp.normalisation-types", System::Uniform)
            .states("Every reduction ends in λ&⁻T, where the branches of a type have one rank.")
            .at("Theorem 7.1, Example 7.2"),
        normalising("lambda-amp.normalisation", System::Full)
            .states("Every reduction ends in the whole of λ&.")
            .at("denied in Section 7.1")
            .is_false()
            .random(100_000, 20),
        Claim::new("lambda-amp.engine", Extended, reduction::engine_agrees)
            .states("The engine reaches the normal form that normal order does.")
            .exhaustive_to(8)
            .random(3_000, 40)
            .fuel(200),
        Claim::new("lambda-amp.printing", Extended, reduction::printing_parses_back)
            .states("A printed term parses back to itself, with the same indices, at any width.")
            .exhaustive_to(4)
            .random(200, 30),
    ]
}
