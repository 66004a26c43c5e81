//! Yang's Overlay-Calculus: records, definitions and inheritance, observed and never reduced.
//!
//! `syntax` has the tree that a program is, `rules` the six equations of Section 3, and `engine`
//! the tabled solver that `run` uses. `mixin` reads and writes the author's file format.
//!
//! ```
//! use calculi_core::{Budget, Calculus, Settings, Sources};
//!
//! let sources = Sources::inline("a -> {x -> {}}, b -> {a, y -> {}}").with_query("b");
//! let mut program = calculi_overlay::Overlay.load(&sources, &Settings::default()).unwrap();
//! let evaluation = program.run(0, &mut Budget::default());
//! assert_eq!(evaluation.properties.unwrap(), ["x", "y"]);
//! ```

mod calculus;
mod claims;
mod convergence;
mod decode;
mod divergence;
mod elaborate;
mod engine;
mod explain;
mod generate;
mod inheritance;
mod mixin;
mod observe;
mod parser;
mod paths;
mod printer;
mod query;
mod rules;
mod scope;
mod syntax;
mod warnings;

pub use calculus::Overlay;
pub use convergence::converge;
pub use decode::decode;
pub use elaborate::read;
pub use engine::{Engine, evaluate};
pub use mixin::{Notation, print_mixin};
pub use paths::Path;
pub use printer::print;
pub use syntax::Tree;
