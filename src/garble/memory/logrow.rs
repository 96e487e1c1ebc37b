//! A lookup in a table that the garbler knows: logrow (Heath, Kolesnikov and Ng, 2024).
//!
//! The evaluator sees the index as colours, x, which the garbler's permute bits have shifted. It gets
//! the whole table, shifted likewise and masked, and multiplies that by the one-hot of x. Level l
//! adds a mask in two halves, by bit l of the row, of which the evaluator can expand only its own.
//! So every other row has a mask that it lacks, and row x has s. It takes the garbling hash and
//! AES-CTR as a PRG.

use super::planes::Planes;
use super::tools::{Channel, Tools, copy_of, repeated, xor_into};
use crate::Result;
use crate::crypto::{Block, SecretBuffer, mask_of};

/// The half of a level's mask that a label opens, and the labels of its entry at x under a pad.
fn half(
    tools: &mut Tools,
    hashes: &[Block],
    key_gate: u64,
    level: usize,
    hot: &[Block],
) -> (Planes, SecretBuffer) {
    let (&key, pad) = hashes.split_last().expect("the key comes last");
    let mut mask = Planes::zeros(level, pad.len());
    tools.oracle.expand(key, key_gate, &mut mask.words);
    let mut entry = copy_of(pad);
    mask.add_dot(tools.backend, hot, &mut entry);
    (mask, entry)
}

/// The `width` wires of the entry at `index`. Only the garbler has the `table`.
pub async fn look_up(
    tools: &mut Tools,
    channel: &mut impl Channel,
    index: &[Block],
    width: usize,
    table: Option<Planes>,
) -> Result<SecretBuffer> {
    let colours = index.iter().rev().fold(0, |bits, label| bits << 1 | usize::from(label.colour()));
    let delta = tools.one();
    let mut hot = SecretBuffer::zeros((1 << index.len()).max(4));
    hot[0] = delta;
    let mut result = SecretBuffer::zeros(width);
    let mut masks = Planes::zeros(0, width);
    for (level, &label) in index.iter().enumerate() {
        // The garbler's label of colour 0, or the one that the evaluator holds.
        let wire = label ^ delta.times(label.colour());
        let key_gate = tools.hash(&repeated(&[wire], width + 1)) + width as u64;
        let [hashes, opposites] = [&tools.hashes, &tools.opposites].map(SecretBuffer::clone);
        let (mut mask, entry) = half(tools, &hashes, key_gate, level, &hot);
        xor_into(&mut result, &entry);
        let mut difference = entry;
        if tools.is_garbler() {
            let (mut other_mask, other_entry) = half(tools, &opposites, key_gate, level, &hot);
            xor_into(&mut difference, &other_entry);
            mask.xor_with(&masks);
            other_mask.xor_with(&masks);
            masks = Planes::joined(&[mask, other_mask]);
        }
        channel.carry_blocks(&mut difference).await?;
        for (result, sent) in result.iter_mut().zip(difference.iter()) {
            *result ^= sent.times(wire.colour());
        }
        tools.grow_one_hot(channel, &mut hot, (level, wire), colours).await?;
    }

    let mut masked = table.unwrap_or_else(|| Planes::zeros(index.len(), width));
    if tools.is_garbler() {
        for (bit, label) in index.iter().enumerate() {
            masked.flip_index_bit(bit, label.colour());
        }
        masked.xor_with(&masks);
        let mut secret = SecretBuffer::zeros(2);
        tools.oracle.draw_words(&mut secret);
        let used_bits = masked.used_bits();
        for (bit, (plane, result)) in masked.each_mut().zip(result.iter_mut()).enumerate() {
            let is_set = secret[bit / 64] >> (bit % 64) & 1 == 1;
            let mask = mask_of(is_set) & used_bits;
            plane.iter_mut().for_each(|word| *word ^= mask);
            *result ^= delta.times(is_set);
        }
    }
    let bytes = (1usize << index.len()).div_ceil(8);
    for plane in masked.each_mut() {
        channel.carry(&mut bytemuck::cast_slice_mut(plane)[..bytes]).await?;
    }
    masked.add_dot(tools.backend, &hot, &mut result);
    Ok(result)
}
