//! The binary, tested from outside: one module a calculus or a topic, in one program so that it
//! links once.

mod check;
mod docs;
mod ei;
mod every_calculus;
mod expectations;
mod exports;
mod fmt;
mod imports;
mod lambda;
mod lambda_amp;
mod lessons;
mod limits;
mod mark;
mod mixin;
mod options;
mod overlay;
mod papers;
mod phi;
mod reductions;
mod released;
mod repl;
mod rules;
mod saved_files;
mod serve;
mod showing;
mod site;
mod superoop;
mod support;
mod tasks;
mod translate;
