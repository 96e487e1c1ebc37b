//! Correlated OT extension (Ishai, Kilian, Nissim and Petrank, 2003, with the savings of Asharov,
//! Lindell, Schneider and Zohner, 2013).
//!
//! For each choice bit r, the sender gets a row q and the receiver `q ^ r * delta`. The sender is
//! the base OTs' receiver, and its choices there are the bits of `delta`. There is no consistency
//! check: a receiver that deviates can learn bits of `delta`.

use super::base::COUNT;
use crate::bits::Bits;
use crate::crypto::transpose::transpose;
use crate::crypto::{Backend, Block, Prg, SecretBuffer, mask_of};
use zeroize::Zeroizing;

/// The most transfers in one message.
pub const MAX_BATCH: usize = 8192;

/// Blocks from one column to the next. Not a power of two, or all would share a few cache sets.
const STRIDE: usize = MAX_BATCH / 128 + 4;

/// The size of the message for `transfers` transfers.
pub fn column_bytes(transfers: usize) -> usize {
    transfers.next_multiple_of(128) * Block::BYTES
}

pub struct ExtensionSender {
    backend: Backend,
    delta: Zeroizing<Block>,
    streams: Vec<Prg>,
    columns: SecretBuffer,
}

impl ExtensionSender {
    /// `keys` are those that the bits of `delta` chose.
    pub fn new(backend: Backend, delta: Block, keys: &[Block]) -> Self {
        let streams = keys.iter().map(|&key| Prg::new(key)).collect();
        Self {
            backend,
            delta: Zeroizing::new(delta),
            streams,
            columns: SecretBuffer::zeros(COUNT * STRIDE),
        }
    }

    /// Fills `rows`, from 1 to [`MAX_BATCH`] of them, from the receiver's message.
    pub fn extend(&mut self, message: &[u8], rows: &mut [Block]) {
        let blocks = rows.len().div_ceil(128);
        let columns = self.columns.chunks_exact_mut(STRIDE);
        for (i, ((stream, column), sent)) in
            self.streams.iter_mut().zip(columns).zip(message.chunks_exact(16 * blocks)).enumerate()
        {
            stream.fill(&mut column[..blocks]);
            let mask = mask_of(self.delta.0 >> i & 1 == 1) as u8;
            bytemuck::cast_slice_mut::<_, u8>(column)
                .iter_mut()
                .zip(sent)
                .for_each(|(byte, sent)| *byte ^= sent & mask);
        }
        transpose(self.backend, &self.columns, STRIDE, rows);
    }
}

pub struct ExtensionReceiver {
    backend: Backend,
    streams: Vec<[Prg; 2]>,
    columns: SecretBuffer,
}

impl ExtensionReceiver {
    /// `keys` are both keys of each base OT, one after the other.
    pub fn new(backend: Backend, keys: &[Block]) -> Self {
        let streams =
            keys.as_chunks().0.iter().map(|pair: &[Block; 2]| pair.map(Prg::new)).collect();
        Self { backend, streams, columns: SecretBuffer::zeros(COUNT * STRIDE) }
    }

    /// Fills `message` and `rows` for the choices from `first` on, from 1 to [`MAX_BATCH`] of them.
    pub fn extend(&mut self, choices: &Bits, first: usize, message: &mut [u8], rows: &mut [Block]) {
        let blocks = rows.len().div_ceil(128);
        let choices = Zeroizing::new(choices.slice(first..first + 128 * blocks).to_bytes());
        let mut second = SecretBuffer::zeros(blocks);
        let columns = self.columns.chunks_exact_mut(STRIDE);
        for (([zero, one], column), sent) in
            self.streams.iter_mut().zip(columns).zip(message.chunks_exact_mut(16 * blocks))
        {
            zero.fill(&mut column[..blocks]);
            one.fill(&mut second);
            let pads = bytemuck::cast_slice::<_, u8>(column)
                .iter()
                .zip(bytemuck::cast_slice::<_, u8>(&second));
            sent.iter_mut()
                .zip(choices.iter())
                .zip(pads)
                .for_each(|((sent, choice), (zero, one))| *sent = choice ^ zero ^ one);
        }
        transpose(self.backend, &self.columns, STRIDE, rows);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_differ_by_the_offset_where_chosen_and_never_repeat() {
        let mut prg = Prg::new(Block(8));
        let mut keys = [Block::ZERO; 2 * COUNT];
        prg.fill(&mut keys);
        let delta = prg.block();
        let chosen: Vec<_> =
            (0..COUNT).map(|i| keys[2 * i + (delta.0 >> i & 1) as usize]).collect();
        for backend in Backend::available() {
            let mut sender = ExtensionSender::new(backend, delta, &chosen);
            let mut receiver = ExtensionReceiver::new(Backend::Portable, &keys);
            let mut seen = std::collections::HashSet::new();
            for count in [1, 127, 128, 129, 1000, MAX_BATCH] {
                let choices = prg.bits(3 + count);
                let mut message = vec![0; column_bytes(count)];
                let (mut held, mut zeros) = (vec![Block::ZERO; count], vec![Block::ZERO; count]);
                receiver.extend(&choices, 3, &mut message, &mut held);
                sender.extend(&message, &mut zeros);
                assert!((0..count).all(|j| held[j] == zeros[j] ^ delta.times(choices.bit(3 + j))
                    && seen.insert(zeros[j].0)));
            }
        }
    }
}
