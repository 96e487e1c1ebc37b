//! Runs a program on slices of made-up lengths, to find its faults before the true ones are known.

use super::lower::CheckedFile;
use super::run::{self, Bindings, Piece};
use super::{digest, thread};
use crate::Result;
use crate::bits::Bits;
use crate::values::Type;

/// The second is tried only if the program panics on the first.
const LENGTHS: [usize; 2] = [4, 240];
const MAX_STEPS: u64 = 1 << 24;

/// Gives the digest of the source and the public value.
pub fn try_out(file: &CheckedFile, bindings: Bindings) -> Result<[u8; 32]> {
    for length in LENGTHS {
        let mut sized = bindings.clone();
        for (_, ty) in &mut sized.inputs {
            if let Type::Slice(element) = ty {
                *ty = Type::Array(element.clone(), length);
            }
        }
        let mut is_cut_short = false;
        let mut sink = |piece: Piece| {
            is_cut_short = piece.steps > MAX_STEPS;
            !is_cut_short
        };
        match thread::on_deep_stack(|| run::entry(&file.module, &sized, &mut sink).map(drop))? {
            Err(fault) if fault.may_depend_on_lengths() => {}
            Err(fault) if !is_cut_short => return Err(fault.render(&file.name, &file.text)),
            _ => break,
        }
    }
    let mut digest = blake3::Hasher::new();
    thread::on_deep_stack(|| digest::add_module(&mut digest, &file.module))?;
    digest.update(&bindings.public.as_ref().map(Bits::to_bytes).unwrap_or_default());
    Ok(digest.finalize().into())
}
