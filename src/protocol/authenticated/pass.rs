//! What the three passes over a segment have in common. Each gives ANDs, inputs and outputs a
//! meaning on its own kind of wire, and XOR is XOR on all of them.
//!
//! All three meet the ANDs in one order: layer by layer, gate by gate, then lane by lane.

use crate::circuit::machine::Gates;
use crate::circuit::{LANES, Layer, Layers, Op, Tariff};
use crate::crypto::simd::{Kernel, Quad};
use crate::crypto::{Backend, Block, SecretBuffer};
use crate::function::Role;
use crate::protocol::Reveal;
use bytemuck::Pod;
use std::ops::BitXor;
use zeroize::{DefaultIsZeroes, Zeroizing};

/// One pass over one segment.
pub trait Pass {
    /// The default is the constant 0.
    type Wire: Pod + DefaultIsZeroes + BitXor<Output = Self::Wire>;

    /// The bytes of table for each AND. At least one, since the table is what pauses the machine.
    const AND_BYTES: usize;

    /// Makes the wires of an owner's next input bits.
    fn input(&mut self, owner: Role, wires: &mut [Self::Wire]);

    /// Does the next ANDs, of which none reads another. Mark it `#[inline(always)]`.
    fn ands<Q: Quad>(
        &mut self,
        operands: [&[Self::Wire]; 2],
        results: &mut [Self::Wire],
        table: &mut [u8],
    );

    /// Takes the next output wires. Shared ones have had the garbler's share added.
    fn output(&mut self, reveal: Reveal, wires: &[Self::Wire]);
}

/// A kind of pass as the machine's gates. It outlasts each segment's pass, as live wires do.
pub struct Layered<P: Pass> {
    backend: Backend,
    /// The constant 1. NOT adds it.
    one: Zeroizing<P::Wire>,
    /// A layer's left operands, its right ones and its results.
    scratch: [SecretBuffer<P::Wire>; 3],
    pass: Option<P>,
}

impl<P: Pass> Layered<P> {
    pub fn new(backend: Backend, one: P::Wire) -> Self {
        let scratch = [(); 3].map(|()| SecretBuffer::zeros(Layer::MAX_ANDS * LANES));
        Self { backend, one: one.into(), scratch, pass: None }
    }

    pub fn begin(&mut self, pass: P) {
        self.pass = Some(pass);
    }

    pub fn pass(&mut self) -> &mut P {
        self.pass.as_mut().expect("a pass has begun")
    }

    pub fn end(&mut self) -> P {
        self.pass.take().expect("a pass has begun")
    }
}

impl<P: Pass> Gates for Layered<P> {
    type Wire = P::Wire;
    const TARIFF: Tariff = Tariff { and_bits: 8 * P::AND_BYTES, ..Tariff::FREE };

    #[inline]
    fn invert(&self, wire: P::Wire) -> P::Wire {
        wire ^ *self.one
    }

    fn run(&mut self, layers: Layers<'_>, slots: &mut [P::Wire], lanes: usize, table: &mut [u8]) {
        self.backend.run(Work { gates: self, layers, slots, lanes, table });
    }
}

struct Work<'a, P: Pass> {
    gates: &'a mut Layered<P>,
    layers: Layers<'a>,
    slots: &'a mut [P::Wire],
    lanes: usize,
    table: &'a mut [u8],
}

impl<P: Pass> Kernel for Work<'_, P> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let Self { gates, layers, slots, lanes, mut table } = self;
        let Layered { one, scratch: [left, right, results], pass, .. } = gates;
        let pass = pass.as_mut().expect("a pass has begun");
        let inverters = Zeroizing::new([P::Wire::default(), **one]);
        for (_, xors, ands) in layers {
            let operands = [&mut left[..], &mut right[..]];
            // The two common widths get loops of a known length.
            match lanes {
                1 => lead_up::<Q, _>(xors, ands, slots, 1, &inverters, operands),
                LANES => lead_up::<Q, _>(xors, ands, slots, LANES, &inverters, operands),
                _ => lead_up::<Q, _>(xors, ands, slots, lanes, &inverters, operands),
            }
            let count = ands.len() * lanes;
            let rows = table.split_off_mut(..count * P::AND_BYTES).expect("the tariff covers it");
            pass.ands::<Q>([&left[..count], &right[..count]], &mut results[..count], rows);
            for (op, results) in ands.iter().zip(results.chunks_exact(lanes)) {
                match *results {
                    [result] => slots[op.slots()[2]] = result,
                    _ => slots[op.slots()[2] * lanes..][..lanes].copy_from_slice(results),
                }
            }
        }
    }
}

/// Does a layer's XORs, and lines up the left and the right operands of its ANDs.
#[inline(always)]
fn lead_up<Q: Quad, W: Pod + BitXor<Output = W>>(
    xors: &[Op],
    ands: &[Op],
    slots: &mut [W],
    lanes: usize,
    inverters: &[W; 2],
    operands: [&mut [W]; 2],
) {
    xor_slots::<Q, W>(xors, slots, lanes);
    for (side, operands) in operands.into_iter().enumerate() {
        for (op, operands) in ands.iter().zip(operands.chunks_exact_mut(lanes)) {
            let inverter = inverters[usize::from(op.inverts(side))];
            let wires = &slots[op.slots()[side] * lanes..][..lanes];
            for (operand, &wire) in operands.iter_mut().zip(wires) {
                *operand = wire ^ inverter;
            }
        }
    }
}

#[inline(always)]
fn xor_slots<Q: Quad, W: Pod + BitXor<Output = W>>(xors: &[Op], slots: &mut [W], lanes: usize) {
    let slot_bytes = lanes * size_of::<W>();
    if slot_bytes.is_multiple_of(64) {
        let width = slot_bytes / 64;
        let quads = bytemuck::cast_slice_mut::<_, u8>(slots).as_chunks_mut().0;
        for op in xors {
            let [a, b, out] = op.slots();
            for at in 0..width {
                let sum = Q::load(&quads[a * width + at]) ^ Q::load(&quads[b * width + at]);
                sum.store(&mut quads[out * width + at]);
            }
        }
    } else if size_of::<W>().is_multiple_of(Block::BYTES) {
        let width = slot_bytes / Block::BYTES;
        let blocks = bytemuck::cast_slice_mut(slots);
        for op in xors {
            let [a, b, out] = op.slots();
            for at in 0..width {
                Q::xor_blocks(blocks, a * width + at, b * width + at, out * width + at);
            }
        }
    } else {
        for op in xors {
            let [a, b, out] = op.slots();
            for at in 0..lanes {
                slots[out * lanes + at] = slots[a * lanes + at] ^ slots[b * lanes + at];
            }
        }
    }
}
