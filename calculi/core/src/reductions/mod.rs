//! Reductions that a person wrote out, in the notation of Elsa, checked step by step.
//!
//! ```text
//! eval twice :
//!   (λx. x x) (λy. y)
//!   =β> (λy. y) (λy. y)
//!   =β> λy. y
//! ```
//!
//! Each term is loaded as a query in the file's scope, and [`Program::relate`] judges each arrow.
//! So this works in any calculus that has steps.
//!
//! [`Program::relate`]: crate::Program::relate

mod arrow;
mod chain;

pub use crate::syntax::reductions::strict_spans;

use rustc_hash::FxHashMap;

use crate::calculus::layout_of;
use crate::rewriting::{By, Relation};
use crate::syntax::reductions::{self, Block, find};
use crate::{About, Budget, Calculus, Diagnostic, Rule, Source, Sources, Span};
use arrow::Arrow;
use chain::{Chain, Scope};

/// One reduction, checked.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction {
    /// The name after `eval` or `conf`.
    pub name: String,
    /// Where that name is.
    pub span: Span,
    /// For each step up to the first wrong one: its rule, or else what kind of step it is.
    pub steps: Vec<String>,
    /// What is wrong with it. The code is `limit` if that is not known.
    pub fault: Option<Diagnostic>,
}

/// Where the parts of one reduction are written.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Parts {
    /// All of it, from its `eval` or `conf` on.
    pub whole: Span,
    /// Its name.
    pub name: Span,
    /// Its terms, which are one more than its arrows.
    pub terms: Vec<Span>,
    /// Its arrows.
    pub arrows: Vec<Span>,
}

/// The parts of each reduction of `source`, with nothing checked.
pub fn parts(calculus: &dyn Calculus, source: &Source) -> Vec<Parts> {
    let (blocks, text) = blocks_of(calculus, source);
    let parts = |block: Block| {
        let start = block.heading.start;
        let name = text[block.heading].split_whitespace().next();
        Parts {
            whole: source.span(block.range),
            name: source.span(start..start + name.map_or(0, str::len)),
            terms: block
                .terms
                .into_iter()
                .map(|term| source.span(term))
                .collect(),
            arrows: block
                .arrows
                .into_iter()
                .map(|arrow| source.span(arrow))
                .collect(),
        }
    };
    blocks.into_iter().map(parts).collect()
}

/// The rule that an arrow such as `=b>` or `<beta*=` names, if it names one.
pub fn rule_of(arrow: &str, about: &About) -> Option<&'static Rule> {
    arrow.strip_prefix(['=', '<'])?.strip_suffix(['>', '='])?;
    match Arrow::read(arrow, about).ok()?.relation {
        Relation::Step(By::Rule(rule)) | Relation::Steps(By::Rule(rule)) => Some(rule),
        _ => None,
    }
}

/// Checks the reductions of `source`, which is one of `sources`. Each step gets a budget like `budget`.
pub fn check(
    calculus: &dyn Calculus,
    sources: &Sources,
    source: &Source,
    budget: &Budget,
) -> Vec<Reduction> {
    let (blocks, text) = blocks_of(calculus, source);
    if blocks.is_empty() {
        return Vec::new();
    }
    let scope = Scope::of(calculus, sources, source, &blocks);
    let mut first_places = FxHashMap::default();
    let check = |block: &Block| {
        let heading = &text[block.heading.clone()];
        let name = heading.split_whitespace().next().unwrap_or_default();
        let span = source.span(block.heading.start..block.heading.start + name.len());
        let first = *first_places.entry(name).or_insert(span);
        let mut steps = Vec::new();
        let checked = match first == span {
            true => Chain::new(calculus, &scope, source, &text, block)
                .and_then(|mut chain| chain.check(&mut steps, budget)),
            false => Err(Diagnostic::error(
                "duplicate-label",
                format!("two reductions are called `{name}`"),
            )
            .label(first, "first given here")),
        };
        let placed = |mut fault: Diagnostic| {
            fault.span.get_or_insert(span);
            fault
        };
        Reduction {
            name: name.to_owned(),
            span,
            steps,
            fault: checked.err().map(placed),
        }
    };
    blocks.iter().map(check).collect()
}

/// Whether `source` has the heading or the arrow of a reduction, even of one too malformed to find.
pub fn is_attempted(calculus: &dyn Calculus, source: &Source) -> bool {
    let lex = |source: &Source| calculus.lex(source);
    reductions::is_attempted(source, calculus.about().dialect, &lex)
}

fn blocks_of(calculus: &dyn Calculus, source: &Source) -> (Vec<Block>, String) {
    let lex = |source: &Source| calculus.lex(source);
    find(
        source,
        calculus.about().dialect,
        &lex,
        layout_of(calculus, source),
    )
}
