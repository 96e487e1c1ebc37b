//! Puts the work of a section in order: by round, and then as the program has it. A [`Window`]
//! gives the labels their wires, as it does for the compiler.

use super::formula::{Multiple, Operand, Product, Work};
use super::needs::Assignment;
use super::steps::{Instruction, Intake, ONE, Opening, Register, Round, Schedule, Step};
use super::trace::{Id, Node, OutputNode};
use super::views::ViewId;
use crate::circuit::arithmetic::{Affine, View};
use crate::circuit::window::{Bounds, Callee, MAX_OPERANDS, Value, Window};
use crate::circuit::{Graph, OutputUse, Plan, Span};
use crate::function::Role;
use crate::protocol::options::Reveal;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A step ends once it scales so many wires, which then stay in the cache.
pub const STEP_WIRES: usize = 1 << 14;

/// A round ends early at so many transfers, whose labels both parties hold all through it.
pub const ROUND_TRANSFERS: usize = 1 << 21;

/// What lasts from one section to the next.
pub struct Scheduler {
    window: Window,
    /// The labels of the nodes that the last section kept, where they have any.
    kept: Vec<Value>,
    released: Vec<Value>,
    /// Plans from shares to a view's wires, by how many parties have a share.
    adders: FxHashMap<(View, usize), Callee>,
}

#[derive(Clone, Copy)]
struct Holding {
    labels: Value,
    unread: u32,
    /// Whether `scale` has read its labels, which it does only once the stage is over.
    is_scaled: bool,
    result: Register,
    /// Its shares as they were last read.
    viewed: Option<(ViewId, Register)>,
}

struct Ordering<'a> {
    scheduler: &'a mut Scheduler,
    assignment: &'a Assignment,
    callees: Vec<Callee>,
    holdings: Vec<Holding>,
    registers: Register,
    rounds: Vec<Round>,
    round: Round,
    step: Step,
    /// The labels that the step scales, with how many wires of each.
    scaled: Vec<(Value, usize)>,
    scaled_wires: usize,
    released_after_step: Vec<Value>,
}

impl Scheduler {
    pub fn new() -> Self {
        let window = Window::new(Bounds::GARBLING);
        Self { window, kept: Vec::new(), released: Vec::new(), adders: FxHashMap::default() }
    }

    /// For the sections of the same runs, in order.
    pub fn schedule(&mut self, assignment: &Assignment) -> Schedule {
        let section = &assignment.section;
        let holding = |id: Id| Holding {
            labels: self.kept.get(id as usize).copied().unwrap_or(Value::NONE),
            unread: assignment.need(id).label_reads,
            is_scaled: false,
            result: ONE,
            viewed: None,
        };
        let mut holdings: Vec<Holding> = section.ids().map(holding).collect();
        // One more read, which never comes, keeps their labels.
        section.kept.iter().for_each(|&id| holdings[id as usize].unread += 1);
        let forgotten = holdings.iter().filter(|holding| holding.unread == 0);
        self.released.extend(
            forgotten.map(|holding| holding.labels).filter(|&labels| labels != Value::NONE),
        );
        let ordering = Ordering {
            scheduler: self,
            assignment,
            callees: section.plans.iter().cloned().map(Callee::new).collect(),
            holdings,
            registers: ONE + 1,
            rounds: Vec::new(),
            round: Round::default(),
            step: Step::default(),
            scaled: Vec::new(),
            scaled_wires: 0,
            released_after_step: Vec::new(),
        };
        ordering.run()
    }
}

/// The plan that adds so many shares, and gives the wires of a view.
fn adder(view: View, shares: usize) -> Callee {
    let width = usize::from(view.wired_width());
    let graph = Graph::new(shares * width);
    let inputs = graph.inputs();
    let (first, second) = inputs.split_at(width);
    let sum = if shares == 2 { graph.add(first, second) } else { first.to_vec() };
    Callee::new(Plan::compile(graph.finish(view.shape().wires_of(&sum)), OutputUse::Reused))
}

impl Ordering<'_> {
    fn run(mut self) -> Schedule {
        let assignment = self.assignment;
        let section = &assignment.section;
        let mut by_round = vec![Vec::new(); assignment.last_round as usize + 1];
        for id in section.ids().filter(|&id| matches!(section.node(id), Node::Call(_))) {
            by_round[assignment.need(id).round as usize].push(id);
        }
        for (round, ids) in by_round.into_iter().enumerate() {
            if round > 0 {
                self.end_step(&[]);
                self.rounds.push(std::mem::take(&mut self.round));
            }
            ids.into_iter().for_each(|id| self.add(id));
        }
        for &id in section.kept.iter().filter(|&&id| assignment.need(id).is_converted()) {
            self.labels(id);
            self.end_step_if_full();
        }
        let openings = self.end_with_outputs();
        self.rounds.push(self.round);
        self.scheduler.kept =
            section.kept.iter().map(|&id| self.holdings[id as usize].labels).collect();
        let registers = self.registers as usize;
        let views = section.views.clone();
        Schedule { rounds: self.rounds, registers, views, openings, is_last: section.is_last }
    }

    fn end_with_outputs(&mut self) -> Vec<(Opening, Reveal)> {
        let Assignment { section, formulas, .. } = self.assignment;
        let mut labels = Vec::new();
        let mut openings = Vec::new();
        for (output, &OutputNode { node, view, reveal }) in section.outputs.iter().enumerate() {
            let width = section.width(node);
            let opening = if self.assignment.is_opened_from_shares(output) {
                let register = self.shares(&formulas.operand(section, node, view));
                Opening::Shares { register, width }
            } else {
                labels.push(self.labels(node));
                Opening::Labels(Span::default())
            };
            openings.push((opening, reveal));
            self.end_step_if_full();
        }
        let mut spans = self.end_step(&labels).into_iter();
        for (opening, _) in &mut openings {
            if let Opening::Labels(span) = opening {
                *span = spans.next().expect("each has its wires");
            }
        }
        openings
    }

    fn add(&mut self, id: Id) {
        let Assignment { section, formulas, .. } = self.assignment;
        let Node::Call(call) = section.node(id) else { return };
        let need = self.assignment.need(id);
        if need.is_garbled() {
            let mut operands = [Value::NONE; MAX_OPERANDS];
            for (value, &operand) in operands.iter_mut().zip(call.operands()) {
                *value = self.labels(operand);
            }
            let callee = &self.callees[call.plan as usize];
            self.holdings[id as usize].labels = self.scheduler.window.call(callee, operands);
            call.operands().iter().for_each(|&operand| self.count_read(operand));
        }
        if need.has_shares
            && let Some(work) = &formulas.work(section, id)
        {
            let is_local = formulas.summary(id).form.is_local;
            let sum = self.new_register();
            match work {
                Work::Linear { terms, constant } => {
                    for (operand, factor) in terms.iter().flatten() {
                        let of = self.shares(operand);
                        self.add_multiple(is_local, sum, of, *factor);
                    }
                    self.add_multiple(is_local, sum, ONE, *constant);
                }
                Work::Product(product) => self.add_product(is_local, sum, product),
            }
            self.holdings[id as usize].result = sum;
            for node in self.assignment.labels_under_shares(id).into_iter().flatten() {
                self.count_read(node);
            }
        }
        if !need.is_garbled() {
            self.step.spared_ands += section.plan(call).cost.ands;
        }
        self.end_step_if_full();
    }

    fn add_product(&mut self, is_local: bool, sum: Register, product: &Product) {
        let shares = [0, 1]
            .map(|side| product.uses_shares[side].then(|| self.shares(&product.operands[side])));
        if let [Some(x), Some(y)] = shares {
            let wholes = product.crosses.iter().flatten().filter(|cross| cross.is_whole).count();
            let garblers_times = 1 - wholes as i8;
            self.push(is_local, Instruction::OwnProduct { sum, of: [x, y], garblers_times });
        }
        let mut terms = [0, 1].into_iter().filter_map(|side| {
            let labels = product.crosses[side]?.labels;
            Some((labels, shares[1 - side].expect("a cross term uses the other's shares")))
        });
        while let Some((labels, mut by)) = terms.next() {
            let twin = product.has_twin_crosses().then(|| terms.next()).flatten();
            if labels.factor != 1 || twin.is_some() {
                let first = (labels, std::mem::replace(&mut by, self.new_register()));
                for (Multiple { factor, .. }, of) in [first].into_iter().chain(twin) {
                    self.add_multiple(false, by, of, factor);
                }
            }
            self.scale(sum, labels.node, labels.view, by);
        }
    }

    fn new_register(&mut self) -> Register {
        self.registers += 1;
        self.registers - 1
    }

    fn push(&mut self, is_local: bool, instruction: Instruction) {
        if is_local { &mut self.step.before } else { &mut self.step.after }.push(instruction);
    }

    fn add_multiple(&mut self, is_local: bool, sum: Register, of: Register, factor: u128) {
        if factor != 0 {
            self.push(is_local, Instruction::Multiple { sum, of, factor });
        }
    }

    fn scale(&mut self, sum: Register, node: Id, view: ViewId, by: Register) {
        let labels = self.labels(node);
        let described = self.assignment.section.views.get(view);
        self.holdings[node as usize].is_scaled = true;
        self.scaled.push((labels, described.digits.len()));
        self.scaled_wires += described.digits.len();
        self.step.correction_bits += usize::from(described.scale_bits);
        self.step.after.push(Instruction::Scale { sum, view, by });
    }

    /// A register with shares of an operand.
    fn shares(&mut self, operand: &Operand) -> Register {
        let Operand { node, view, form, .. } = *operand;
        let Holding { result, viewed, .. } = self.holdings[node as usize];
        let from_result = operand.from_result.filter(|_| self.assignment.has_own_shares(node));
        if let Some(Affine { factor: 1, offset: 0 }) = from_result {
            return result;
        }
        if let Some((_, register)) = viewed.filter(|viewed| viewed.0 == view) {
            return register;
        }
        let sum = self.new_register();
        let section = &self.assignment.section;
        match (*section.node(node), from_result) {
            (_, Some(Affine { factor, offset })) => {
                self.add_multiple(form.is_local, sum, result, factor);
                self.add_multiple(form.is_local, sum, ONE, offset);
            }
            (Node::Input { owner, first_bit, .. }, _) => {
                self.step.before.push(Instruction::Input { sum, owner, first_bit, view });
            }
            (Node::Constant { index, .. }, _) => {
                let view = section.views.get(view).view;
                self.add_multiple(
                    true,
                    sum,
                    ONE,
                    view.on_public(section.constants[index as usize]),
                );
            }
            _ => self.scale(sum, node, view, ONE),
        }
        self.holdings[node as usize].viewed = Some((view, sum));
        sum
    }

    /// A node's labels. An input or a shared node gets them when they are first read.
    fn labels(&mut self, id: Id) -> Value {
        if self.holdings[id as usize].labels == Value::NONE {
            let section = &self.assignment.section;
            let window = &mut self.scheduler.window;
            self.holdings[id as usize].labels = match *section.node(id) {
                Node::Input { owner, first_bit, width } => {
                    window.input(Intake { owner, is_share: false }.number(), first_bit, width)
                }
                Node::Constant { index, width } => {
                    window.constant(section.constants[index as usize], width)
                }
                Node::Carried { .. } | Node::Call(_) => self.convert(id),
            };
        }
        self.holdings[id as usize].labels
    }

    /// Each party inputs its share, and they are added in gates.
    fn convert(&mut self, id: Id) -> Value {
        let Assignment { section, formulas, .. } = self.assignment;
        let meaning = section.meaning(id).expect("any other call was garbled first");
        let view = section.views.get(meaning.result).view;
        let owners: &[Role] = match formulas.summary(id).form {
            form if !form.has_evaluators => &[Role::Garbler],
            form if !form.has_garblers => &[Role::Evaluator],
            _ => &[Role::Garbler, Role::Evaluator],
        };
        let Scheduler { window, adders, released, .. } = &mut *self.scheduler;
        let mut shares = [Value::NONE; MAX_OPERANDS];
        for (share, &owner) in shares.iter_mut().zip(owners) {
            let intake = Intake { owner, is_share: true }.number();
            *share = window.input(intake, self.holdings[id as usize].result, view.wired_width());
            released.push(*share);
        }
        let key = (view, owners.len());
        window.call(adders.entry(key).or_insert_with(|| adder(view, owners.len())), shares)
    }

    fn count_read(&mut self, id: Id) {
        let holding = &mut self.holdings[id as usize];
        holding.unread -= 1;
        match *holding {
            Holding { unread: 1.., .. } | Holding { labels: Value::NONE, .. } => {}
            Holding { labels, is_scaled: true, .. } => self.released_after_step.push(labels),
            Holding { labels, .. } => self.scheduler.released.push(labels),
        }
    }

    fn end_step_if_full(&mut self) {
        if self.scheduler.window.is_full() || self.scaled_wires >= STEP_WIRES {
            self.end_step(&[]);
            if self.round.transfers >= ROUND_TRANSFERS {
                self.rounds.push(std::mem::take(&mut self.round));
            }
        }
    }

    /// Gives the wires of `outputs`.
    fn end_step(&mut self, outputs: &[Value]) -> Vec<Span> {
        let Scheduler { window, released, .. } = &mut *self.scheduler;
        let scaled = self.scaled.iter().map(|&(labels, _)| labels);
        let results: Vec<Value> = scaled.chain(outputs.iter().copied()).collect();
        let (stage, mut spans) = window.close_with(released, &results);
        *released = std::mem::take(&mut self.released_after_step);
        let outputs = spans.split_off(self.scaled.len());
        for (span, (_, wires)) in spans.iter_mut().zip(self.scaled.drain(..)) {
            span.len = wires as u32;
        }
        self.scaled_wires = 0;
        let step = std::mem::take(&mut self.step);
        self.round.push(Step { stage: Arc::new(stage), scaled: spans, ..step });
        outputs
    }
}
