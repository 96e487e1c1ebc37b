//! Pass 2: authenticated half gates (Katz, Ranellucci, Rosulek and Wang, 2018).
//!
//! A wire has a masked value `m = value ^ mask`, and a label W for m = 0, with lsb(W) = 0. The
//! evaluator holds `X = W ^ m * D`, whose lsb is m. NOT changes the mask alone. AND number g of the
//! connection has the tweak i = 2g. With `J(v) = K_v ^ v_own * D`:
//!
//! ```text
//! garbler:    T0 = H(Wa, i) ^ H(Wa ^ D, i) ^ J(b)
//!             T1 = H(Wb, i+1) ^ H(Wb ^ D, i+1) ^ J(a) ^ Wa
//!             W = H(Wa, i) ^ H(Wb, i+1) ^ J(q);   p = lsb(W);   Wc = W ^ p;   sends T0, T1, p
//! evaluator:  Xc = H(Xa, i) ^ H(Xb, i+1) ^ ma * (T0 ^ M_b) ^ mb * (T1 ^ M_a ^ Xa) ^ M_q ^ p
//! ```
//!
//! The paper has a random oracle for H. Nothing here shows a wrong table: pass 3 does.

use super::gate_check::MaskedValues;
use super::pass::Pass;
use super::product::Ands;
use super::share::Context;
use crate::bits::Bits;
use crate::crypto::simd::Quad;
use crate::crypto::tweak_hash::tweaks;
use crate::crypto::{Block, Prg, SecretBuffer};
use crate::function::Role;
use crate::garble::add_offset;
use crate::protocol::Reveal;

/// T0 and T1. Each four ANDs of a layer send their T0, then their T1.
pub const ROW_BYTES: usize = 2 * Block::BYTES;

/// The labels of a segment's input bits: the garbler's bits, then the evaluator's.
pub struct InputLabels {
    labels: SecretBuffer,
    /// Each owner's first label that no wire has taken.
    next: [usize; 2],
}

impl InputLabels {
    fn take(&mut self, owner: Role, wires: &mut [Block]) {
        let next = &mut self.next[owner as usize];
        wires.copy_from_slice(&self.labels[*next..][..wires.len()]);
        *next += wires.len();
    }
}

/// The tweaks i and i + 1 of four ANDs, from number `first` of the segment.
#[inline(always)]
fn and_tweaks<Q: Quad>(context: &Context, first: usize) -> [Q; 2] {
    let i = 2 * (u128::from(context.ands) + first as u128);
    [tweaks(i, 2), tweaks(i + 1, 2)]
}

#[inline(always)]
fn load<Q: Quad>(labels: &[Block], count: usize) -> Q {
    Q::load_first(bytemuck::cast_slice(labels), count)
}

pub struct Garbling {
    context: Context,
    ands: Ands,
    done: usize,
    inputs: InputLabels,
    /// Each p that is not yet sent.
    parities: Bits,
}

impl Garbling {
    /// Draws a fresh W for each input bit. `inputs` has the garbler's bits and the evaluator's.
    pub fn new(context: &Context, ands: Ands, inputs: [usize; 2]) -> Self {
        let mut labels = SecretBuffer::zeros(inputs[0] + inputs[1]);
        Prg::from_os().fill(&mut labels);
        for label in labels.iter_mut() {
            *label = label.with_colour(false);
        }
        let inputs = InputLabels { labels, next: [0, inputs[0]] };
        Self { context: context.clone(), ands, done: 0, inputs, parities: Bits::default() }
    }

    /// `W ^ m * D` for the input bits from number `first`, whose m are `masked`.
    pub fn held_labels(&self, first: usize, masked: &Bits) -> Vec<Block> {
        let mut labels = self.inputs.labels[first..][..masked.len()].to_vec();
        add_offset(self.context.backend, &mut labels, *self.context.delta, masked);
        labels
    }

    /// The p of the ANDs since the last call.
    pub fn take_parities(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.parities).to_bytes()
    }

    pub fn finish(self) -> Ands {
        self.ands
    }
}

impl Pass for Garbling {
    type Wire = Block;
    const AND_BYTES: usize = ROW_BYTES;

    fn input(&mut self, owner: Role, wires: &mut [Block]) {
        self.inputs.take(owner, wires);
    }

    #[inline(always)]
    fn ands<Q: Quad>(
        &mut self,
        [left, right]: [&[Block]; 2],
        results: &mut [Block],
        table: &mut [u8],
    ) {
        let delta = Q::splat(&self.context.delta);
        let masks = self.ands.masks();
        for at in (0..results.len()).step_by(4) {
            let count = (results.len() - at).min(4);
            let [a, b, q] = masks.load::<Q>(self.done + at);
            let w_a = load::<Q>(&left[at..], count);
            let w_b = load::<Q>(&right[at..], count);
            let tweaks = and_tweaks(&self.context, self.done + at);
            let [[a0, a1], [b0, b1]] =
                self.context.hash.hash_quads([[w_a, w_a ^ delta], [w_b, w_b ^ delta]], tweaks);
            let (t0, t1) = table[ROW_BYTES * at..].split_at_mut(Block::BYTES * count);
            (a0 ^ a1 ^ b.j(delta)).store_first(t0, count);
            (b0 ^ b1 ^ a.j(delta) ^ w_a).store_first(t1, count);
            let w = a0 ^ b0 ^ q.j(delta);
            self.parities.push(w.colours().into(), count);
            (w & Q::splat(&Block(!1)))
                .store_first(bytemuck::cast_slice_mut(&mut results[at..]), count);
        }
        self.done += results.len();
    }

    /// The garbler learns its outputs' masked values in pass 3.
    fn output(&mut self, _: Reveal, _: &[Block]) {}
}

pub struct Evaluating {
    context: Context,
    ands: Ands,
    inputs: InputLabels,
    /// The p of the table in hand, and the number of its first AND.
    parities: Bits,
    first_in_table: usize,
    values: MaskedValues,
}

impl Evaluating {
    /// `labels` are as the garbler sent them. `masked` has the m of the garbler's input bits and of
    /// the evaluator's.
    pub fn new(
        context: &Context,
        ands: Ands,
        mut labels: SecretBuffer,
        masked: &[Bits; 2],
    ) -> Self {
        // The garbler could otherwise flip an input of the evaluator's, and no check would show it.
        for (label, m) in labels.iter_mut().zip(masked.iter().flat_map(Bits::iter)) {
            *label = label.with_colour(m);
        }
        Self {
            context: context.clone(),
            values: MaskedValues::with_capacity(ands.masks().count()),
            ands,
            inputs: InputLabels { labels, next: [0, masked[0].len()] },
            parities: Bits::default(),
            first_in_table: 0,
        }
    }

    /// Takes the p of the next ANDs.
    pub fn give_parities(&mut self, parities: Bits) {
        self.first_in_table += self.parities.len();
        self.parities = parities;
    }

    pub fn finish(self) -> (Ands, MaskedValues) {
        (self.ands, self.values)
    }
}

impl Pass for Evaluating {
    type Wire = Block;
    const AND_BYTES: usize = ROW_BYTES;

    fn input(&mut self, owner: Role, wires: &mut [Block]) {
        self.inputs.take(owner, wires);
    }

    #[inline(always)]
    fn ands<Q: Quad>(
        &mut self,
        [left, right]: [&[Block]; 2],
        results: &mut [Block],
        table: &mut [u8],
    ) {
        let done = self.values.results.len();
        let masks = self.ands.masks();
        for at in (0..results.len()).step_by(4) {
            let count = (results.len() - at).min(4);
            let [a, b, q] = masks.load::<Q>(done + at);
            let x_a = load::<Q>(&left[at..], count);
            let x_b = load::<Q>(&right[at..], count);
            let tweaks = and_tweaks(&self.context, done + at);
            let [[hash_a], [hash_b]] = self.context.hash.hash_quads([[x_a], [x_b]], tweaks);
            let t0 = Q::load_first(&table[ROW_BYTES * at..], count);
            let t1 = Q::load_first(&table[ROW_BYTES * at + Block::BYTES * count..], count);
            let p = Q::spread(self.parities.get(done + at - self.first_in_table, count) as u8);
            let x_c = hash_a
                ^ hash_b
                ^ (x_a.colour_masks() & (t0 ^ b.tags))
                ^ (x_b.colour_masks() & (t1 ^ a.tags ^ x_a))
                ^ q.tags
                ^ (p & Q::splat(&Block(1)));
            x_c.store_first(bytemuck::cast_slice_mut(&mut results[at..]), count);
            self.values.left.push(x_a.colours().into(), count);
            self.values.right.push(x_b.colours().into(), count);
            self.values.results.push(x_c.colours().into(), count);
        }
    }

    fn output(&mut self, reveal: Reveal, wires: &[Block]) {
        if reveal.opens_to(Role::Evaluator) {
            self.values.outputs.extend(wires.iter().map(|label| label.colour()));
        }
    }
}
