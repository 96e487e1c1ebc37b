//! Reads a program's stages back into a graph of calls, a section at a time. Several runs of a
//! short program go into one section, so that they share its round trips.

use super::views::{Meaning, ViewId, Views};
use crate::Result;
use crate::circuit::arithmetic::View;
use crate::circuit::window::MAX_OPERANDS;
use crate::circuit::{Owner, Plan, Span, Stage, Stages};
use crate::function::Role;
use crate::protocol::options::{Batch, Reveal};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A section ends with the stage that takes it to so many new nodes.
pub const SECTION_NODES: usize = 1 << 19;

/// A node's place in its section. Operands come before their readers.
pub type Id = u32;

#[derive(Clone, Copy)]
pub struct Call {
    pub plan: u32,
    operands: [Id; MAX_OPERANDS],
    arity: u8,
    pub line: u16,
}

impl Call {
    pub fn operands(&self) -> &[Id] {
        &self.operands[..self.arity.into()]
    }
}

#[derive(Clone, Copy)]
pub enum Node {
    /// `first_bit` counts among the owner's bits for all the runs.
    Input {
        owner: Role,
        first_bit: u32,
        width: u8,
    },
    /// By its place in [`Section::constants`].
    Constant {
        index: u32,
        width: u8,
    },
    /// The labels of a call in an earlier section.
    Carried {
        width: u8,
    },
    Call(Call),
}

#[derive(Clone, Copy)]
pub struct OutputNode {
    pub node: Id,
    /// A wire for each bit.
    pub view: ViewId,
    pub reveal: Reveal,
}

#[derive(Default)]
pub struct Section {
    pub nodes: Vec<Node>,
    /// So many of the first are those that the section before has kept.
    pub carried: usize,
    pub plans: Vec<Arc<Plan>>,
    /// For each plan, if it is a sum or a product.
    meanings: Vec<Option<Meaning>>,
    pub views: Views,
    pub constants: Vec<u128>,
    /// The nodes that a later section may read.
    pub kept: Vec<Id>,
    /// Of each run that ends here, in order.
    pub outputs: Vec<OutputNode>,
    pub is_last: bool,
}

impl Section {
    pub fn node(&self, id: Id) -> &Node {
        &self.nodes[id as usize]
    }

    pub fn plan(&self, call: &Call) -> &Arc<Plan> {
        &self.plans[call.plan as usize]
    }

    #[inline]
    pub fn meaning(&self, id: Id) -> Option<&Meaning> {
        let Node::Call(call) = self.node(id) else { return None };
        self.meanings[call.plan as usize].as_ref()
    }

    /// The bits that a sum or a product needs of each share to get its labels.
    pub fn share_width(&self, id: Id) -> u8 {
        self.meaning(id).map_or(0, |meaning| self.views.get(meaning.result).view.wired_width())
    }

    #[inline]
    pub fn operands(&self, id: Id) -> &[Id] {
        match self.node(id) {
            Node::Call(call) => call.operands(),
            _ => &[],
        }
    }

    /// Its wires.
    pub fn width(&self, id: Id) -> u8 {
        match *self.node(id) {
            Node::Input { width, .. } | Node::Constant { width, .. } | Node::Carried { width } => {
                width
            }
            Node::Call(call) => self.plan(&call).outputs.len() as u8,
        }
    }

    pub fn ids(&self) -> std::ops::Range<Id> {
        0..self.nodes.len() as Id
    }

    fn add_plan(&mut self, plan: &Arc<Plan>) -> u32 {
        self.meanings.push(plan.arithmetic.as_deref().map(|of| self.views.add_meaning(of)));
        self.plans.push(plan.clone());
        self.plans.len() as u32 - 1
    }

    fn constant(&mut self, bits: u128, width: u8) -> Node {
        self.constants.push(bits);
        Node::Constant { index: self.constants.len() as u32 - 1, width }
    }
}

/// The sections of some runs of a source program, one run after another.
pub struct Sections<'a> {
    batch: Batch<'a>,
    runs: usize,
    /// The run under way, and its stages.
    run: usize,
    stages: Stages<'a>,
    pub limit: usize,
    section: Section,
    plan_numbers: FxHashMap<usize, u32>,
    /// The node whose first wire is at each place in the store.
    store: Vec<Id>,
    /// The nodes of this run that may outlast their stage, with their places.
    lasting: Vec<(Id, u32)>,
}

impl<'a> Sections<'a> {
    /// More than one run must fit in one section.
    pub fn new(batch: Batch<'a>, runs: usize) -> Self {
        Self {
            batch,
            runs,
            run: 0,
            stages: batch.function.program.stages(),
            limit: if runs > 1 { usize::MAX } else { SECTION_NODES },
            section: Section::default(),
            plan_numbers: FxHashMap::default(),
            store: Vec::new(),
            lasting: Vec::new(),
        }
    }

    fn add(&mut self, node: Node, at: u32, may_last: bool) {
        let id = self.section.nodes.len() as Id;
        self.section.nodes.push(node);
        self.store[at as usize] = id;
        if may_last {
            self.lasting.push((id, at));
        }
    }

    fn add_leaves(&mut self, stage: &Stage) {
        let function = self.batch.function;
        let earlier_runs = [Owner::Garbler, Owner::Evaluator]
            .map(|owner| self.run * function.widths_of(owner).sum::<usize>());
        for port in &stage.inputs {
            // A public input has wires only if it lacks its value, and is then priced but never run.
            let owner = match function.inputs[port.value].owner {
                Owner::Evaluator => Role::Evaluator,
                Owner::Garbler | Owner::Public => Role::Garbler,
            };
            let first_bit = (earlier_runs[owner as usize] + function.first_bit(port)) as u32;
            self.add(
                Node::Input { owner, first_bit, width: port.span.len as u8 },
                port.span.at,
                true,
            );
        }
        for constant in &stage.constants {
            let node = self.section.constant(constant.bits, constant.span.len as u8);
            self.add(node, constant.span.at, true);
        }
    }

    fn add_stage(&mut self, stage: &Stage) {
        self.store.resize(self.store.len().max(stage.store), 0);
        self.add_leaves(stage);
        let mut spans = stage.spans.iter();
        let mut notes = stage.notes.iter();
        let mut next_place =
            || spans.next().map(|span: &Span| span.at).expect("a call has its spans");
        for group in &stage.groups {
            let number = self.plan_numbers.entry(Arc::as_ptr(&group.plan).addr());
            let plan = *number.or_insert_with(|| self.section.add_plan(&group.plan));
            for note in notes.by_ref().take(group.calls) {
                let mut operands = [0; MAX_OPERANDS];
                operands[..group.reads].fill_with(|| self.store[next_place() as usize]);
                let call = Call { plan, operands, arity: group.reads as u8, line: note.line };
                self.add(Node::Call(call), next_place(), note.outlasts_stage);
            }
        }
        for port in &stage.outputs {
            let node = self.store[port.span.at as usize];
            let view = self.section.views.add(View::full(port.span.len as u8));
            self.section.outputs.push(OutputNode {
                node,
                view,
                reveal: self.batch.reveal[port.value],
            });
        }
    }

    /// Ends the section, and starts the next with what is still in the store.
    fn close(&mut self) -> Section {
        let mut section = std::mem::take(&mut self.section);
        let mut lasting = std::mem::take(&mut self.lasting);
        lasting.retain(|&(id, at)| self.store[at as usize] == id);
        self.plan_numbers.clear();
        for (id, at) in lasting {
            section.kept.push(id);
            let node = match *section.node(id) {
                Node::Constant { index, width } => {
                    self.section.constant(section.constants[index as usize], width)
                }
                Node::Call(_) => Node::Carried { width: section.width(id) },
                same => same,
            };
            self.add(node, at, true);
        }
        self.section.carried = section.kept.len();
        Section { is_last: self.run == self.runs, ..section }
    }
}

impl Iterator for Sections<'_> {
    type Item = Result<Section>;

    fn next(&mut self) -> Option<Result<Section>> {
        if self.run == self.runs {
            return None;
        }
        // Carrying nodes over must not take longer than the new ones do.
        let carried = self.section.carried;
        let end = carried.saturating_add(self.limit.max(carried));
        while self.run < self.runs && self.section.nodes.len() < end {
            let stage = match self.stages.next()? {
                Ok(stage) => stage,
                Err(fault) => return Some(Err(fault)),
            };
            self.add_stage(&stage);
            if stage.is_last {
                self.lasting.clear();
                self.run += 1;
                if self.run < self.runs {
                    self.stages = self.batch.function.program.stages();
                }
            }
        }
        Some(Ok(self.close()))
    }
}
