//! BLIF, AIGER and Yosys JSON: any that loads must load again once written out, with no more ANDs.
#![no_main]

use yaogc::{CircuitFormat, Function, FunctionOptions};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    // Verilog would start Yosys, and the other formats have targets of their own.
    if ![&b".m"[..], b".i", b"aag ", b"aig ", b"{"].iter().any(|start| file.starts_with(start)) {
        return;
    }
    let mut options = FunctionOptions::default();
    options.cycles = Some(1);
    let mut written = [0; 1 << 16];
    let mut rest = &mut written[..];
    if let Ok(function) = Function::from_bytes("fuzz", file, &options)
        && function.write(CircuitFormat::Blif, &mut rest).is_ok()
    {
        let unused = rest.len();
        let again = Function::from_bytes("again", &written[..written.len() - unused], &options);
        assert!(again.expect("what is written can be read").and_gates() <= function.and_gates());
    }
});
