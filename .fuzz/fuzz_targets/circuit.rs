//! Circuit files: any that loads must load again once written out, with no more ANDs.
#![no_main]

use yaogc::{CircuitFormat, Function, FunctionOptions};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let mut options = FunctionOptions::default();
    options.cycles = Some(1 + file.len() % 2);
    // Programs have a target of their own.
    let is_program = file.windows(2).any(|pair| pair == b"fn");
    let mut written = [0; 1 << 16];
    let mut rest = &mut written[..];
    if !is_program
        && let Ok(function) = Function::from_bytes("fuzz", file, &options)
        && function.write(CircuitFormat::Bristol, &mut rest).is_ok()
    {
        let unused = rest.len();
        let again = Function::from_bytes(
            "again",
            &written[..written.len() - unused],
            &FunctionOptions::default(),
        );
        assert!(again.expect("what is written can be read").and_gates() <= function.and_gates());
    }
});
