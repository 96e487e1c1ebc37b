//! Pass 3: checks that every AND was computed rightly (Katz, Ranellucci, Rosulek and Wang, 2018).
//!
//! The evaluator sends the masked result mc of each AND, and the garbler works out every other
//! masked value for itself. For each AND this must be 0:
//!
//! ```text
//! <t> = <q> ^ ma * <b> ^ mb * <a> ^ the public (ma & mb) ^ mc
//! send Hash(gate; segment, sender's role, all M_t), and no bits;  the peer checks it with each J(t)
//! ```
//!
//! The evaluator sends first, and the garbler answers only if that hash is right: its answer to a
//! false mc would tell the evaluator a secret wire. The evaluator's message tells the garbler
//! nothing, since fresh masks make each mc uniform. It assumes a random oracle.

use super::pass::Pass;
use super::product::{AndMasks, Ands};
use super::share::{Context, Shares};
use crate::Result;
use crate::bits::Bits;
use crate::crypto::check::Check;
use crate::crypto::oracle::Digest;
use crate::crypto::simd::{Kernel, Quad};
use crate::function::Role;
use crate::protocol::Reveal;
use subtle::ConstantTimeEq;

/// The masked values that a party has found in one segment.
pub struct MaskedValues {
    /// ma, mb and mc of each AND.
    pub left: Bits,
    pub right: Bits,
    pub results: Bits,
    /// The masked values of the outputs that are opened to this party.
    pub outputs: Bits,
}

impl MaskedValues {
    pub fn with_capacity(ands: usize) -> Self {
        let [left, right, results] = [(); 3].map(|()| Bits::with_capacity(ands));
        Self { left, right, results, outputs: Bits::default() }
    }
}

/// The garbler's pass, on masked values. A wire is 0 or 1.
pub struct Tracing {
    /// The masked values of the garbler's input bits and of the evaluator's, and how many of each
    /// have been given to wires.
    inputs: [Bits; 2],
    taken: [usize; 2],
    values: MaskedValues,
}

impl Tracing {
    /// `results` is what the evaluator says of each mc.
    pub fn new(inputs: [Bits; 2], results: Bits) -> Self {
        let empty = MaskedValues::with_capacity(results.len());
        Self { inputs, taken: [0; 2], values: MaskedValues { results, ..empty } }
    }

    pub fn finish(self) -> MaskedValues {
        self.values
    }
}

fn pack(wires: &[u8], bits: &mut Bits) {
    for wires in wires.chunks(64) {
        let word = wires.iter().rev().fold(0, |word, &wire| word << 1 | u64::from(wire));
        bits.push(word, wires.len());
    }
}

fn unpack(bits: &Bits, first: usize, wires: &mut [u8]) {
    for (wire, at) in wires.iter_mut().zip(first..) {
        *wire = bits.bit(at).into();
    }
}

impl Pass for Tracing {
    type Wire = u8;
    const AND_BYTES: usize = 1;

    fn input(&mut self, owner: Role, wires: &mut [u8]) {
        unpack(&self.inputs[owner as usize], self.taken[owner as usize], wires);
        self.taken[owner as usize] += wires.len();
    }

    #[inline(always)]
    fn ands<Q: Quad>(&mut self, [left, right]: [&[u8]; 2], results: &mut [u8], _: &mut [u8]) {
        unpack(&self.values.results, self.values.left.len(), results);
        pack(left, &mut self.values.left);
        pack(right, &mut self.values.right);
    }

    fn output(&mut self, reveal: Reveal, wires: &[u8]) {
        if reveal.opens_to(Role::Garbler) {
            pack(wires, &mut self.values.outputs);
        }
    }
}

/// The hash of this side's tags, and what the peer's must be.
pub struct GateHashes {
    role: Role,
    own: Digest,
    expected: Digest,
}

/// Proof that this side's check of a segment's gates has passed.
pub struct GatesChecked {
    own: Digest,
}

impl GateHashes {
    pub fn new(context: &Context, ands: &Ands, values: &MaskedValues) -> Self {
        context.backend.run(Hashing { context, ands: ands.masks(), values })
    }

    /// The evaluator's hash, which alone is sent before the peer's is checked.
    pub fn evaluators(&self) -> Digest {
        assert_eq!(self.role, Role::Evaluator);
        self.own
    }

    pub fn check(self, peer_hash: &[u8]) -> Result<GatesChecked> {
        Check::Gates.require(self.expected.ct_eq(peer_hash))?;
        Ok(GatesChecked { own: self.own })
    }
}

impl GatesChecked {
    /// The garbler's hash.
    pub fn answer(&self) -> Digest {
        self.own
    }
}

struct Hashing<'a> {
    context: &'a Context,
    ands: AndMasks<'a>,
    values: &'a MaskedValues,
}

impl Kernel for Hashing<'_> {
    type Output = GateHashes;

    #[inline(always)]
    fn run<Q: Quad>(self) -> GateHashes {
        let Self { context, ands, values } = self;
        let delta = Q::splat(&context.delta);
        let one = Shares::splat(&context.one());
        let mut own = context.tag_hash("gate", context.role);
        let mut expected = context.tag_hash("gate", context.role.peer());
        for word in (0..ands.count()).step_by(64) {
            let mut m_a = values.left.get(word, 64);
            let mut m_b = values.right.get(word, 64);
            let mut public = (m_a & m_b) ^ values.results.get(word, 64);
            for first in (word..ands.count().min(word + 64)).step_by(4) {
                let count = (ands.count() - first).min(4);
                let [a, b, q] = ands.load::<Q>(first);
                let t = q ^ b.times(m_a as u8) ^ a.times(m_b as u8) ^ one.times(public as u8);
                own.push_first(&t.tags.to_blocks(), count);
                expected.push_first(&t.j(delta).to_blocks(), count);
                m_a >>= 4;
                m_b >>= 4;
                public >>= 4;
            }
        }
        GateHashes { role: context.role, own: own.finish(), expected: expected.finish() }
    }
}
