//! What is claimed of λ& and of this implementation of it.

mod derivable;
mod reduction;
mod strata;
mod types;
mod typing;

use calculi_core::Limit;
use calculi_core::claims::{Claim, Finding, Trial};

use crate::conditions::{CLOSED_ARGUMENT, COVARIANCE, FROZEN_INDEX, INF, NORMAL_ARGUMENT};
use crate::generate::Signature::{Diamond, Extended, NoAtoms};
use crate::generate::{Case, TypeTuples};
use crate::strata::STRATIFICATION;
use crate::types::System;
use derivable::Discipline;

const FUNCTIONAL: [&str; 3] = ["Taut", "→Intro", "→Elim"];
const OVERLOADING: [&str; 3] = ["Tautε", "{}Intro", "{}Elim"];
const BETAS: [&str; 2] = ["β", "β&"];
const EXTENSIONS: [&str; 7] = [
    "β",
    "β&",
    "ext-π",
    "ext-δ",
    "ext-if",
    "ext-field",
    "ext-fix",
];

pub(crate) fn all() -> Vec<Claim> {
    [
        about_types(),
        about_typing(),
        about_reduction(),
        about_strata(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

fn about_types() -> Vec<Claim> {
    vec![
        Claim::new("lambda-amp.subtyping-algorithm", TypeTuples::<2>, derivable::subtyping)
            .states("In λ& and in each subsystem, the checker's subtyping decides what the rules derive.")
            .at("Section 3.1, Example 7.2")
            .exhaustive_to(7)
            .random(5_000, 24),
        Claim::new("lambda-amp.formation", TypeTuples::<1>, derivable::formation)
            .states("The checker accepts exactly the pretypes that meet conditions (a) to (c).")
            .at("Section 3.2")
            .exhaustive_to(8)
            .random(4_000, 24),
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
    let least = |id, discipline| {
        Claim::new(id, Diamond, move |case: &mut Case, trial| {
            derivable::least_type(case, discipline, trial)
        })
        .exercising(FUNCTIONAL)
        .exhaustive_to(8)
        .random(4_000, 30)
    };
    vec![
        least("lambda-amp.unique-types", Discipline::Unique)
            .states("All the derivations for a term give one type, which is the checker's. It rejects a term that has none.")
            .at("Corollary 3.2")
            .exercising(OVERLOADING),
        least("lambda-amp.subsumption-functional", Discipline::FunctionalSubsumption)
            .states("With no & and no •, a term's type is the least that the rules with subsumption give it, and it has none if they give none.")
            .at("Theorem 3.1")
            .random(4_000, 12),
        least("lambda-amp.subsumption", Discipline::Subsumption)
            .states("A term's type is the least that the rules with subsumption give it, and it has none if they give none.")
            .at("Theorem 3.3")
            .exercising(OVERLOADING),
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
            .exercising(BETAS).random(8_000, 30),
        Claim::new("lambda-amp.extensions", Extended, typing::reduction_lowers_types)
            .states("Subject reduction holds with products, classes, numbers and fix.")
            .exercising(EXTENSIONS).exhaustive_to(0).random(3_000, 30),
        Claim::new("lambda-amp.eta", Diamond, typing::eta_lowers_types)
            .states("η and η& undo an expansion, and subject reduction holds with them.")
            .exercising(["η", "η&"])
            .exhaustive_to(0)
            .random(14_000, 30),
        Claim::new("lambda-amp.records", Diamond, typing::record_rules_hold)
            .states("Encoded records have the usual rules of subtyping, typing and reduction.")
            .at("Section 4").exercising(BETAS)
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
    let substituting = |id, is_in_argument| {
        Claim::new(id, Diamond, move |case: &mut Case, trial| {
            reduction::substitution_keeps_steps(case, is_in_argument, trial)
        })
        .exercising(["β&"])
        .exhaustive_to(8)
        .random(10_000, 30)
    };
    let running = |id, test: fn(&mut Case, &mut Trial) -> Result<Finding, Limit>| {
        Claim::new(id, Extended, test)
            .exercising(EXTENSIONS)
            .exhaustive_to(7)
            .random(4_000, 40)
            .fuel(200)
    };
    vec![
        Claim::new("lambda-amp.church-rosser", Diamond, reduction::confluent)
            .states("Any two reducts of a well-typed term have a common reduct.")
            .at("Section 6")
            .needs(&CLOSED_ARGUMENT)
            .needs(&NORMAL_ARGUMENT)
            .exercising(BETAS)
            .exhaustive_to(8)
            .random(2_500, 18),
        substituting("lambda-amp.lemma-6.2", true)
            .states("If β& takes N to N′, then its steps take M[x := N] to M[x := N′].")
            .at("Lemma 6.2"),
        substituting("lambda-amp.lemma-6.3", false)
            .states("If one β& step takes M to M′, then one takes M[x := N] to M′[x := N].")
            .at("Lemma 6.3")
            .needs(&CLOSED_ARGUMENT),
        Claim::new("lambda-amp.weak-commutativity", Diamond, reduction::commutes_weakly)
            .states("After a β step and a β& step from one term, β& steps and β steps join the two results.")
            .at("Theorem 6.5")
            .exercising(BETAS)
            .exhaustive_to(8)
            .random(4_000, 20),
        running("lambda-amp.progress", reduction::progress)
            .states("The normal form of a well-typed term holds no closed application, selection or operation."),
        running("lambda-amp.call-by-value", reduction::by_value)
            .states("Call by value evaluates an argument before β, and leaves no step outside a λ."),
        running("lambda-amp.engine", reduction::engine_agrees)
            .states("The engine reaches the normal form that normal order does.")
            .exhaustive_to(8),
        Claim::new("lambda-amp.printing", Extended, reduction::printing_parses_back)
            .states("A printed term parses back to itself, with the same indices, at any width.")
            .exhaustive_to(5)
            .random(1_400, 20),
    ]
}

fn about_strata() -> Vec<Claim> {
    let searched = |claim: Claim| claim.exhaustive_to(8).random(3_000, 20).fuel(300);
    let normalising = |id, relation| {
        searched(Claim::new(id, NoAtoms, move |case: &mut Case, trial| {
            strata::strongly_normalising(case, relation, trial)
        }))
    };
    let closed = |id, system| {
        let test = move |case: &mut Case, trial: &mut Trial| {
            strata::is_closed_under_reduction(case, system, trial)
        };
        searched(Claim::new(id, NoAtoms, test))
            .at("Example 7.2")
            .exercising(BETAS)
    };
    vec![
        normalising("lambda-amp.normalisation-subtyping", (System::Ranked, strata::ordinary))
            .states("Every reduction ends in λ&⁻≤, where a subtype has no greater rank.")
            .at("Theorem 7.1, Example 7.2")
            .needs(&STRATIFICATION)
            .exercising(BETAS),
        normalising("lambda-amp.normalisation-types", (System::Uniform, strata::ordinary))
            .states("Every reduction ends in λ&⁻T, where the branches of a type have one rank.")
            .at("Theorem 7.1, Example 7.2")
            .needs(&STRATIFICATION)
            .exercising(BETAS),
        normalising("lambda-amp.normalisation-unconditional", (System::Ranked, strata::unconditional))
            .states("In λ&⁻≤, every reduction ends even if β& never waits, and goes to any branch that takes the argument.")
            .at("Theorem 7.12, with Corollary 7.10")
            .needs(&STRATIFICATION)
            .exercising(BETAS),
        normalising("lambda-amp.normalisation", (System::Full, strata::ordinary))
            .states("Every reduction ends in the whole of λ&.")
            .at("denied in Section 7.1")
            .is_false(),
        closed("lambda-amp.closure-subtyping", System::Ranked).states("Every reduct of a term of λ&⁻≤ is in λ&⁻≤."),
        closed("lambda-amp.closure-types", System::Uniform).states("Every reduct of a term of λ&⁻T is in λ&⁻T."),
        searched(Claim::new("lambda-amp.ranks", NoAtoms, strata::arguments_rank_lower))
            .states("In each subsystem, the type U of an argument has a smaller rank than the type T of its function.")
            .at("Example 7.2")
            .needs(&STRATIFICATION),
    ]
}
