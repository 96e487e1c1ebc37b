//! Shares of random bits a, b and `a & b`, each from two correlated OTs (Asharov, Lindell,
//! Schneider and Zohner, 2013).
//!
//! Hashing turns a transfer into shares of the product of the receiver's choice and a random bit
//! of the sender's. The rows themselves would not do: their colours always differ.

use crate::Result;
use crate::bits::Bits;
use crate::crypto::hash::Hasher;
use crate::crypto::simd::{Kernel, Quad};
use crate::crypto::{Block, SecretBuffer};
use crate::garble::colours;
use crate::net::frame::MAX_PAYLOAD;
use crate::net::{Link, Phase};
use crate::ot::MAX_BATCH;
use crate::protocol::cot::Source;
use crate::protocol::session::Session;

/// How many triples are made at once, if so many will be needed. It takes a flight each time.
const REFILL: usize = 1 << 23;

/// Few enough that their rows stay in cache.
pub const TRIPLES_A_MESSAGE: usize = 1 << 13;

/// The constants that cut the making of triples into messages.
pub const TRIPLE_LAYOUT: [usize; 4] = [REFILL, TRIPLES_A_MESSAGE, MAX_PAYLOAD, MAX_BATCH];

/// One party's shares of some triples.
#[derive(Default)]
pub struct Triples {
    pub a: Bits,
    pub b: Bits,
    pub product: Bits,
}

impl Triples {
    fn with_capacity(count: usize) -> Self {
        let [a, b, product] = [(); 3].map(|()| Bits::with_capacity(count));
        Self { a, b, product }
    }

    fn push_range(&mut self, other: &Self, range: std::ops::Range<usize>) {
        self.a.push_range(&other.a, range.clone());
        self.b.push_range(&other.b, range.clone());
        self.product.push_range(&other.product, range);
    }

    /// From this party's factors, and its shares of their products with the peer's.
    fn new([a, b]: [Bits; 2], cross_products: [Bits; 2]) -> Self {
        let mut product = a.and(&b);
        cross_products.iter().for_each(|share| product.xor_with(share));
        Self { a, b, product }
    }
}

/// The colour of each row's hash and, given an offset, that of the hash of the row with it.
struct HashColours<'a> {
    hasher: &'a mut Hasher,
    rows: &'a [Block],
    offset: Option<Block>,
}

impl Kernel for HashColours<'_> {
    type Output = [Bits; 2];

    #[inline(always)]
    fn run<Q: Quad>(self) -> [Bits; 2] {
        let mut bits = [Bits::with_capacity(self.rows.len()), Bits::with_capacity(self.rows.len())];
        for rows in self.rows.chunks(64) {
            let mut words = [0; 2];
            for (index, rows) in rows.chunks(4).enumerate() {
                let quad = [Q::load_first(bytemuck::cast_slice(rows), rows.len())];
                let hash = self.hasher.take_quad();
                let [zeros, ones] = match &self.offset {
                    Some(offset) => hash.hash_pairs(quad, Q::splat(offset)),
                    None => [hash.hash(quad)[0], Q::splat_word(0)],
                };
                words[0] |= u64::from(zeros.colours()) << (4 * index);
                words[1] |= u64::from(ones.colours()) << (4 * index);
            }
            bits[0].push(words[0], rows.len());
            bits[1].push(words[1], rows.len());
        }
        bits
    }
}

/// How many triples to make, with `held` in hand, `needed` for this level, and `foreseen` for it
/// and all the later ones that are known.
pub fn shortfall(held: usize, needed: usize, foreseen: usize) -> usize {
    if held >= needed { 0 } else { needed.max(REFILL).min(foreseen) - held }
}

/// Hands out triples, each once.
pub struct Pool<'a> {
    session: &'a mut Session,
    source: Source,
    triples: Triples,
    taken: usize,
    rows: SecretBuffer,
}

impl<'a> Pool<'a> {
    pub fn new(session: &'a mut Session, source: Source) -> Self {
        Self {
            session,
            source,
            triples: Triples::default(),
            taken: 0,
            rows: SecretBuffer::default(),
        }
    }

    async fn make(&mut self, link: &mut Link, count: usize) -> Result<Triples> {
        let halves = |bits: &Bits| [bits.slice(0..count), bits.slice(count..2 * count)];
        let rows = &mut self.rows;
        match self.session {
            Session::Garbler(context, inputs) => {
                inputs.transfers.random(link, self.source, 2 * count, rows).await?;
                link.flush().await?;
                let hasher = &mut context.hasher;
                let offset = Some(inputs.delta());
                let [shares, mut factors] =
                    context.backend.run(HashColours { hasher, rows, offset });
                factors.xor_with(&shares);
                Ok(Triples::new(halves(&factors), halves(&shares)))
            }
            Session::Evaluator(context, inputs) => {
                inputs.transfers.random(link, self.source, 2 * count, rows).await?;
                link.flush().await?;
                let hasher = &mut context.hasher;
                let [shares, _] = context.backend.run(HashColours { hasher, rows, offset: None });
                // The garbler's a meets this side's b.
                let [b, a] = halves(&colours(rows));
                Ok(Triples::new([a, b], halves(&shares)))
            }
        }
    }

    /// The next `count` triples. `foreseen` is as for [`shortfall`].
    pub async fn take(
        &mut self,
        link: &mut Link,
        count: usize,
        foreseen: usize,
    ) -> Result<Triples> {
        let held = self.taken..self.triples.a.len();
        let lacking = shortfall(held.len(), count, foreseen);
        if lacking > 0 {
            link.enter(Phase::Inputs);
            link.count_flights(1);
            let mut refilled = Triples::with_capacity(held.len() + lacking);
            refilled.push_range(&std::mem::take(&mut self.triples), held);
            for first in (0..lacking).step_by(TRIPLES_A_MESSAGE) {
                let count = (lacking - first).min(TRIPLES_A_MESSAGE);
                refilled.push_range(&self.make(link, count).await?, 0..count);
            }
            self.triples = refilled;
            self.taken = 0;
        }
        let mut taken = Triples::with_capacity(count);
        taken.push_range(&self.triples, self.taken..self.taken + count);
        self.taken += count;
        Ok(taken)
    }
}
