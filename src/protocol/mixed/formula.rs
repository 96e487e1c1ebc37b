//! How each sum and product would be done on shares, and what that would take.
//!
//! With `x = xG + xE`, a product is `xG yG + xE yE + xE yG + yE xG`. The first two terms are local.
//! A *cross* term needs labels, which `scale` multiplies by the garbler's number:
//!
//! - If xE is a multiple of one of the evaluator's inputs, as in `g - e`, that input's labels do.
//! - Otherwise those of all of x do, since `xE yG = x yG - xG yG`.
//!
//! A term is left out where the program shows that a share is zero.

use super::trace::{Id, Node, Section};
use super::views::{ViewId, Views};
use crate::circuit::arithmetic::{Affine, Formula, View};
use crate::function::Role;

/// `factor` times the number on the wires of a node.
#[derive(Clone, Copy)]
pub struct Multiple {
    pub node: Id,
    pub view: ViewId,
    pub factor: u128,
}

impl Multiple {
    fn times(self, factor: u128) -> Self {
        Self { factor: self.factor.wrapping_mul(factor), ..self }
    }
}

/// What the program shows of a number's shares.
#[derive(Clone, Copy)]
pub struct Form {
    /// Whether the garbler's share, and the evaluator's, can be other than zero.
    pub has_garblers: bool,
    pub has_evaluators: bool,
    /// Whether each party can work out its share from its own inputs.
    pub is_local: bool,
}

impl Form {
    const JOINT: Self = Self { has_garblers: true, has_evaluators: true, is_local: false };

    fn known_to(owner: Role) -> Self {
        let is_garblers = owner == Role::Garbler;
        Self { has_garblers: is_garblers, has_evaluators: !is_garblers, is_local: true }
    }
}

#[derive(Clone, Copy)]
pub struct Operand {
    pub node: Id,
    pub view: ViewId,
    /// In terms of the node's own result, if that is a sum or a product that it can be had from.
    pub from_result: Option<Affine>,
    pub form: Form,
    /// The evaluator's share, if it is a multiple of an input.
    anchor: Option<Multiple>,
}

/// Some labels times the garbler's share of the other operand.
#[derive(Clone, Copy)]
pub struct Cross {
    pub labels: Multiple,
    /// Whether they are those of the whole operand, and not of the evaluator's share.
    pub is_whole: bool,
}

pub struct Product {
    pub operands: [Operand; 2],
    /// For each operand, the term with the evaluator's share of it.
    pub crosses: [Option<Cross>; 2],
    /// Whether the shares of each operand are used.
    pub uses_shares: [bool; 2],
}

impl Product {
    #[inline(always)]
    fn new(operands: [Operand; 2]) -> Self {
        let cross = |side: usize| {
            let Operand { node, view, form, anchor, .. } = operands[side];
            let labels = anchor.unwrap_or(Multiple { node, view, factor: 1 });
            let exists = form.has_evaluators && operands[1 - side].form.has_garblers;
            exists.then_some(Cross { labels, is_whole: anchor.is_none() })
        };
        let crosses = [cross(0), cross(1)];
        let uses_shares = [0, 1].map(|side| {
            let is_whole = crosses[side].is_some_and(|cross| cross.is_whole);
            operands[1 - side].form.has_evaluators
                || (operands[side].form.has_garblers && !is_whole)
        });
        Self { operands, crosses, uses_shares }
    }

    /// Whether both cross terms are on the same wires, as in a square, so that one `scale` does.
    pub fn has_twin_crosses(&self) -> bool {
        let wires = |cross: Cross| (cross.labels.node, cross.labels.view);
        self.crosses[0].zip(self.crosses[1]).is_some_and(|(a, b)| wires(a) == wires(b))
    }
}

#[allow(clippy::large_enum_variant, reason = "it is made for one node, and not kept")]
pub enum Work {
    Linear { terms: [Option<(Operand, u128)>; 2], constant: u128 },
    Product(Product),
}

/// What doing a node on shares takes of one of its operands.
#[derive(Clone, Copy, Default)]
pub struct Read {
    pub needs_labels: bool,
    pub needs_shares: bool,
    /// The bits that make those shares of its labels. They are spared if it has shares already.
    pub conversion_bits: u16,
    /// The input whose labels stand for the evaluator's share of it.
    pub anchor: Option<Id>,
}

/// The little that is kept of each node.
#[derive(Clone, Copy)]
pub struct Summary {
    pub form: Form,
    pub reads: [Read; 2],
    /// Of its cross terms.
    pub bits: u16,
    /// Its place in [`Formulas::anchors`].
    anchor: Option<u32>,
}

pub struct Formulas {
    summaries: Vec<Summary>,
    anchors: Vec<Multiple>,
}

impl Formulas {
    pub fn of(section: &Section) -> Self {
        let summaries = Vec::with_capacity(section.nodes.len());
        let mut formulas = Self { summaries, anchors: Vec::new() };
        for id in section.ids() {
            let form = match *section.node(id) {
                Node::Input { owner, .. } => Form::known_to(owner),
                Node::Constant { .. } => Form::known_to(Role::Garbler),
                Node::Carried { .. } | Node::Call(_) => Form::JOINT,
            };
            let mut summary = Summary { form, reads: Default::default(), bits: 0, anchor: None };
            match &formulas.work(section, id) {
                Some(Work::Linear { terms, constant }) => {
                    formulas.summarise_linear(&mut summary, terms, *constant, &section.views)
                }
                Some(Work::Product(product)) => {
                    summarise_product(&mut summary, product, &section.views)
                }
                None => {}
            }
            formulas.summaries.push(summary);
        }
        formulas
    }

    pub fn summary(&self, id: Id) -> &Summary {
        &self.summaries[id as usize]
    }

    /// A node as a reader sees it.
    #[inline(always)]
    pub fn operand(&self, section: &Section, node: Id, view: ViewId) -> Operand {
        let summary = self.summary(node);
        let mut operand =
            Operand { node, view, from_result: None, form: summary.form, anchor: None };
        if let Node::Input { owner: Role::Evaluator, .. } = section.node(node) {
            operand.anchor = Some(Multiple { node, view, factor: 1 });
        } else if let Some(meaning) = section.meaning(node) {
            operand.from_result = section.views.in_terms_of(view, meaning.result);
            let Some(Affine { factor, offset }) = operand.from_result else {
                return Operand { form: Form::JOINT, ..operand };
            };
            operand.form.has_garblers |= offset != 0;
            let width = |view| section.views.get(view).view.width();
            operand.anchor = (summary.anchor.map(|index| self.anchors[index as usize]))
                .filter(|anchor| width(anchor.view) == width(view))
                .map(|anchor| anchor.times(factor));
        }
        operand
    }

    /// None unless the node is a sum or a product.
    #[inline(always)]
    pub fn work(&self, section: &Section, id: Id) -> Option<Work> {
        let meaning = section.meaning(id)?;
        let nodes = section.operands(id);
        let operand = |side: usize| self.operand(section, nodes[side], meaning.operands[side]);
        if let Formula::Linear { factors, constant } = meaning.formula {
            let second = if nodes.len() == 2 { Some((operand(1), factors[1])) } else { None };
            return Some(Work::Linear {
                terms: [Some((operand(0), factors[0])), second],
                constant,
            });
        }
        // The compiler gives wires to a public factor once it has made enough plans for others.
        for side in 0..2 {
            if let Node::Constant { index, width } = *section.node(nodes[side])
                && section.views.get(meaning.operands[side]).view == View::full(width)
            {
                let mut terms = [None; 2];
                terms[1 - side] = Some((operand(1 - side), section.constants[index as usize]));
                return Some(Work::Linear { terms, constant: 0 });
            }
        }
        Some(Work::Product(Product::new([operand(0), operand(1)])))
    }

    fn summarise_linear(
        &mut self,
        summary: &mut Summary,
        terms: &[Option<(Operand, u128)>; 2],
        constant: u128,
        views: &Views,
    ) {
        let mut form = Form { has_garblers: constant != 0, has_evaluators: false, is_local: true };
        let mut anchor = None;
        for (read, term) in summary.reads.iter_mut().zip(terms) {
            let Some((operand, factor)) = term else { continue };
            *read = read_shares(operand, views);
            if operand.form.has_evaluators {
                anchor =
                    operand.anchor.map(|of| of.times(*factor)).filter(|_| !form.has_evaluators);
            }
            form.has_garblers |= operand.form.has_garblers;
            form.has_evaluators |= operand.form.has_evaluators;
            form.is_local &= operand.form.is_local;
        }
        summary.form = form;
        summary.anchor = anchor.map(|anchor| {
            self.anchors.push(anchor);
            self.anchors.len() as u32 - 1
        });
    }
}

fn read_shares(operand: &Operand, views: &Views) -> Read {
    if operand.form.is_local {
        return Read { needs_shares: true, ..Read::default() };
    }
    let has_own = operand.from_result.is_some();
    let conversion_bits = views.get(operand.view).scale_bits;
    Read { needs_labels: !has_own, needs_shares: has_own, conversion_bits, anchor: None }
}

fn summarise_product(summary: &mut Summary, product: &Product, views: &Views) {
    for (side, read) in summary.reads.iter_mut().enumerate() {
        if product.uses_shares[side] {
            *read = read_shares(&product.operands[side], views);
        }
        let Some(Cross { labels, is_whole }) = product.crosses[side] else { continue };
        read.needs_labels |= is_whole;
        read.anchor = (!is_whole).then_some(labels.node);
        if side == 0 || !product.has_twin_crosses() {
            summary.bits += views.get(labels.view).scale_bits;
        }
    }
    let [x, y] = product.operands.each_ref().map(|operand| operand.form);
    if product.crosses.iter().all(Option::is_none) {
        summary.form = Form {
            has_garblers: x.has_garblers && y.has_garblers,
            has_evaluators: x.has_evaluators && y.has_evaluators,
            is_local: x.is_local && y.is_local,
        };
    }
}
