//! The binary, tested from outside: one module a calculus or a topic, in one program so that it
//! links once.

mod check;
mod ei;
mod expectations;
mod lambda;
mod lambda_amp;
mod mixin;
mod overlay;
mod phi;
mod superoop;
mod support;
mod translate;
