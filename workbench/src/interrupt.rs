//! Ctrl-C: it ends the command, but never in the middle of replacing a file.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

use calculi_core::Cancel;

/// The status that a shell gives to a command that SIGINT ended.
pub(crate) const INTERRUPTED: i32 = 130;

static POSTPONED: Mutex<()> = Mutex::new(());
static REDIRECTED: OnceLock<Cancel> = OnceLock::new();

#[cfg(not(target_family = "wasm"))]
pub(crate) fn install() {
    use std::io::{IsTerminal, Write};

    // If there can be no handler, Ctrl-C still ends the process.
    let _ = ctrlc::set_handler(|| match REDIRECTED.get() {
        Some(cancel) if !cancel.is_cancelled() => cancel.cancel(),
        _ => {
            let _between_files = postpone();
            if std::io::stderr().is_terminal() {
                // Wipes the progress bar.
                let _ = write!(std::io::stderr(), "\r\x1b[K");
            }
            std::process::exit(INTERRUPTED)
        }
    });
}

/// From now on Ctrl-C sets `cancel`. Only a second one, while that is still set, ends the process.
pub(crate) fn redirect(cancel: Cancel) {
    REDIRECTED.get_or_init(|| cancel);
}

/// Ctrl-C waits while this is held.
pub(crate) fn postpone() -> MutexGuard<'static, ()> {
    POSTPONED.lock().unwrap_or_else(PoisonError::into_inner)
}
