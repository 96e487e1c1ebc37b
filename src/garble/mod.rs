//! Garbling schemes, one to a file, and the engine that runs a program under one of them.
//! Nothing here touches the network: an engine fills or drains tables that its caller owns.
//!
//! Every scheme is a [`Side`] for each party, by way of one of two drivers: `quads` for those that
//! hash in vectors, `rows` for those that encrypt the rows of a truth table.

mod context;
mod flexor;
mod free_xor;
mod grr2;
mod grr3;
pub mod half_gates;
mod labels;
pub mod memory;
mod moves;
mod point_permute;
mod quads;
mod row_scheme;
mod rows;
mod side;
mod table;
#[cfg(test)]
mod tests;
mod three_halves;
pub mod waksman;

pub use context::{Context, Secrets};
pub use labels::{Labels, add_offset, colours};

use crate::circuit::machine::{Advance, Machine};
use crate::circuit::{Span, Stage, Tariff};
use crate::crypto::Block;
use crate::crypto::dual_key::Cipher;
use crate::{Error, Result};
use quads::{QuadScheme, Quads};
use row_scheme::RowScheme;
use rows::{RowEvaluator, RowGarbler};
use serde::{Deserialize, Serialize};
use side::Side;
use std::sync::Arc;

/// A way of garbling gates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Scheme {
    /// Two ciphertexts an AND, XOR free, and the fastest (Zahur, Rosulek and Evans, 2015).
    #[default]
    HalfGates,
    /// One and a half ciphertexts and 5 bits an AND, XOR free (Rosulek and Roy, 2021).
    ThreeHalves,
    /// Two ciphertexts an AND, and up to two an XOR (Kolesnikov, Mohassel and Rosulek, 2014).
    Flexor,
    /// Two ciphertexts and 4 bits a gate (Pinkas, Schneider, Smart and Williams, 2009).
    Grr2,
    /// Three ciphertexts an AND, XOR free (Kolesnikov and Schneider, 2008).
    FreeXor,
    /// Three ciphertexts a gate (Naor, Pinkas and Sumner, 1999).
    Grr3,
    /// Four ciphertexts a gate (Beaver, Micali and Rogaway, 1990).
    PointPermute,
}

names!(Scheme, "scheme":
    HalfGates = "half-gates",
    ThreeHalves = "three-halves",
    Flexor = "flexor",
    Grr2 = "grr2",
    FreeXor = "free-xor",
    Grr3 = "grr3",
    PointPermute = "point-permute",
);

impl Scheme {
    pub(crate) fn tariff(self) -> Tariff {
        match self {
            Self::HalfGates => half_gates::HalfGates::TARIFF,
            Self::ThreeHalves => three_halves::ThreeHalves::TARIFF,
            Self::Flexor => flexor::Flexor::TARIFF,
            Self::Grr2 => grr2::Grr2::TARIFF,
            Self::FreeXor => free_xor::FreeXor::TARIFF,
            Self::Grr3 => grr3::Grr3::TARIFF,
            Self::PointPermute => point_permute::PointPermute::TARIFF,
        }
    }

    /// Whether the two labels of every wire differ by the same offset, as lookups need.
    pub(crate) fn has_global_offset(self) -> bool {
        matches!(self, Self::HalfGates | Self::ThreeHalves | Self::FreeXor)
    }

    pub(crate) fn takes_cipher(self) -> bool {
        !matches!(self, Self::HalfGates | Self::ThreeHalves)
    }
}

/// A scheme with a cipher that is sound for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Method {
    scheme: Scheme,
    cipher: Option<Cipher>,
}

impl Method {
    pub fn new(scheme: Scheme, cipher: Option<Cipher>) -> Result<Self> {
        match (scheme, cipher) {
            (_, Some(_)) if !scheme.takes_cipher() => {
                Err(Error::input(format!("{scheme} has its own hash and takes no cipher")).hint(
                    "drop --cipher, or pick a row-based --scheme: flexor, grr2, free-xor, grr3 or \
                     point-permute",
                ))
            }
            (Scheme::FreeXor | Scheme::Flexor, Some(Cipher::TwoPrf)) => Err(Error::input(format!(
                "two-prf is not sound for {scheme}: a PRF promises nothing for keys that differ \
                 by one offset"
            ))
            .hint(
                "use --cipher hash, or a scheme with independent labels: grr2, grr3 or \
                 point-permute",
            )),
            _ => Ok(Self {
                scheme,
                cipher: scheme.takes_cipher().then(|| cipher.unwrap_or_default()),
            }),
        }
    }

    pub fn scheme(self) -> Scheme {
        self.scheme
    }

    pub fn cipher(self) -> Option<Cipher> {
        self.cipher
    }

    /// `zero` is the label of a wire that is 0.
    pub fn engine(self, context: &mut Context, zero: Block) -> Box<dyn Engine + '_> {
        let cipher = self.cipher.unwrap_or_default();
        match self.scheme {
            Scheme::HalfGates => machine(Quads::<half_gates::HalfGates>::new(context), zero),
            Scheme::ThreeHalves => machine(Quads::<three_halves::ThreeHalves>::new(context), zero),
            Scheme::Flexor => row_machine::<flexor::Flexor>(context, cipher, zero),
            Scheme::Grr2 => row_machine::<grr2::Grr2>(context, cipher, zero),
            Scheme::FreeXor => row_machine::<free_xor::FreeXor>(context, cipher, zero),
            Scheme::Grr3 => row_machine::<grr3::Grr3>(context, cipher, zero),
            Scheme::PointPermute => {
                row_machine::<point_permute::PointPermute>(context, cipher, zero)
            }
        }
    }
}

/// A program being garbled or evaluated. Labels come wire by wire, with all lanes of a wire
/// together.
pub trait Engine: Send {
    fn start(&mut self, stage: &Arc<Stage>, lanes: usize);
    /// Sets inputs: the garbler gives false labels, the evaluator those that it holds.
    fn load(&mut self, span: Span, labels: &[Block]);
    fn advance(&mut self, table: &mut [u8]) -> Advance;
    /// Appends outputs to `labels`.
    fn read(&self, span: Span, labels: &mut Labels);
}

impl<S: Side<Wire: Send>> Engine for Machine<S> {
    fn start(&mut self, stage: &Arc<Stage>, lanes: usize) {
        Machine::start(self, stage, lanes);
    }

    fn load(&mut self, span: Span, labels: &[Block]) {
        let (side, wires) = self.gates_and_wires(span);
        side.adopt(labels, wires);
    }

    fn advance(&mut self, table: &mut [u8]) -> Advance {
        Machine::advance(self, table)
    }

    fn read(&self, span: Span, labels: &mut Labels) {
        S::export(self.wires(span), labels);
    }
}

fn machine<'a, S: Side<Wire: Send> + 'a>(mut side: S, zero: Block) -> Box<dyn Engine + 'a> {
    let mut wire = [S::Wire::default()];
    side.adopt(&[zero], &mut wire);
    Box::new(Machine::new(side, wire[0]))
}

fn row_machine<S: RowScheme>(
    context: &mut Context,
    cipher: Cipher,
    zero: Block,
) -> Box<dyn Engine + '_> {
    let Context { backend, hasher, secrets } = context;
    let padder = rows::Padder::new(*backend, hasher, cipher);
    match secrets {
        Some(secrets) => machine(RowGarbler::<S>::new(padder, secrets), zero),
        None => machine(RowEvaluator::<S>::new(padder), zero),
    }
}
