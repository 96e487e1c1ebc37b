//! The four steps of Bellare, Hoang and Rogaway (2012), in memory and without a peer.

use super::chunks::Loader;
use crate::bits::Bits;
use crate::circuit::Owner;
use crate::crypto::dual_key::Cipher;
use crate::crypto::hash::Hasher;
use crate::crypto::{Backend, Block, Prg, SecretBuffer};
use crate::function::schedule::Feed;
use crate::function::{Function, Input, Output, OutputLayout, Role};
use crate::garble::{Context, Labels, Method, Scheme, Secrets, add_offset};
use crate::{Error, ErrorKind, Result};
use std::fmt;
use std::sync::Arc;
use zeroize::Zeroizing;

/// The most table that is held in memory.
const MAX_TABLE_BYTES: u128 = 1 << 32;

/// A garbled circuit, which says nothing about the values that pass through it.
pub struct GarbledFunction<'a> {
    function: &'a Function,
    method: Method,
    hash_seed: Block,
    zero_wire: Block,
    tables: Vec<u8>,
}

/// The garbler's secret: both labels of every input wire.
pub struct Encoding<'a> {
    function: &'a Function,
    backend: Backend,
    delta: Zeroizing<Block>,
    labels: [SecretBuffer; 2],
}

/// Hashes of both labels of every output wire: enough to read and check an output, not to forge
/// one.
pub struct Decoding {
    layout: Arc<OutputLayout>,
    hashes: Vec<[blake3::Hash; 2]>,
}

/// One label for each input wire.
pub struct GarbledInput([SecretBuffer; 2]);

/// One label for each output wire.
#[derive(Clone)]
pub struct GarbledOutput(SecretBuffer);

impl GarbledFunction<'_> {
    /// One run, as whichever party `context` is.
    fn pass(&mut self, mut context: Context, inputs: &[SecretBuffer; 2]) -> Result<Labels> {
        let delta =
            context.secrets.as_ref().map(|secrets| secrets.delta.clone()).unwrap_or_default();
        let mut engine = self.method.engine(&mut context, self.zero_wire);
        let loader = Loader::new(self.function, self.zero_wire, *delta);
        let mut sources = [&inputs[0][..], &inputs[1][..]];
        let mut outputs = Labels::default();
        let mut used = 0;
        for unit in self.function.units(1) {
            let unit = unit?;
            loader.start(&mut *engine, &unit, &mut sources);
            let progress = engine.advance(&mut self.tables[used..]);
            assert!(progress.finished, "the cost covers every table");
            used += progress.table_bytes;
            for port in &unit.stage.outputs {
                engine.read(port.span, &mut outputs);
            }
        }
        Ok(outputs)
    }

    /// The garbled tables, as they would be sent.
    pub fn tables(&self) -> &[u8] {
        &self.tables
    }

    /// The third step.
    pub fn evaluate(mut self, input: &GarbledInput) -> Result<GarbledOutput> {
        if input.0.each_ref().map(|labels| labels.len()) != input_wires(self.function) {
            return Err(Error::input("this garbled input is for another function")
                .hint("use the encoding that came with this garbled function"));
        }
        let context = Context {
            backend: Backend::select()?,
            hasher: Hasher::new(self.hash_seed),
            secrets: None,
        };
        Ok(GarbledOutput(self.pass(context, &input.0)?.labels))
    }
}

fn input_wires(function: &Function) -> [usize; 2] {
    [Owner::Garbler, Owner::Evaluator].map(|owner| function.widths_of(owner).sum())
}

fn label_hash(wire: usize, label: Block) -> blake3::Hash {
    blake3::Hasher::new_derive_key("yaogc decoding")
        .update(&(wire as u64).to_le_bytes())
        .update(label.as_bytes())
        .finalize()
}

/// The first step: garbles `function` with fresh randomness. A row-based scheme may name a
/// `cipher`.
pub fn garble(
    function: &Function,
    scheme: Scheme,
    cipher: Option<Cipher>,
) -> Result<(GarbledFunction<'_>, Encoding<'_>, Decoding)> {
    function.check_runnable()?;
    let method = Method::new(scheme, cipher)?;
    let backend = Backend::select()?;
    let size = function.program.cost()?.table_bytes(scheme.tariff(), 1);
    let size = usize::try_from(size).ok().filter(|_| size <= MAX_TABLE_BYTES).ok_or_else(|| {
        Error::circuit(format!(
            "its tables take {size} bytes, past the limit of {MAX_TABLE_BYTES} for holding them"
        ))
        .hint("run it with a `Party`, which streams them")
    })?;
    let mut secrets = Secrets::new(Prg::from_os());
    let labels = input_wires(function).map(|count| {
        let mut labels = SecretBuffer::zeros(count);
        secrets.random.fill(&mut labels);
        labels
    });
    let hash_seed = secrets.random.block();
    let zero_wire = secrets.random.block();
    let delta = secrets.delta.clone();
    let mut garbled =
        GarbledFunction { function, method, hash_seed, zero_wire, tables: vec![0; size] };
    let outputs = garbled.pass(
        Context { backend, hasher: Hasher::new(hash_seed), secrets: Some(secrets) },
        &labels,
    )?;
    let both = |(wire, &zero): (usize, &Block)| {
        [zero, zero ^ *outputs.offsets.get(wire).unwrap_or(&delta)]
            .map(|label| label_hash(wire, label))
    };
    let decoding = Decoding {
        layout: Arc::new(function.whole_layout()),
        hashes: outputs.labels.iter().enumerate().map(both).collect(),
    };
    Ok((garbled, Encoding { function, backend, delta, labels }, decoding))
}

impl Encoding<'_> {
    /// The second step. It uses the encoding up: labels of two different inputs would reveal the
    /// rest.
    pub fn encode(mut self, garbler: &Input, evaluator: &Input) -> Result<GarbledInput> {
        for (role, input) in [(Role::Garbler, garbler), (Role::Evaluator, evaluator)] {
            let mut feed = Feed::new(self.function, role, std::iter::once(Ok(input.clone())));
            let mut bits = Bits::default();
            self.function.units(1).try_for_each(|unit| feed.bits(&unit?, &mut bits))?;
            // The labels that are left over are for inputs that a program never reads.
            let labels = &mut self.labels[role as usize][..bits.len()];
            add_offset(self.backend, labels, *self.delta, &bits);
        }
        Ok(GarbledInput(self.labels))
    }
}

impl GarbledOutput {
    /// The labels, in the order of the wires.
    pub fn to_labels(&self) -> Vec<[u8; 16]> {
        self.0.iter().map(|label| *label.as_bytes()).collect()
    }

    /// Labels from elsewhere, which [`Decoding::decode`] will check.
    pub fn from_labels(labels: &[[u8; 16]]) -> Self {
        let mut blocks = SecretBuffer::with_capacity(labels.len());
        blocks.extend(labels.iter().map(|label| Block::read(label)));
        Self(blocks)
    }
}

impl Decoding {
    /// The fourth step. A label that is neither of its wire's two is an error of kind
    /// [`ErrorKind::Peer`].
    pub fn decode(&self, output: &GarbledOutput) -> Result<Output> {
        let mut bits = Bits::default();
        let mut is_authentic = output.0.len() == self.hashes.len();
        for (wire, (&label, hashes)) in output.0.iter().zip(&self.hashes).enumerate() {
            let hash = label_hash(wire, label);
            let [is_false, is_true] = hashes.map(|each| each == hash);
            is_authentic &= is_false | is_true;
            bits.push(is_true.into(), 1);
        }
        if !is_authentic {
            return Err(Error::new(ErrorKind::Peer, "the garbled output is not authentic")
                .hint("it is forged, damaged, or from another garbling"));
        }
        Ok(self.layout.output(bits))
    }
}

macro_rules! redacted_debug {
    ($($name:ident $(<$life:lifetime>)?),*) => {$(
        impl fmt::Debug for $name $(<$life>)? {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).finish_non_exhaustive()
            }
        }
    )*};
}

redacted_debug!(GarbledFunction<'_>, Encoding<'_>, Decoding, GarbledInput, GarbledOutput);
