//! The hard limits on input and output. `docs/limits.md` lists them for users.

use std::time::Duration;

/// The bytes of source text in one program.
pub const SOURCE_BYTES: usize = 32 << 20;

/// The files that one program imports.
pub const IMPORTED_FILES: usize = 1_000;

/// The tokens in one source file.
pub const TOKENS: usize = 4_000_000;

/// How deep brackets may nest in source text.
pub const NESTING: usize = 50_000;

/// The largest de Bruijn index that source text may hold.
pub const INDEX: u32 = 1_000_000;

/// The nodes of a term that is printed, counted as a tree.
pub const PRINTED_NODES: u32 = 2_500_000;

/// How deep a printed term may be. Each level takes some kilobytes of stack.
pub const PRINTED_DEPTH: u32 = 250_000;

/// The bytes that one trace or graph may print.
pub const OUTPUT_BYTES: usize = 64 << 20;

/// The nodes or cells that one evaluation may keep alive.
pub const LIVE_NODES: usize = 16_000_000;

/// The time that one evaluation gets unless the user says otherwise.
pub const TIME: Duration = Duration::from_secs(8);
