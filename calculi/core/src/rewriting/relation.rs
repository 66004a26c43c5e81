//! What a person may claim of two terms.

use crate::Rule;

/// Which steps may be taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum By {
    /// Any that the calculus allows.
    AnyRule,
    /// Those of this rule, at any place.
    Rule(&'static Rule),
    /// That of the program's strategy.
    Strategy,
}

/// How one term leads to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    /// They differ at most in their bound names.
    Same,
    /// In one step.
    Step(By),
    /// In any number of steps, none too.
    Steps(By),
    /// The second is the result of the first.
    Result,
    /// The second takes no step, whatever the first is.
    Halts(By),
}

/// Why a [`Relation`] holds.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Justification {
    /// The rule, if it is one step.
    pub rule: Option<&'static Rule>,
    /// Whether a bound name has changed on the way.
    pub renames: bool,
}
