//! What every calculus of the workbench shares.
//!
//! A calculus implements [`Calculus`], which loads [`Sources`] into a [`Program`]. If it is a
//! rewriting system, it keeps its terms in a [`TermGraph`], states its rules as a
//! [`Rewriting`](rewriting::Rewriting), and gets running, tracing and graphs from
//! [`TermProgram`](rewriting::TermProgram). Its theorems are [`Claim`](claims::Claim)s.
//!
//! Nothing here prints: results are [`Doc`]s and [`Diagnostic`]s, which the caller renders.
//!
//! ```
//! use calculi_core::{Doc, doc, doc::Style, syntax::symbols::ARROW};
//!
//! let arrow = doc![Doc::text("A "), &ARROW, Doc::line(), Doc::text("B")].nest().group();
//! assert_eq!(arrow.to_string(), "A → B");
//! assert_eq!(arrow.render(Style::text().ascii(true).width(4)), "A ->\n  B");
//! ```

mod budget;
mod calculus;
pub mod claims;
pub mod clock;
pub mod deadline;
mod derivation;
mod diagnostic;
pub mod doc;
mod evaluation;
mod graph;
mod guarded;
pub mod heap;
mod imports;
pub mod limits;
mod memo;
pub mod names;
mod program;
pub mod reductions;
pub mod rewriting;
mod rule;
mod settings;
mod source;
pub mod stack;
pub mod syntax;
mod terms;

pub use budget::{Budget, Cancel, Coverage, Limit};
pub use calculus::{About, Calculus, Effect, Feature};
pub use derivation::{Derivation, judgement};
pub use diagnostic::{Diagnostic, Severity, nearest};
pub use doc::{Doc, counted};
pub use evaluation::{Evaluation, Outcome};
pub use graph::{Graph, Vertex, VertexKind};
pub use guarded::guarded;
pub use imports::{FileReader, tidied};
pub use memo::Memo;
pub use names::Name;
pub use program::{Equality, Observer, Program, TraceStep, Typing};
pub use rule::Rule;
pub use settings::{Encoding, Settings};
pub use source::{Import, Location, Source, Sources, Span, is_stray_byte};
pub use terms::{Id, Indexed, Node, TermGraph};
