//! Source programs, through parsing, checking and lowering, and a small one through a run.
#![no_main]

use yaogc::{CircuitFormat, Function, FunctionOptions};

libfuzzer_sys::fuzz_target!(|source: &str| {
    if let Ok(function) = Function::from_bytes("fuzz.rs", source, &FunctionOptions::default())
        && function.and_gates() + function.xor_gates() < 5000
    {
        // It may be refused, as it is without inputs, but must not panic.
        let _ = function.write(CircuitFormat::Scd, std::io::sink());
    }
});
