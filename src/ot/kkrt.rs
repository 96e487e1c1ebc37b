//! A batch of oblivious PRFs (Kolesnikov, Kumaresan, Rosulek and Trieu, 2016), between semi-honest
//! parties. The receiver learns instance j at one point, and the sender can evaluate it at any.
//!
//! It is IKNP with 512 columns, and a codeword in each row in place of a repeated bit. The sender's
//! row is `t ^ (code & s)`, for the receiver's row t and its own secret s.

use super::base::COUNT;
use crate::crypto::transpose::transpose_into;
use crate::crypto::{Backend, Block, Prg, SecretBuffer};
use zeroize::Zeroizing;

/// How many sets of base OTs it takes.
pub const WIDTH: usize = 4;

/// The most instances in one message.
pub const MAX_BATCH: usize = 2048;

const STRIDE: usize = MAX_BATCH / 128 + 4;

pub type Row = [Block; WIDTH];

/// The rows of a matrix that has a PRG for each column.
struct Matrix {
    backend: Backend,
    streams: Vec<Prg>,
    columns: SecretBuffer,
}

impl Matrix {
    fn new(backend: Backend, keys: impl Iterator<Item = Block>) -> Self {
        let columns = SecretBuffer::zeros(COUNT * STRIDE);
        Self { backend, streams: keys.map(Prg::new).collect(), columns }
    }

    fn fill(&mut self, rows: &mut [Row]) {
        for (field, streams) in self.streams.chunks_exact_mut(COUNT).enumerate() {
            for (stream, column) in streams.iter_mut().zip(self.columns.chunks_exact_mut(STRIDE)) {
                stream.fill(&mut column[..rows.len().div_ceil(128)]);
            }
            transpose_into(self.backend, &self.columns, STRIDE, rows, field);
        }
    }
}

/// XORs an instance's output into `words`. The whole row is hashed at once, with the instance.
fn xor_output(key: &[u8; 32], instance: usize, row: &Row, words: &mut [u64]) {
    let mut hasher = blake3::Hasher::new_keyed(key);
    hasher.update(&(instance as u64).to_le_bytes()).update(bytemuck::bytes_of(row));
    let mut output = hasher.finalize_xof();
    for words in words.chunks_mut(8) {
        let mut block = [0u64; 8];
        output.fill(bytemuck::bytes_of_mut(&mut block));
        words.iter_mut().zip(block).for_each(|(word, pad)| *word ^= pad);
    }
}

pub struct Sender {
    hash_key: [u8; 32],
    secret: Zeroizing<Row>,
    matrix: Matrix,
    rows: SecretBuffer,
}

impl Sender {
    /// `keys` are those that the bits of `secret` chose. `hash_key` is public.
    pub fn new(
        backend: Backend,
        hash_key: [u8; 32],
        secret: Row,
        keys: &[Block],
        instances: usize,
    ) -> Self {
        Self {
            hash_key,
            secret: secret.into(),
            matrix: Matrix::new(backend, keys.iter().copied()),
            rows: SecretBuffer::with_capacity(WIDTH * instances),
        }
    }

    /// Takes the receiver's next message.
    pub fn extend(&mut self, message: &[u8]) {
        let start = self.rows.len();
        self.rows.resize(start + message.len() / Block::BYTES, Block::ZERO);
        self.matrix.fill(self.rows[start..].as_chunks_mut().0);
        let sent = message.chunks_exact(Block::BYTES).zip(self.secret.iter().cycle());
        for (block, (sent, secret)) in self.rows[start..].iter_mut().zip(sent) {
            block.0 ^= Block::read(sent).0 & secret.0;
        }
    }

    /// XORs into `words` what an instance gives at the point that has this codeword.
    pub fn xor_output(&self, instance: usize, code: &Row, words: &mut [u64]) {
        let own = &self.rows[WIDTH * instance..][..WIDTH];
        let row = std::array::from_fn(|i| Block(own[i].0 ^ (code[i].0 & self.secret[i].0)));
        xor_output(&self.hash_key, instance, &row, words);
    }
}

pub struct Receiver {
    hash_key: [u8; 32],
    matrices: [Matrix; 2],
    instances: usize,
}

impl Receiver {
    /// `keys` are both keys of each base OT, one after the other.
    pub fn new(backend: Backend, hash_key: [u8; 32], keys: &[Block]) -> Self {
        let matrix = |choice| Matrix::new(backend, keys.iter().copied().skip(choice).step_by(2));
        Self { hash_key, matrices: [matrix(0), matrix(1)], instances: 0 }
    }

    /// Turns the codewords of the next instances, from 1 to [`MAX_BATCH`] of them, into the message
    /// for the sender. Their outputs are XORed into equal parts of `words`.
    pub fn extend(&mut self, codes: &mut [Row], words: &mut [u64]) {
        let mut pads = SecretBuffer::<Block>::zeros(WIDTH * codes.len());
        // The receiver's own rows come last, and stay.
        for matrix in self.matrices.iter_mut().rev() {
            matrix.fill(pads.as_chunks_mut().0);
            codes
                .as_flattened_mut()
                .iter_mut()
                .zip(pads.iter())
                .for_each(|(code, &pad)| *code ^= pad);
        }
        let outputs = words.chunks_exact_mut(words.len() / codes.len());
        for (row, words) in pads.as_chunks().0.iter().zip(outputs) {
            xor_output(&self.hash_key, self.instances, row, words);
            self.instances += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_parties_agree_at_the_chosen_point_of_each_instance_and_nowhere_else() {
        let mut prg = Prg::new(Block(3));
        let mut keys = [Block::ZERO; 2 * WIDTH * COUNT];
        let mut secret = Row::default();
        prg.fill(&mut keys);
        prg.fill(&mut secret);
        let choice = |i: usize| (secret[i / COUNT].0 >> (i % COUNT) & 1) as usize;
        let chosen: Vec<_> = (0..WIDTH * COUNT).map(|i| keys[2 * i + choice(i)]).collect();
        for backend in Backend::available() {
            let mut sender = Sender::new(backend, [1; 32], secret, &chosen, 0);
            let mut receiver = Receiver::new(Backend::Portable, [1; 32], &keys);
            for count in [2, 129, MAX_BATCH] {
                let first = receiver.instances;
                let mut codes = vec![Row::default(); count];
                prg.fill(codes.as_flattened_mut());
                let mut message = codes.clone();
                let mut outputs = vec![0; 9 * count];
                receiver.extend(&mut message, &mut outputs);
                sender.extend(bytemuck::cast_slice(&message));
                for (at, output) in outputs.chunks(9).enumerate() {
                    let [mut same, mut other] = [[0; 9]; 2];
                    sender.xor_output(first + at, &codes[at], &mut same);
                    sender.xor_output(first + at, &codes[(at + 1) % count], &mut other);
                    assert!(same == output && other.iter().zip(output).all(|(a, b)| a != b));
                    assert!(output[0] != output[8] && message[at] != codes[at]);
                }
            }
        }
    }
}
