//! The programmer's table.

use super::band::{Solver, Table};
use super::hashes::Hashes;
use super::sizes::{KeyedAmounts, Sizes};
use crate::crypto::{Prg, SecretBuffer};
use crate::ot::kkrt::Row;

/// Gives the table, and for each bin its tag and then the masks of the amounts. With the PRF's
/// output, a key in one of its bins opens the tag, and its amounts less the masks.
///
/// Every word of every bin has a mask of its own. Were one bare, or shared, the placer could tell a
/// match from noise.
pub fn program(
    hashes: &Hashes,
    sizes: &Sizes,
    own: &KeyedAmounts,
    xor_prf: impl Fn(usize, &Row, &mut [u64]),
    random: &mut Prg,
) -> Option<(Table, SecretBuffer<u64>)> {
    let words = sizes.cell_words();
    let mut of_bins = SecretBuffer::zeros(sizes.bins() * words);
    random.fill_words(&mut of_bins);
    let mut solver = Solver::new(sizes.cells(), words, random);
    let mut value = SecretBuffer::<u64>::zeros(words);
    for (key, amounts) in own.each(words - 1) {
        let code = hashes.code(key);
        for bin in hashes.bins(key) {
            value.copy_from_slice(&of_bins[bin * words..][..words]);
            for (mask, amount) in value[1..].iter_mut().zip(amounts) {
                *mask = amount.wrapping_sub(*mask);
            }
            xor_prf(bin, &code, &mut value);
            solver.insert(hashes.band(bin, key), &mut value)?;
        }
    }
    Some((solver.solve(), of_bins))
}
