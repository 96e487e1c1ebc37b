//! Works back from the outputs to what each node must have, once the choice is made, and then
//! forward to the round in which it gets that.

use super::choice::{Prices, choose, opens_from_shares};
use super::formula::Formulas;
use super::trace::{Id, Node, Section};
use crate::function::Role;

#[derive(Clone, Copy, Default)]
pub struct Need {
    /// Whether its labels, if it needs any, are made of its shares.
    pub is_shared: bool,
    pub has_shares: bool,
    /// How many times its labels are read.
    pub label_reads: u32,
    pub round: u32,
}

impl Need {
    pub fn is_garbled(self) -> bool {
        self.label_reads > 0 && !self.is_shared
    }

    pub fn is_converted(self) -> bool {
        self.label_reads > 0 && self.is_shared
    }
}

/// A section, with how each of its nodes is done.
pub struct Assignment {
    pub section: Section,
    pub formulas: Formulas,
    needs: Vec<Need>,
    /// The last one, by which every node has its labels.
    pub last_round: u32,
}

impl Assignment {
    pub fn new(section: Section, prices: Prices) -> Self {
        let formulas = Formulas::of(&section);
        let need = |is_shared| Need { is_shared, ..Need::default() };
        let needs = choose(&section, &formulas, prices).into_iter().map(need).collect();
        let mut assignment = Self { section, formulas, needs, last_round: 0 };
        assignment.work_back();
        assignment.work_forward();
        assignment
    }

    pub fn need(&self, id: Id) -> Need {
        self.needs[id as usize]
    }

    /// Whether its shares come without its labels. Local ones do even if it is garbled too.
    pub fn has_own_shares(&self, id: Id) -> bool {
        self.need(id).is_shared || self.formulas.summary(id).form.is_local
    }

    pub fn is_opened_from_shares(&self, output: usize) -> bool {
        let output = self.section.outputs[output];
        self.need(output.node).is_shared && opens_from_shares(&self.section, output)
    }

    /// The nodes whose labels are read when this one is done on shares.
    #[inline]
    pub fn labels_under_shares(&self, id: Id) -> [Option<Id>; 4] {
        let mut nodes = [None; 4];
        let reads = self.section.operands(id).iter().zip(&self.formulas.summary(id).reads);
        for (nodes, (&operand, read)) in nodes.as_chunks_mut().0.iter_mut().zip(reads) {
            let is_read = read.needs_labels || (read.needs_shares && !self.has_own_shares(operand));
            *nodes = [is_read.then_some(operand), read.anchor];
        }
        nodes
    }

    /// The transfers that give a node its labels.
    pub fn transfers(&self, id: Id) -> u8 {
        match *self.section.node(id) {
            _ if self.need(id).label_reads == 0 => 0,
            Node::Input { owner: Role::Evaluator, width, .. } => width,
            _ if self.waits_for_labels(id) => self.section.share_width(id),
            _ => 0,
        }
    }

    fn waits_for_labels(&self, id: Id) -> bool {
        self.need(id).is_shared && self.formulas.summary(id).form.has_evaluators
    }

    fn work_back(&mut self) {
        for output in 0..self.section.outputs.len() {
            let from_shares = self.is_opened_from_shares(output);
            let need = &mut self.needs[self.section.outputs[output].node as usize];
            need.has_shares |= from_shares;
            need.label_reads += u32::from(!from_shares);
        }
        for &id in &self.section.kept {
            let is_call = matches!(self.section.node(id), Node::Call(_));
            self.needs[id as usize].label_reads += u32::from(is_call);
        }
        for id in self.section.ids().rev() {
            let need = self.need(id);
            if need.is_garbled() {
                for &operand in self.section.operands(id) {
                    self.needs[operand as usize].label_reads += 1;
                }
            }
            if need.has_shares || need.is_converted() {
                self.needs[id as usize].has_shares = true;
                for node in self.labels_under_shares(id).into_iter().flatten() {
                    self.needs[node as usize].label_reads += 1;
                }
                let reads = self.formulas.summary(id).reads;
                for (&operand, read) in self.section.operands(id).iter().zip(reads) {
                    let is_used = read.needs_shares && self.has_own_shares(operand);
                    self.needs[operand as usize].has_shares |= is_used;
                }
            }
        }
    }

    fn round_of_labels(&self, id: Id) -> u32 {
        self.need(id).round + u32::from(self.waits_for_labels(id))
    }

    fn work_forward(&mut self) {
        for id in self.section.ids() {
            let need = self.need(id);
            let operands = self.section.operands(id).iter();
            let mut round =
                operands.clone().map(|&operand| self.need(operand).round).max().unwrap_or(0);
            if need.is_garbled() {
                round =
                    operands.map(|&operand| self.round_of_labels(operand)).fold(round, u32::max);
            }
            if need.has_shares {
                let read = self.labels_under_shares(id).into_iter().flatten();
                round = read.map(|node| self.round_of_labels(node)).fold(round, u32::max);
            }
            self.needs[id as usize].round = round;
            let end = if need.label_reads > 0 { self.round_of_labels(id) } else { round };
            self.last_round = self.last_round.max(end);
        }
    }
}
