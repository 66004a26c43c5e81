//! The language server and `--watch`, tested from outside.

mod client;
mod definitions;
mod diagnostics;
mod names;
mod neovim;
mod protocol;
mod rename;
mod support;
mod watch;
