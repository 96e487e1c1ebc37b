//! Every message of `--adversary malicious`, changed on its way. A party may fail, but must neither
//! panic nor give a wrong answer.
#![no_main]

use std::sync::LazyLock;
use yaogc::Function;

/// Every input feeds an AND, so a changed input is no way to another answer.
static FUNCTION: LazyLock<Function> = LazyLock::new(|| Function::builtin("max:u8").unwrap());

libfuzzer_sys::fuzz_target!(|script: &[u8]| {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build().unwrap();
    let outcomes = runtime.block_on(yaogc::internals::meddle(script, &FUNCTION, [107, 201]));
    for output in outcomes.into_iter().flatten() {
        assert_eq!(output.to_string(), "201");
    }
});
