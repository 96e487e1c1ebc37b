//! The gates of a plan, as the machine and the garbling schemes read them.

use bytemuck::{Pod, Zeroable};

/// How many runs of a batch, or calls of one run, are garbled side by side.
pub const LANES: usize = 8;

/// A gate on slots. Each field is a slot number, doubled, plus a flag.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Op(pub(super) [u32; 3]);

impl Op {
    /// The slots of the two operands and the result.
    #[inline(always)]
    pub fn slots(self) -> [usize; 3] {
        [(self.0[0] >> 1) as usize, (self.0[1] >> 1) as usize, (self.0[2] >> 1) as usize]
    }

    /// Whether an AND reads its operand 0 or 1 inverted.
    #[inline(always)]
    pub fn inverts(self, operand: usize) -> bool {
        self.0[operand] & 1 == 1
    }

    /// Whether an AND's result may be an XOR's operand.
    pub fn feeds_xor(self) -> bool {
        self.0[2] & 1 == 1
    }
}

/// Some XORs, to be done in order, then some ANDs of which none reads another's result.
/// A slot may be written once every earlier gate has read it.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub struct Layer {
    pub xors: u16,
    pub ands: u16,
    pub ands_feeding_xors: u16,
}

impl Layer {
    pub const MAX_XORS: usize = 256;
    pub const MAX_ANDS: usize = 128;
}

/// Consecutive layers of a plan. Yields each layer with its XORs and its ANDs.
#[derive(Clone, Copy)]
pub struct Layers<'a> {
    pub layers: &'a [Layer],
    pub ops: &'a [Op],
}

impl<'a> Iterator for Layers<'a> {
    type Item = (Layer, &'a [Op], &'a [Op]);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let (&layer, later) = self.layers.split_first()?;
        let (xors, rest) = self.ops.split_at(layer.xors.into());
        let (ands, ops) = rest.split_at(layer.ands.into());
        *self = Self { layers: later, ops };
        Some((layer, xors, ands))
    }
}
