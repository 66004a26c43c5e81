//! The language of the paper's examples, with types inferred by algebraic subtyping.
//!
//! A mixin is typed with a variable for `this` and one for each `super.m`. The bounds that those
//! collect are its requirements, and a class ties the knot by constraining itself to meet them:
//!
//! ```text
//! mixin Size { fun size(t) = if t is Leaf then 1; Node(l, r) then this.size(l) + this.size(r) }
//!   // ∀ 'a. {this: {size: 'a → Int}, size: (Leaf | Node['a]) → Int}
//! class Trees extends Size
//!   // {size: (Leaf | Node['a] as 'a) → Int}
//! ```

mod annotations;
mod calculus;
mod claims;
mod composition;
mod declarations;
mod derivation;
mod elaborate;
mod engine;
mod equals;
mod erase;
mod errors;
mod generate;
mod hierarchy;
mod inference;
mod library;
mod lineage;
mod matching;
mod members;
mod operations;
mod parser;
mod primitives;
mod printer;
mod program;
mod rules;
mod signatures;
mod simplify;
mod substitution;
mod subtyping;
mod syntax;
mod table;
mod trail;
mod types;
mod typing;
mod values;

pub use calculus::SuperOop;
pub use library::{Checked, evaluate, print, read, type_of};
