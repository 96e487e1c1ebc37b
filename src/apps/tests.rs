//! Looks at the memory that a secret leaves behind.

use super::conjunction::State;
use super::id3::Schema;
use super::id3::group::Group;
use crate::values::{Origin, Table};
use std::fs::File;
use std::os::unix::fs::FileExt;

/// Checks that `secret` is at `address` until `release` has run, and not after.
#[track_caller]
fn assert_wiped(address: usize, secret: [u8; 8], release: impl FnOnce()) {
    let memory = File::open("/proc/self/mem").unwrap();
    let is_there = || {
        let mut found = [0; 8];
        memory.read_exact_at(&mut found, address as u64).is_ok() && found == secret
    };
    assert!(is_there());
    release();
    assert!(!is_there());
}

#[test]
fn a_state_is_wiped() {
    let text = "CCSDS_OPM_VERS = 2.0; EPOCH = 2030-001T00:00:00; REF_FRAME = GCRF; \
                X = 1; Y = 2; Z = 3; X_DOT = 4; Y_DOT = 5; Z_DOT = 6; \
                CX_X = 7; CY_X = 0; CY_Y = 8; CZ_X = 0; CZ_Y = 0; CZ_Z = 9";
    for (part, secret) in [3e3f64, 6e3, 9e6].into_iter().enumerate() {
        let mut states = vec![State::read(&text.replace(';', "\n"), None).unwrap()];
        let State { position, velocity, covariance, .. } = &states[0];
        let address =
            std::ptr::from_ref([&position[2], &velocity[2], &covariance[2][2]][part]).addr();
        assert_wiped(address, secret.to_ne_bytes(), || states.clear());
    }
}

#[test]
fn counts_are_wiped() {
    // The counts that are looked at lie past the bytes that an allocator takes for its own use.
    let values = "[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]";
    let schema = format!(r#"{{"class": "c", "columns": {{"c": {values}, "a": ["x"]}}}}"#);
    let schema = Schema::parse(&schema).unwrap();
    let table = format!("c,a\n{}{}", "8,x\n".repeat(37), "9,x\n".repeat(59));
    let origin = Origin::stream(std::io::Cursor::new(table));
    let rows = schema.read(&mut Table::open(&origin, &Default::default()).unwrap()).unwrap();
    let group = Group::of_all(&schema, &rows);
    for counts in [group.class_counts(), group.class_counts_by_value(&[1])] {
        let address = counts[8..].as_ptr().addr();
        assert_wiped(address, bytemuck::cast([37u32, 59]), || drop(counts));
    }
}
