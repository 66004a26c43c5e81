//! One file a subcommand.

pub(crate) mod ask;
pub(crate) mod check;
pub(crate) mod compare;
#[cfg(not(target_family = "wasm"))]
pub(crate) mod completions;
pub(crate) mod equal;
pub(crate) mod examples;
pub(crate) mod fmt;
pub(crate) mod graph;
#[cfg(not(target_family = "wasm"))]
pub(crate) mod lsp;
#[cfg(not(target_family = "wasm"))]
pub(crate) mod mark;
#[cfg(not(target_family = "wasm"))]
pub(crate) mod repl;
mod results;
pub(crate) mod rules;
pub(crate) mod run;
#[cfg(not(target_family = "wasm"))]
pub(crate) mod serve;
#[cfg(not(target_family = "wasm"))]
pub(crate) mod site;
pub(crate) mod test;
pub(crate) mod trace;
pub(crate) mod translate;
pub(crate) mod typing;
