//! Moves labels between the store and the slots four at a time, for a full bundle of one run's
//! calls. A small plan has more wires at its edges than it has ANDs, so this counts as much as
//! garbling does. [`Bundle`] has the plain versions.

use crate::circuit::{Bit, Bundle, LANES, Span};
use crate::crypto::Block;
use crate::crypto::simd::{Kernel, Quad};

/// A slot's labels, in two quads.
type Slot = [[Block; 4]; 2];

const _: () = assert!(size_of::<Slot>() == LANES * Block::BYTES);

pub fn suits(bundle: &Bundle<'_>) -> bool {
    bundle.runs == 1 && bundle.lanes == LANES && bundle.group.writes == 1
}

/// Each call's span at this place among its spans.
#[inline(always)]
fn spans_at(bundle: &Bundle<'_>, place: usize) -> [Span; LANES] {
    std::array::from_fn(|lane| bundle.spans[lane * (bundle.group.reads + 1) + place])
}

pub struct ReadOperands<'a> {
    pub bundle: &'a Bundle<'a>,
    pub store: &'a [Block],
    pub zero: Block,
    pub slots: &'a mut [Block],
}

impl Kernel for ReadOperands<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let Self { bundle, store, zero, slots } = self;
        let mut slots: &mut [Slot] = bytemuck::cast_slice_mut(slots.as_chunks_mut::<LANES>().0);
        slots[0] = [[zero; 4]; 2];
        slots = &mut slots[1..];
        for operand in 0..bundle.group.reads {
            let spans = spans_at(bundle, operand);
            let width = spans[0].len as usize;
            let word;
            (word, slots) = slots.split_at_mut(width);
            for (half, spans) in spans.as_chunks::<4>().0.iter().enumerate() {
                let [a, b, c, d] = spans.map(|span| &store[span.at as usize..][..width]);
                for bit in 0..width {
                    let labels = [
                        a[bit].as_bytes(),
                        b[bit].as_bytes(),
                        c[bit].as_bytes(),
                        d[bit].as_bytes(),
                    ];
                    Q::gather(labels).store(bytemuck::cast_mut(&mut word[bit][half]));
                }
            }
        }
    }
}

pub struct WriteResults<'a> {
    pub bundle: &'a Bundle<'a>,
    pub slots: &'a [Block],
    /// What to XOR into a plain output, and into an inverted one.
    pub inverters: &'a [Block; 2],
    pub store: &'a mut [Block],
}

impl Kernel for WriteResults<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let Self { bundle, slots, inverters, store } = self;
        let slots = slots.as_chunks::<LANES>().0;
        let spans = spans_at(bundle, bundle.group.reads);
        let inverter = |bit: Bit| &inverters[usize::from(bit.is_inverted())];
        let (fours, rest) = bundle.group.plan.outputs.as_chunks::<4>();
        for (four, bits) in fours.iter().enumerate() {
            let inverted = Q::gather(bits.map(|bit| inverter(bit).as_bytes()));
            let [a, b, c, d] = bits.map(|bit| &slots[bit.node()]);
            for (lane, span) in spans.iter().enumerate() {
                let labels = [
                    a[lane].as_bytes(),
                    b[lane].as_bytes(),
                    c[lane].as_bytes(),
                    d[lane].as_bytes(),
                ];
                (Q::gather(labels) ^ inverted).store(quad_at(store, span.at as usize + 4 * four));
            }
        }
        for (offset, &bit) in (4 * fours.len()..).zip(rest) {
            for (span, &label) in spans.iter().zip(&slots[bit.node()]) {
                store[span.at as usize + offset] = label ^ *inverter(bit);
            }
        }
    }
}

#[inline(always)]
fn quad_at(labels: &mut [Block], at: usize) -> &mut [u8; 64] {
    let quad: &mut [Block; 4] = labels[at..].first_chunk_mut().expect("the span is in the store");
    bytemuck::cast_mut(quad)
}

pub struct XorInStore<'a> {
    pub calls: &'a [[Span; 3]],
    pub runs: usize,
    pub store: &'a mut [Block],
}

impl Kernel for XorInStore<'_> {
    type Output = ();

    #[inline(always)]
    fn run<Q: Quad>(self) {
        let Self { calls, runs, store } = self;
        for spans in calls {
            let [a, b, out] = spans.map(|span| span.at as usize * runs);
            let length = spans[2].len as usize * runs;
            for at in (0..length / 4).map(|four| 4 * four) {
                let left = Q::load(quad_at(store, a + at));
                (left ^ Q::load(quad_at(store, b + at))).store(quad_at(store, out + at));
            }
            for at in length & !3..length {
                Q::xor_blocks(store, a + at, b + at, out + at);
            }
        }
    }
}
