//! Reveals outputs that a semi-honest protocol holds as labels.
//!
//! The garbler sends the colour of the false label of each wire that the evaluator is to learn, and
//! a random mask for each that is shared: nothing for any other. The evaluator returns the colours
//! that the garbler is to learn, and one digest of those labels. The garbler knows which labels the
//! colours claim, so a forged output would take a label that the evaluator never had.

use crate::bits::Bits;
use crate::crypto::{Backend, Block, Prg};
use crate::function::schedule::{Gather, Unit};
use crate::function::{BitOrder, OutputLayout, Role};
use crate::garble::{Engine, Labels, colours};
use crate::net::frame::Kind;
use crate::net::{Link, Phase};
use crate::protocol::Reveal;
use crate::values::Type;
use crate::{Error, ErrorKind, Result};

pub const DIGEST_BYTES: usize = 32;

/// The outputs as `role` sees them.
pub fn layout(types: &[Type], reveal: &[Reveal], role: Role, bit_order: BitOrder) -> OutputLayout {
    let seen = |(ty, &reveal): (&Type, &Reveal)| {
        reveal
            .reaches(role)
            .then(|| if reveal == Reveal::Shares { ty.of_share() } else { ty.clone() })
    };
    OutputLayout { types: types.iter().zip(reveal).map(seen).collect(), bit_order }
}

enum Piece {
    Wires { reveal: Reveal, lanes: usize, count: usize },
    EndOfRuns { lanes: usize },
}

/// The output labels of a chunk, sorted by who learns them. It can be used again for another.
#[derive(Default)]
pub struct Outputs {
    labels: [Labels; 4],
    pieces: Vec<Piece>,
    /// The garbler's masks of the shares.
    masks: Bits,
}

impl Outputs {
    /// Announces some wires, and gives where their labels go.
    pub fn add(&mut self, reveal: Reveal, lanes: usize, count: usize) -> &mut Labels {
        self.pieces.push(Piece::Wires { reveal, lanes, count });
        &mut self.labels[reveal as usize]
    }

    pub fn end_runs(&mut self, lanes: usize) {
        self.pieces.push(Piece::EndOfRuns { lanes });
    }

    pub fn read_unit(&mut self, engine: &dyn Engine, unit: &Unit, reveal: &[Reveal]) {
        for port in &unit.stage.outputs {
            engine
                .read(port.span, self.add(reveal[port.value], unit.lanes, port.span.len as usize));
        }
        if unit.stage.is_last {
            self.end_runs(unit.lanes);
        }
    }

    fn colours(&self) -> [Bits; 4] {
        self.labels.each_ref().map(|labels| colours(&labels.labels))
    }

    fn digest(&self) -> blake3::Hash {
        let mut digest = blake3::Hasher::new_derive_key("yaogc output labels");
        for reveal in [Reveal::Both, Reveal::Garbler] {
            digest.update(bytemuck::cast_slice(&self.labels[reveal as usize].labels));
        }
        digest.finalize()
    }

    /// The garbler's first step.
    pub fn send_decoding(&mut self, link: &Link, random: &mut Prg) {
        let [mut message, _, evaluator, shares] = self.colours();
        self.masks = random.bits(shares.len());
        message.append(&evaluator);
        message.append(&self.masks);
        link.send(Kind::Decoding, &message.to_bytes());
    }

    /// The evaluator's step. It queues its answer, which is the last thing it sends if `is_last`.
    pub async fn decode(
        &mut self,
        link: &mut Link,
        gather: &mut Gather,
        is_last: bool,
    ) -> Result<()> {
        link.enter(Phase::Outputs);
        let mut values = self.colours();
        let mut answer = values[Reveal::Both as usize].clone();
        answer.append(&values[Reveal::Garbler as usize]);
        let decoded = [Reveal::Both, Reveal::Evaluator, Reveal::Shares];
        let message =
            link.receive_message(Kind::Decoding, total(&values, &decoded).div_ceil(8)).await?;
        xor_in(&mut values, &decoded, &message);
        if is_last {
            link.stop_keeping_alive();
        }
        link.send(Kind::Results, &[&answer.to_bytes()[..], self.digest().as_bytes()].concat());
        self.deliver(&values, Role::Evaluator, gather);
        Ok(())
    }

    /// The garbler's second step.
    pub async fn verify(
        &mut self,
        link: &mut Link,
        backend: Backend,
        delta: Block,
        gather: &mut Gather,
    ) -> Result<()> {
        link.enter(Phase::Outputs);
        let mut values = self.colours();
        let returned = [Reveal::Both, Reveal::Garbler];
        let length = total(&values, &returned).div_ceil(8);
        let message = link.receive_message(Kind::Results, length + DIGEST_BYTES).await?;
        xor_in(&mut values, &returned, &message[..length]);
        for reveal in returned {
            self.labels[reveal as usize].select(backend, delta, &values[reveal as usize]);
        }
        // This comparison takes constant time.
        if self.digest() != message[length..] {
            return Err(Error::new(
                ErrorKind::Peer,
                "the output that the peer returned is not authentic, so it is withheld",
            )
            .caught_cheating()
            .hint("the peer is faulty or cheating; do not trust it with another run"));
        }
        values[Reveal::Shares as usize].xor_with(&self.masks);
        self.deliver(&values, Role::Garbler, gather);
        Ok(())
    }

    fn deliver(&mut self, values: &[Bits; 4], role: Role, gather: &mut Gather) {
        let mut taken = [0; 4];
        for piece in self.pieces.drain(..) {
            match piece {
                Piece::Wires { reveal, lanes, count } if reveal.reaches(role) => {
                    gather.push(lanes, count, &values[reveal as usize], taken[reveal as usize]);
                    taken[reveal as usize] += lanes * count;
                }
                Piece::Wires { .. } => {}
                Piece::EndOfRuns { lanes } => gather.end_runs(lanes),
            }
        }
        self.labels.iter_mut().for_each(Labels::clear);
    }
}

fn total(values: &[Bits; 4], which: &[Reveal]) -> usize {
    which.iter().map(|&reveal| values[reveal as usize].len()).sum()
}

/// XORs consecutive bits of `message` into some of `values`.
fn xor_in(values: &mut [Bits; 4], which: &[Reveal], message: &[u8]) {
    let message = Bits::from_bytes(message, 8 * message.len());
    let mut start = 0;
    for &reveal in which {
        let bits = &mut values[reveal as usize];
        bits.xor_with(&message.slice(start..start + bits.len()));
        start += bits.len();
    }
}
