//! The binary, tested from outside: one module a calculus or a topic, in one program so that it
//! links once.

mod ei;
mod expectations;
mod lambda;
mod lambda_amp;
mod overlay;
mod phi;
mod superoop;
mod support;
