//! Everything that a peer can send: frames, the handshake, terms, curve points, tables and results.
#![no_main]

use std::sync::LazyLock;
use yaogc::Function;

static FUNCTION: LazyLock<Function> = LazyLock::new(|| Function::builtin("add:u8").unwrap());

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Some((&selector, script)) = data.split_first() {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
        runtime.block_on(yaogc::internals::face_peer(selector, script, &FUNCTION));
    }
});
