//! The rule language: a calculus from one file of inference rules.
//!
//! [`Defined::read`] gives a [`Calculus`](calculi_core::Calculus) like any other, with a parser, a
//! printer, an engine, and a claim for each theorem. `docs/rule-language.md` is the reference.
//!
//! ```
//! use calculi_core::{Budget, Calculus, Settings, Source, Sources};
//! use calculi_rules::Defined;
//!
//! let rules = "
//! calculus sums
//! syntax
//!   n, m ::= integer
//!   e ::= n | e1 + e2   @left 1
//!   context E of e ::= [] | E + e | n + E
//! judgement e ~> e'   @output e'
//!   ------------------------ Add
//!   E[n + m] ~> E[add(n, m)]
//! programs
//!   term e
//!   step e ~> e'
//! ";
//! let sums = Defined::read(Source::new("sums.rules", rules), &|_, _| None).unwrap();
//! let mut program = sums.load(&Sources::inline("1 + (2 + 3)"), &Settings::default()).unwrap();
//! assert_eq!(program.run(0, &mut Budget::default()).value.unwrap().to_string(), "6");
//! ```
//!
//! A definition goes through these modules in order:
//!
//! | Module | Makes |
//! |---|---|
//! | `outline` | the sections of each file, as lines |
//! | `grammar`, `phrase` | the productions; a parser and a printer for them |
//! | `written` | each rule, parsed |
//! | `logic` | clauses, in which contexts, sequences and maps are relations |
//! | `compile` | an order for each clause's premises, and then instructions |
//! | `terms`, `engine` | the machine that runs them |
//! | `program`, `search` | what the commands ask; the cases of a theorem |
//! | `agreement` | the test of another implementation against the definition |
//! | `sketch`, `occurrences` | what an editor asks of a definition, and of a program |

mod agreement;
mod calculus;
mod compile;
mod definition;
mod engine;
mod explain;
mod figures;
mod grammar;
mod lexicon;
mod limits;
mod lint;
mod logic;
mod mutation;
mod occurrences;
mod outline;
mod phrase;
mod program;
mod search;
mod show;
mod sketch;
mod statics;
mod system;
mod terms;
mod written;

pub use agreement::{Agreement, Question};
pub use calculus::Defined;
pub use definition::Rejection;
pub use figures::{Figures, Inference, Nonterminal, Section};
pub use mutation::{Mutant, Mutation};
pub use occurrences::Occurrence;
pub use outline::Library;
pub use sketch::{Mark, Part, sketch};
