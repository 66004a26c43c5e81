//! Definitions from outside the crate, in one program so that it links once.

mod agreements;
mod faults;
mod functions;
mod judgements;
mod notation;
mod support;
