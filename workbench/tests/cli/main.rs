//! The binary, tested from outside: one module a calculus or a topic, in one program so that it
//! links once.

mod expectations;
mod lambda;
mod support;
