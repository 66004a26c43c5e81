//! What the user asked for, beyond the program itself.

use std::fmt;
use std::str::FromStr;

use crate::{About, Diagnostic, Feature};

/// A kind of data that a result may encode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// A natural number.
    Nat,
    /// A boolean.
    Bool,
}

impl Encoding {
    /// The error for a result that encodes no such data.
    pub fn mismatch(self) -> Diagnostic {
        let data = match self {
            Encoding::Nat => "a natural number",
            Encoding::Bool => "a boolean",
        };
        Diagnostic::error("not-encoded", format!("the result does not encode {data}"))
            .hint(format!("leave out `--as {self}` to see what it is"))
    }
}

impl FromStr for Encoding {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "nat" => Ok(Encoding::Nat),
            "bool" => Ok(Encoding::Bool),
            _ => Err("the encodings are `nat` and `bool`".to_owned()),
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Encoding::Nat => "nat",
            Encoding::Bool => "bool",
        })
    }
}

/// The choices that change how a program is checked, run or shown.
///
/// The names are those of the calculus's [`About`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Run the rules in this order, and not the engine.
    pub strategy: Option<String>,
    /// Decode the result.
    pub decode: Option<Encoding>,
    /// Show this view of each term in place of its value.
    pub view: Option<String>,
    /// How deep to show an infinite tree.
    pub depth: Option<usize>,
    /// Use the paper's abstract machine.
    pub machine: bool,
    /// Keep typing derivations.
    pub derivation: bool,
    /// The optional rules that are switched on.
    pub with: Vec<String>,
    /// The side conditions that are dropped.
    pub without: Vec<String>,
}

impl Settings {
    /// Whether the optional rule `variant` is on.
    pub fn enables(&self, variant: &Feature) -> bool {
        self.with.iter().any(|name| name == variant.name)
    }

    /// Whether the side condition is in force.
    pub fn keeps(&self, condition: &Feature) -> bool {
        self.without.iter().all(|name| name != condition.name)
    }

    /// Whether `view` was asked for.
    pub fn shows(&self, view: &Feature) -> bool {
        self.view.as_deref() == Some(view.name)
    }

    /// Whether `strategy` was asked for.
    pub fn follows(&self, strategy: &Feature) -> bool {
        self.strategy.as_deref() == Some(strategy.name)
    }

    /// Checks that the calculus knows every name in these settings.
    pub fn validate(&self, about: &About) -> Result<(), Diagnostic> {
        if self.machine && about.machine.is_none() {
            let message = format!("{} has no abstract machine", about.name);
            return Err(Diagnostic::unsupported(message));
        }
        let known = |kind: &str, names: &[String], features: &[&Feature]| {
            names
                .iter()
                .try_for_each(|name| about.require(kind, name, features))
        };
        known("strategy", self.strategy.as_slice(), about.strategies)?;
        known("view", self.view.as_slice(), about.views)?;
        known("optional rule", &self.with, about.variants)?;
        known("side condition", &self.without, about.conditions)
    }
}
