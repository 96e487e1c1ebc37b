//! Values, tables, CCSDS messages, schemas and trees.
#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    if let Some((&selector, text)) = data.split_first() {
        yaogc::internals::read_values(selector, text);
    }
});
