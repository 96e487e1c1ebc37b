//! The messages of a private function.
//!
//! The parties hold XOR shares of each wire's false label, the garbler's at first being the label
//! itself. Each switch is a multiplexer on those shares, for one correlated OT. What comes out is,
//! for each operand of each gate, a masked false label for the garbler and its mask for the
//! evaluator. The garbler garbles half gates on the masked labels, and sends a third ciphertext
//! that turns the result into the gate's own wire, inverted.

use super::network::{self, Switch};
use super::{MAX_GATES, NandCircuit};
use crate::bits::Bits;
use crate::circuit::Owner;
use crate::crypto::hash::GateHash;
use crate::crypto::{Block, Prg, SecretBuffer};
use crate::function::schedule::{Gather, next_input};
use crate::function::{BitOrder, Function, Input, Output, Role};
use crate::garble::Context;
use crate::garble::half_gates::{evaluate_gate, garble_gate};
use crate::net::frame::Kind;
use crate::net::{Link, Phase};
use crate::ot::MAX_BATCH;
use crate::protocol::outputs::{self, Outputs};
use crate::protocol::session::{Agreed, EvaluatorInputs, GarblerInputs, Session};
use crate::protocol::tally::Tally;
use crate::protocol::terms::{self, Limits, Shape, Statement, Subject, Terms};
use crate::protocol::{Adversary, Party, Reveal, RunOptions};
use crate::values::Type;
use crate::{Error, Result};
use std::collections::VecDeque;

/// How many batches of switches the evaluator's columns run ahead.
const WINDOW: usize = 32;
const GATES_PER_FRAME: usize = 4096;
pub const GATE_BYTES: usize = 48;

/// The most runs by which one side can be ahead of the other.
pub const LEAD: u64 = 1;

/// A function, routed and ready to be evaluated without being shown.
pub struct PrivateFunction {
    circuit: NandCircuit,
    switch_bits: Bits,
    shape: Shape,
    sizes: Sizes,
    outputs: Vec<Type>,
}

impl PrivateFunction {
    pub fn new(function: &Function, pad_to: Option<usize>) -> Result<Self> {
        function.check_runnable()?;
        let circuit = NandCircuit::new(function, pad_to)?;
        let shape = Shape {
            garbler_types: serde_json::to_string(&function.types_of(Owner::Garbler))
                .expect("types are plain data"),
            evaluator_bits: function.widths_of(Owner::Evaluator).sum::<usize>() as u32,
            output_widths: function.outputs.iter().map(|output| output.width() as u32).collect(),
            gates: circuit.gates() as u32,
        };
        let sizes = Sizes::new(&shape, function.widths_of(Owner::Garbler).sum());
        let switch_bits = network::route(&circuit.sources, sizes.width());
        Ok(Self { circuit, switch_bits, shape, sizes, outputs: function.outputs.clone() })
    }
}

struct Sizes {
    garbler_bits: usize,
    evaluator_bits: usize,
    gates: usize,
    output_widths: Vec<usize>,
}

impl Sizes {
    fn new(shape: &Shape, garbler_bits: usize) -> Self {
        let output_widths = shape.output_widths.iter().map(|&width| width as usize).collect();
        Self {
            garbler_bits,
            evaluator_bits: shape.evaluator_bits as usize,
            gates: shape.gates as usize,
            output_widths,
        }
    }

    fn inputs(&self) -> usize {
        self.garbler_bits + self.evaluator_bits
    }

    fn width(&self) -> usize {
        network::width(self.inputs(), self.gates)
    }

    fn switches(&self) -> usize {
        network::switch_count(self.inputs(), self.gates)
    }

    /// Those of one run. The results of each but the last travel with the next one's columns.
    fn flights(&self) -> u64 {
        2 * self.switches().div_ceil(WINDOW * MAX_BATCH).max(1) as u64
    }

    fn expect(&self, tally: &mut Tally, runs: u64) {
        tally.expect(Some(runs as f64 * (32 * self.switches() + GATE_BYTES * self.gates) as f64));
    }

    /// The outputs, which are the last of `wires`.
    fn outputs(&self, wires: &[Block], reveal: &[Reveal]) -> Outputs {
        let mut outputs = Outputs::default();
        let mut start = wires.len() - self.output_widths.iter().sum::<usize>();
        for (&width, &reveal) in self.output_widths.iter().zip(reveal) {
            outputs.add(reveal, 1, width).labels.extend_from_slice(&wires[start..start + width]);
            start += width;
        }
        outputs.end_runs(1);
        outputs
    }
}

/// What the garbler has been told, and has found within its limits.
pub struct PrivateOffer {
    pub input_types: Vec<Type>,
    sizes: Sizes,
    limits: Limits,
    heard: Statement,
}

impl PrivateOffer {
    pub fn output_types(&self) -> Vec<Type> {
        self.sizes.output_widths.iter().map(|&width| Type::Raw(width)).collect()
    }

    /// All that the garbler knows of the function.
    pub fn description(&self) -> String {
        let types: Vec<String> = self.input_types.iter().map(Type::to_string).collect();
        let Sizes { evaluator_bits, gates, output_widths, .. } = &self.sizes;
        format!("{};{evaluator_bits};{gates};{output_widths:?}", types.join(","))
    }

    /// Checks that a shape from the peer could be a circuit's.
    pub fn examine(heard: Statement, limits: Limits) -> Result<Self> {
        let Subject::PrivateFunction(shape) = &heard.terms.subject else {
            return Err(Error::peer_sent("terms without a function"));
        };
        let input_types: Vec<Type> = serde_json::from_str(&shape.garbler_types)
            .map_err(|_| Error::peer_sent("types that cannot be read"))?;
        let all = Type::Tuple(input_types.clone());
        let sizes = Sizes::new(shape, all.width().min(MAX_GATES + 1));
        let is_possible = all.is_well_formed()
            && (1..=MAX_GATES).contains(&sizes.inputs())
            && (1..=sizes.gates).contains(&sizes.output_widths.iter().sum())
            && sizes.gates <= MAX_GATES;
        if !is_possible || sizes.garbler_bits as u64 > limits.gates.max(1 << 16) {
            return Err(Error::peer_sent("a shape that no circuit within --max-gates has"));
        }
        Ok(Self { input_types, sizes, limits, heard })
    }
}

impl Party {
    /// The garbler's first step. It can count its rows only once it knows their types, so it states
    /// its terms twice: now without the number of runs, and then with it.
    pub(crate) async fn hear_private_offer(
        &mut self,
        limits: Limits,
        options: &RunOptions,
    ) -> Result<PrivateOffer> {
        self.require_role(Role::Garbler, "give data to a private function")?;
        self.begin(Adversary::SemiHonest)?;
        let terms = Terms::new(self.role, Subject::PrivateData(limits), None, options);
        PrivateOffer::examine(terms::sound_out(&mut self.link, terms).await?, limits)
    }

    pub(crate) async fn garble_private(
        &mut self,
        offer: PrivateOffer,
        runs: u64,
        mut inputs: impl Iterator<Item = Result<Input>>,
        options: &RunOptions,
        mut deliver: impl FnMut(&[Output]) -> Result<()>,
    ) -> Result<()> {
        let types = offer.output_types();
        let PrivateOffer { sizes, limits, heard, .. } = offer;
        let terms = Terms::new(self.role, Subject::PrivateData(limits), Some(runs), options);
        let mut agreed = self.conclude(terms, Some(heard)).await?;
        let Agreed { link, session: Session::Garbler(context, labels), tally, .. } = &mut agreed
        else {
            unreachable!("the role is checked")
        };
        let reveal = options.reveal_each(types.len())?;
        let mut gather =
            Gather::new(outputs::layout(&types, &reveal, Role::Garbler, BitOrder::Lsb));
        let mut random = Prg::from_os();
        sizes.expect(tally, runs);
        link.count_flights(1);
        for left in (0..runs).rev() {
            let values = next_input(&mut inputs, Role::Garbler, sizes.garbler_bits)?;
            let wires = garble_run(link, context, labels, tally, &sizes, &values).await?;
            link.enter(Phase::Outputs);
            if left == 0 {
                link.stop_keeping_alive();
            }
            let mut outputs = sizes.outputs(&wires, &reveal);
            outputs.send_decoding(link, &mut random);
            outputs.verify(link, context.backend, labels.delta(), &mut gather).await?;
            tally.add_runs(1, sizes.gates as u64, 0);
            gather.deliver(&mut deliver)?;
        }
        agreed.finish().await
    }

    pub(crate) async fn evaluate_private(
        &mut self,
        function: &PrivateFunction,
        runs: u64,
        mut inputs: impl Iterator<Item = Result<Input>>,
        options: &RunOptions,
        mut deliver: impl FnMut(&[Output]) -> Result<()>,
    ) -> Result<()> {
        self.require_role(Role::Evaluator, "keep a function private")?;
        let sizes = &function.sizes;
        let reveal = options.reveal_each(function.outputs.len())?;
        let mut agreed = self
            .agree(Terms::new(
                self.role,
                Subject::PrivateFunction(function.shape.clone()),
                Some(runs),
                options,
            ))
            .await?;
        let Agreed { link, session: Session::Evaluator(context, labels), tally, .. } = &mut agreed
        else {
            unreachable!("the role is checked")
        };
        let mut gather = Gather::new(outputs::layout(
            &function.outputs,
            &reveal,
            Role::Evaluator,
            BitOrder::Lsb,
        ));
        sizes.expect(tally, runs);
        link.count_flights(1);
        for left in (0..runs).rev() {
            let values = next_input(&mut inputs, Role::Evaluator, sizes.evaluator_bits)?;
            let wires = evaluate_run(link, context, labels, tally, function, &values).await?;
            sizes.outputs(&wires, &reveal).decode(link, &mut gather, left == 0).await?;
            tally.add_runs(1, sizes.gates as u64, 0);
            gather.deliver(&mut deliver)?;
        }
        agreed.finish().await
    }
}

/// Applies one party's share of what a switch adds to its positions.
fn apply(switch: Switch, shares: &mut [Block], change: Block) {
    shares[switch.second] ^= change;
    if !switch.copies {
        shares[switch.first] ^= change;
    }
}

/// Gives the false labels of all wires.
async fn garble_run(
    link: &mut Link,
    context: &mut Context,
    labels: &mut GarblerInputs,
    tally: &mut Tally,
    sizes: &Sizes,
    values: &Bits,
) -> Result<SecretBuffer> {
    link.enter(Phase::Inputs);
    link.count_flights(sizes.flights());
    let mut wires = SecretBuffer::with_capacity(sizes.inputs() + sizes.gates);
    let mut rows = SecretBuffer::default();
    labels.own(values, &mut wires);
    labels.transfers.receive_columns(link, sizes.evaluator_bits, &mut rows).await?;
    wires.extend_from_slice(&rows);
    wires.resize(sizes.inputs() + sizes.gates, Block::ZERO);
    Prg::from_os().fill(&mut wires[sizes.inputs()..]);

    let mut shares = SecretBuffer::zeros(sizes.width());
    shares[..wires.len()].copy_from_slice(&wires);
    let mut switches = network::switches(sizes.width());
    let [mut zeros, mut ones] = [(); 2].map(|()| SecretBuffer::zeros(MAX_BATCH));
    for first in (0..sizes.switches()).step_by(MAX_BATCH) {
        let count = (sizes.switches() - first).min(MAX_BATCH);
        labels.transfers.receive_columns(link, count, &mut rows).await?;
        context.hasher.hash_each_pair(
            context.backend,
            &rows,
            labels.delta(),
            [&mut zeros, &mut ones],
        );
        let mut frame = link.frame(Block::BYTES * count);
        for ((j, correction), switch) in
            frame.payload().as_chunks_mut().0.iter_mut().enumerate().zip(&mut switches)
        {
            *correction =
                *(zeros[j] ^ ones[j] ^ shares[switch.first] ^ shares[switch.second]).as_bytes();
            apply(switch, &mut shares, zeros[j]);
        }
        link.send_frame(Kind::Corrections, frame, Block::BYTES * count);
        link.flush().await?;
        tally.advance(32 * count);
    }

    link.enter(Phase::Tables);
    let first_number = context.hasher.take_gates(sizes.gates);
    for first in (0..sizes.gates).step_by(GATES_PER_FRAME) {
        let length = GATE_BYTES * (sizes.gates - first).min(GATES_PER_FRAME);
        let mut frame = link.frame(length);
        for (table, gate) in frame.payload().as_chunks_mut::<GATE_BYTES>().0.iter_mut().zip(first..)
        {
            let hash = GateHash::new(context.hasher.seed(), first_number + gate as u64);
            let (and, halves) =
                garble_gate(&hash, shares[2 * gate], shares[2 * gate + 1], labels.delta());
            *table = bytemuck::cast([
                halves[0],
                halves[1],
                and ^ labels.delta() ^ wires[sizes.inputs() + gate],
            ]);
        }
        link.send_frame(Kind::Tables, frame, length);
        link.flush().await?;
        tally.add_table(length);
    }
    Ok(wires)
}

/// Gives the labels held on all wires.
async fn evaluate_run(
    link: &mut Link,
    context: &mut Context,
    labels: &mut EvaluatorInputs,
    tally: &mut Tally,
    function: &PrivateFunction,
    values: &Bits,
) -> Result<SecretBuffer> {
    link.enter(Phase::Inputs);
    let PrivateFunction { circuit, switch_bits, sizes, .. } = function;
    link.count_flights(sizes.flights());
    let mut wires = SecretBuffer::with_capacity(sizes.inputs() + sizes.gates);
    let mut spare = SecretBuffer::default();
    labels.garblers(sizes.garbler_bits, &mut wires);
    labels.transfers.send_columns(link, values, &mut spare);
    wires.extend_from_slice(&spare);

    let mut shares = SecretBuffer::zeros(sizes.width());
    let mut keys = SecretBuffer::zeros(MAX_BATCH);
    let mut switches = network::switches(sizes.width());
    let mut batches = (0..switch_bits.len())
        .step_by(MAX_BATCH)
        .map(|first| switch_bits.slice(first..switch_bits.len().min(first + MAX_BATCH)));
    let mut ahead = VecDeque::new();
    loop {
        while ahead.len() < WINDOW
            && let Some(bits) = batches.next()
        {
            labels.transfers.send_columns(link, &bits, &mut spare);
            ahead.push_back((bits, std::mem::take(&mut spare), link.mark()));
        }
        let Some((bits, rows, mark)) = ahead.pop_front() else { break };
        context.hasher.hash_each(context.backend, &rows, &mut keys);
        let corrections =
            link.receive_exactly(Kind::Corrections, Block::BYTES * rows.len()).await?;
        for ((j, correction), switch) in
            corrections.chunks_exact(Block::BYTES).enumerate().zip(&mut switches)
        {
            let change = keys[j]
                ^ (Block::read(correction) ^ shares[switch.first] ^ shares[switch.second])
                    .times(bits.bit(j));
            apply(switch, &mut shares, change);
        }
        tally.advance(32 * rows.len());
        link.expect_sent(mark)?;
        spare = rows;
    }

    link.enter(Phase::Tables);
    let first_number = context.hasher.take_gates(sizes.gates);
    for first in (0..sizes.gates).step_by(GATES_PER_FRAME) {
        let length = GATE_BYTES * (sizes.gates - first).min(GATES_PER_FRAME);
        for (table, gate) in
            link.receive_exactly(Kind::Tables, length).await?.chunks_exact(GATE_BYTES).zip(first..)
        {
            let [garbler_half, evaluator_half, link_to_wire] = bytemuck::pod_read_unaligned(table);
            let [a, b] = [2 * gate, 2 * gate + 1]
                .map(|operand| wires[circuit.sources[operand] as usize] ^ shares[operand]);
            let hash = GateHash::new(context.hasher.seed(), first_number + gate as u64);
            wires.push(evaluate_gate(&hash, a, b, [garbler_half, evaluator_half]) ^ link_to_wire);
        }
        tally.add_table(length);
    }
    Ok(wires)
}
