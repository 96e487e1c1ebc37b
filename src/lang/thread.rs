//! Parsing, checking and interpreting all recurse, so each runs on a thread with a deep stack.

use crate::Error;
use std::{io, thread};

/// Each recursion has a stated limit that fits in this.
const STACK_BYTES: usize = 64 << 20;

pub fn deep() -> thread::Builder {
    thread::Builder::new().name("yaogc-program".into()).stack_size(STACK_BYTES)
}

pub fn cannot_start(error: io::Error) -> Error {
    Error::circuit(format!("cannot start the compiler: {error}"))
        .hint("raise the limits on threads and memory")
}

pub fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> crate::Result<T> {
    thread::scope(|scope| {
        let worker = deep().spawn_scoped(scope, work).map_err(cannot_start)?;
        Ok(worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
