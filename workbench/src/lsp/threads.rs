//! Work off the thread that reads messages.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, PoisonError};

/// That of a main thread, which is what the commands run on.
const STACK_BYTES: usize = 8 << 20;

type Work = Box<dyn FnOnce() + Send>;

/// Threads that do work in the order that it comes. They end once every clone is dropped.
#[derive(Clone)]
pub(super) struct Workers(Sender<Work>);

impl Workers {
    pub(super) fn new(count: usize) -> Self {
        let (sender, receiver) = channel::<Work>();
        let receiver = Arc::new(Mutex::new(receiver));
        for _ in 0..count {
            let receiver = receiver.clone();
            let next = move || {
                receiver
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .recv()
            };
            let thread = std::thread::Builder::new().stack_size(STACK_BYTES);
            let spawned = thread.spawn(move || {
                while let Ok(work) = next() {
                    // The panic has gone to standard error, and the next work may not meet it.
                    let _ = catch_unwind(AssertUnwindSafe(work));
                }
            });
            spawned.expect("a thread can be started");
        }
        Workers(sender)
    }

    pub(super) fn run(&self, work: impl FnOnce() + Send + 'static) {
        // The threads outlive every sender.
        let _ = self.0.send(Box::new(work));
    }
}
