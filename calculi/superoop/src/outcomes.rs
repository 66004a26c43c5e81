//! The endings that both systems report alike.

use calculi_core::{Diagnostic, Limit, Span};

/// The error for arithmetic that leaves the 64-bit integers.
pub(crate) fn overflow(left: i64, operator: &str, right: i64) -> Diagnostic {
    let message = format!("{left} {operator} {right} does not fit in a 64-bit integer");
    Diagnostic::error("overflow", message)
}

/// The error for a declaration whose check met a limit, since loading has no other outcome.
pub(crate) fn unchecked(limit: Limit, span: Span) -> Diagnostic {
    let cause = match limit {
        Limit::Time(time) => format!("it takes more than {time:?}"),
        other => other.to_string(),
    };
    Diagnostic::error("too-large", format!("this could not be checked: {cause}")).at(span)
}

/// `count` with `noun`, in the plural if need be.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
