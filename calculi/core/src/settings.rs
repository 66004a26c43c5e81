//! What the user asked for, beyond the program itself.

use std::fmt;
use std::str::FromStr;

use crate::doc::escape;
use crate::{About, Diagnostic, Feature};

/// A kind of data that a result may encode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Encoding {
    /// A natural number.
    Nat,
    /// A boolean.
    Bool,
    /// An integer of either sign.
    Int,
    /// A string.
    String,
    /// A list of such data.
    List,
}

/// The bits of each character in an encoded string.
const BITS_PER_CHARACTER: usize = 21;

impl Encoding {
    /// The answer that a calculus's own integer gives.
    pub fn of_integer(self, number: impl Into<i128>) -> Option<String> {
        match (self, number.into()) {
            (Encoding::Nat, number @ 0..) | (Encoding::Int, number) => Some(number.to_string()),
            _ => None,
        }
    }

    /// The answer that a calculus's own string gives.
    pub fn of_string(self, text: &str) -> Option<String> {
        (self == Encoding::String).then(|| escape::quoted(text, '"'))
    }

    /// The answer in the bits of `λo i e. o (i (… e))`, where `i` is 1 and the outermost is first.
    ///
    /// An integer is in two's complement with its lowest bit first, so the last is its sign. A
    /// string has 21 bits for each code point, the lowest first.
    pub fn of_bits(self, bits: &[bool]) -> Option<String> {
        let number = |bits: &[bool], above: i128| {
            let push = |high: i128, &bit: &bool| high.checked_mul(2)?.checked_add(bit.into());
            bits.iter().rev().try_fold(above, push)
        };
        match self {
            Encoding::Int => self.of_integer(number(bits, -i128::from(*bits.last()?))?),
            Encoding::String if bits.len().is_multiple_of(BITS_PER_CHARACTER) => {
                let character = |bits| char::from_u32(number(bits, 0)?.try_into().ok()?);
                let text: Option<String> = bits.chunks(BITS_PER_CHARACTER).map(character).collect();
                self.of_string(&text?)
            }
            _ => None,
        }
    }

    /// The error for a result that encodes no such data.
    pub fn mismatch(self) -> Diagnostic {
        let data = match self {
            Encoding::Nat => "a natural number",
            Encoding::Bool => "a boolean",
            Encoding::Int => "an integer",
            Encoding::String => "a string",
            Encoding::List => "a list",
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
            "int" => Ok(Encoding::Int),
            "string" => Ok(Encoding::String),
            "list" => Ok(Encoding::List),
            _ => Err("the encodings are `nat`, `int`, `bool`, `string` and `list`".to_owned()),
        }
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(match self {
            Encoding::Nat => "nat",
            Encoding::Bool => "bool",
            Encoding::Int => "int",
            Encoding::String => "string",
            Encoding::List => "list",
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
    /// Give each document a second text, with the names of definitions: see [`Doc::folded`](crate::Doc::folded).
    pub folds: bool,
    /// Find the definitions that each result equals.
    pub finds_equals: bool,
    /// The queries are the terms of a written reduction, and may be states that only steps lead to.
    pub reads_states: bool,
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
