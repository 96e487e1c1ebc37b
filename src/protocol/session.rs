//! What the semi-honest protocols keep for a whole connection: the offset, the hash's counter and
//! the OT set-up.

use crate::bits::Bits;
use crate::crypto::hash::Hasher;
use crate::crypto::{Backend, Block, Prg, SecretBuffer, os_random};
use crate::function::{Function, Role};
use crate::garble::memory::Memory;
use crate::garble::{Context, Method, Secrets, add_offset};
use crate::net::frame::Kind;
use crate::net::{Link, Phase};
use crate::ot::base;
use crate::protocol::cot;
use crate::protocol::tally::Tally;
use crate::{Error, Result};
use zeroize::Zeroizing;

/// A party's part of the set-up, before it is done.
pub enum Opening {
    Garbler { hash_seed: Block },
    Evaluator(Box<base::Sender>),
}

impl Opening {
    pub fn generate(role: Role) -> Self {
        match role {
            Role::Garbler => Self::Garbler { hash_seed: Block::read(&os_random::<16>()) },
            Role::Evaluator => Self::Evaluator(Box::new(base::Sender::generate())),
        }
    }

    pub fn message(&self) -> [u8; 32] {
        match self {
            Self::Garbler { hash_seed } => bytemuck::cast([*hash_seed, Block::ZERO]),
            Self::Evaluator(sender) => sender.offer(),
        }
    }

    /// Runs the base OTs, which the transcript binds to all that was agreed.
    pub async fn complete(
        self,
        link: &mut Link,
        backend: Backend,
        transcript: &[u8; 32],
        peer_opening: &[u8],
    ) -> Result<Session> {
        let peer: &[u8; 32] = peer_opening
            .try_into()
            .map_err(|_| Error::peer_sent("terms that do not open a session"))?;
        link.enter(Phase::BaseOt);
        link.count_flights(1);
        Ok(match self {
            Self::Garbler { hash_seed } => {
                let secrets = Secrets::new(Prg::from_os());
                let mut receiver = base::Receiver::new(peer, *secrets.delta)?;
                for _ in 0..base::PARTS {
                    link.send(Kind::BaseOt, receiver.next_part());
                    link.flush().await?;
                }
                let label_seed = Zeroizing::new(os_random::<16>());
                link.send(Kind::BaseOt, &*label_seed);
                link.flush().await?;
                let keys = receiver.keys(transcript);
                let inputs = GarblerInputs {
                    backend,
                    held: Prg::new(Block::read(&*label_seed)),
                    transfers: cot::Sender::new(backend, *secrets.delta, &keys, *transcript),
                };
                Session::Garbler(
                    Context { backend, hasher: Hasher::new(hash_seed), secrets: Some(secrets) },
                    inputs,
                )
            }
            Self::Evaluator(mut sender) => {
                for _ in 0..base::PARTS {
                    sender.absorb(
                        transcript,
                        link.receive_exactly(Kind::BaseOt, base::PART_BYTES).await?,
                    )?;
                }
                let label_seed = link.receive_exactly(Kind::BaseOt, Block::BYTES).await?;
                let inputs = EvaluatorInputs {
                    held: Prg::new(Block::read(label_seed)),
                    transfers: cot::Receiver::new(backend, &sender.keys, *transcript),
                };
                Session::Evaluator(
                    Context { backend, hasher: Hasher::new(Block::read(peer)), secrets: None },
                    inputs,
                )
            }
        })
    }
}

/// Proof that the parties have agreed. Only it opens the way to the session.
pub struct Agreed<'a> {
    pub link: &'a mut Link,
    pub session: &'a mut Session,
    pub tally: &'a mut Tally,
    pub method: Method,
    /// A digest of both sides' terms, with their nonces.
    pub transcript: [u8; 32],
    pub is_busy: &'a mut bool,
}

impl Agreed<'_> {
    /// For a hash with gate numbers of its own. The transcript holds fresh nonces, so no other
    /// purpose and no other batch has the same.
    pub fn hash_seed(&self, purpose: &str) -> Block {
        Block::read(&blake3::derive_key(purpose, &self.transcript))
    }

    /// This party's lookups and garbled RAMs for a batch.
    pub fn memory<'f>(&self, function: &'f Function) -> Memory<'f> {
        let (Session::Garbler(context, _) | Session::Evaluator(context, _)) = &*self.session;
        let delta = context.secrets.as_ref().map(|secrets| *secrets.delta);
        Memory::new(
            context.backend,
            self.hash_seed("yaogc hash of memory"),
            delta,
            &function.rams.each,
        )
    }

    pub async fn finish(self) -> Result<()> {
        self.link.stop_keeping_alive();
        self.link.flush().await?;
        *self.is_busy = false;
        Ok(())
    }
}

pub enum Session {
    Garbler(Context, GarblerInputs),
    Evaluator(Context, EvaluatorInputs),
}

impl Session {
    pub fn role(&self) -> Role {
        match self {
            Self::Garbler(..) => Role::Garbler,
            Self::Evaluator(..) => Role::Evaluator,
        }
    }
}

/// Where the garbler's false labels of input wires come from.
pub struct GarblerInputs {
    backend: Backend,
    /// The labels that the evaluator holds for the garbler's own wires. Both draw them from one
    /// seed, so they need not be sent; which value each stands for is hidden by the offset.
    held: Prg,
    /// Their rows serve as the evaluator's wires.
    pub transfers: cot::Sender,
}

impl GarblerInputs {
    pub fn delta(&self) -> Block {
        *self.transfers.delta
    }

    pub fn zero_wire(&mut self) -> Block {
        self.held.block()
    }

    pub fn own(&mut self, values: &Bits, labels: &mut SecretBuffer) {
        labels.resize(values.len(), Block::ZERO);
        self.held.fill(labels);
        add_offset(self.backend, labels, self.delta(), values);
    }
}

/// Where the labels that the evaluator holds for input wires come from.
pub struct EvaluatorInputs {
    held: Prg,
    pub transfers: cot::Receiver,
}

impl EvaluatorInputs {
    pub fn zero_wire(&mut self) -> Block {
        self.held.block()
    }

    pub fn garblers(&mut self, count: usize, labels: &mut SecretBuffer) {
        labels.resize(count, Block::ZERO);
        self.held.fill(labels);
    }
}
