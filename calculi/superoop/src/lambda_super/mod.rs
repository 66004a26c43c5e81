//! λ^super, the explicitly typed core calculus of Section 3.
//!
//! A class is a stack of mixins. Each mixin says what it needs of `this` and of `super`, and the
//! class checks both, so a method may change its type on the way up the stack:
//!
//! ```text
//! mixin One { fun n: Int = 1 }
//! mixin Test { super: {n: Int}; fun n: Bool = super.n == 1 }
//! class C extends One, Test implements {n: Bool}
//! ```

mod calculus;
mod checker;
mod choices;
mod claims;
mod composition;
mod declarative;
mod elaborate;
mod engine;
mod erase;
mod generate;
mod library;
mod parser;
mod printer;
mod relation;
mod rules;
mod shrink;
mod subtyping;
mod syntax;
mod types;
mod typing;
mod value_typing;
mod values;

pub use calculus::LambdaSuper;
pub use library::{Checked, evaluate, print, read, type_of};
