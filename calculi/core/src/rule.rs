//! An inference rule as the paper draws it.

/// A rule of a calculus. Traces, derivations, coverage and `calculi rules` all use its name.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rule {
    /// The paper's name for it.
    pub name: &'static str,
    /// What stands above the line, in Unicode.
    pub premises: &'static [&'static str],
    /// What stands below the line.
    pub conclusion: &'static str,
}

impl Rule {
    /// A rule, to be kept in a `static`.
    pub const fn new(
        name: &'static str,
        premises: &'static [&'static str],
        conclusion: &'static str,
    ) -> Self {
        Rule {
            name,
            premises,
            conclusion,
        }
    }
}
