//! The side conditions that can be dropped, and the rule that can be added.

use calculi_core::{Effect, Feature, Settings};

pub(crate) static MERGE_CONTEXT: Feature = Feature::new(
    "merge-context",
    "A ∗ Γ: the left branch of a dependent merge is disjoint from the context",
);
/// The side condition that the branches of a merge are disjoint.
pub static MERGE_BRANCHES: Feature = Feature::new(
    "merge-branches",
    "A ∗ B: the two branches of a dependent merge are disjoint",
);
pub(crate) static ABS_CONTEXT: Feature = Feature::new(
    "abs-context",
    "Γ ∗ A: the input of an abstraction is disjoint from the context",
);
pub(crate) static TOP_LIKE: Feature = Feature::new(
    "top-like",
    "a closure that is cast to a top-like type becomes that type's generated value",
)
.with_effect(Effect::Reduction);
pub(crate) static MERGEV: Feature = Feature::new(
    "mergev",
    "the run-time rule that types a merge of consistent values, such as `1, 1`",
);

/// Which of them are in force.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Conditions {
    pub(crate) merge_context: bool,
    pub(crate) merge_branches: bool,
    pub(crate) abs_context: bool,
    pub(crate) top_like: bool,
    pub(crate) mergev: bool,
    /// Whether the name of a value stands for it with no box, so that what holds it is a value too.
    pub(crate) bare_values: bool,
}

impl Conditions {
    /// The rules for source programs.
    pub(crate) const SOURCE: Conditions = Conditions {
        merge_context: true,
        merge_branches: true,
        abs_context: true,
        top_like: true,
        mergev: false,
        bare_values: false,
    };

    /// Accepts whatever any other choice does.
    pub(crate) const LENIENT: Conditions = Conditions {
        merge_context: false,
        merge_branches: false,
        abs_context: false,
        top_like: true,
        mergev: true,
        bare_values: true,
    };

    pub(crate) fn new(settings: &Settings) -> Self {
        Conditions {
            merge_context: settings.keeps(&MERGE_CONTEXT),
            merge_branches: settings.keeps(&MERGE_BRANCHES),
            abs_context: settings.keeps(&ABS_CONTEXT),
            top_like: settings.keeps(&TOP_LIKE),
            // The terms of a written reduction are those of a run.
            mergev: settings.enables(&MERGEV) || settings.reads_states,
            bare_values: settings.enables(&MERGEV),
        }
    }

    /// The same, for the terms that arise during a run.
    pub(crate) fn at_run_time(self) -> Self {
        Conditions {
            mergev: true,
            bare_values: true,
            ..self
        }
    }
}
