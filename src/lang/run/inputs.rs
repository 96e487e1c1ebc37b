//! Gives `circuit` its arguments.

use super::cell::Cell;
use super::indexing::Shortcuts;
use super::location::{Home, Location};
use super::state::{Flow, Interpreter};
use super::word::Word;
use crate::bits::Bits;
use crate::circuit::Owner;
use crate::lang::tree::Body;
use crate::lang::types::{Kind, Ty};
use crate::values::Type;

/// Whether a row of a slice may be let go, and taken in again if the program comes back to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Rereading {
    Allowed,
    Forbidden,
}

/// What is known of the parameters.
#[derive(Clone)]
pub struct Bindings {
    /// With an array in place of each slice.
    pub inputs: Vec<(Owner, Type)>,
    /// Without its value, a `public` parameter is compiled as if it were secret.
    pub public: Option<Bits>,
    pub rereading: Rereading,
    pub shortcuts: Shortcuts,
}

/// The cells of an input that is `count` values, whose scalars have these widths.
fn cells(
    input: u8,
    widths: &[u8],
    count: usize,
    known: Option<&Bits>,
) -> impl Iterator<Item = Cell> {
    let mut end = 0;
    (0..count * widths.len()).map(move |index| {
        let width = widths[index % widths.len()];
        let first_bit = end;
        end += usize::from(width);
        match known {
            Some(bits) => Cell::Word(Word::known(bits.get_wide(first_bit, width.into()))),
            None => Cell::Input { input, first_bit: first_bit as u32, width },
        }
    })
}

impl Interpreter<'_> {
    pub(super) fn push_inputs(&mut self, body: &Body, bindings: &Bindings) -> Flow {
        let types = &self.library.types;
        let width = |leaf: Ty| types.scalar(leaf).expect("an input holds no reference").width();
        for (input, ((owner, ty), &parameter)) in
            (0..).zip(bindings.inputs.iter().zip(&body.parameters))
        {
            if *owner == Owner::Garbler {
                self.garblers_input = Some(input);
            }
            let known = bindings.public.as_ref().filter(|_| *owner == Owner::Public);
            let value = types.target(parameter).unwrap_or(parameter);
            let (element, rows) = match (types.table_element(value), ty) {
                (Some(element), &Type::Array(_, rows)) => (element, Some(rows)),
                _ => (value, None),
            };
            let widths: Vec<u8> = types.leaves(element).into_iter().map(width).collect();
            let cells = cells(input, &widths, rows.unwrap_or(1), known);
            let start = self.stack.len();
            match rows {
                Some(rows) if types.is_vector(value) => {
                    let storage = self.allocate(rows * widths.len(), rows, body.value.site)?;
                    for (address, cell) in (storage.base..).zip(cells) {
                        self.memory[address].0 = cell;
                    }
                    self.stack.extend([
                        self.references.to(storage, 0),
                        Cell::Word(Word::Small(rows as u64)),
                    ]);
                }
                Some(rows) => {
                    let base = self.lend(cells, rows, parameter);
                    self.slice_cells += rows * widths.len();
                    let is_shared =
                        matches!(types.kind(parameter), Kind::Reference { mutable: false, .. });
                    if is_shared && bindings.rereading == Rereading::Allowed {
                        self.streaming.add(base..self.memory.frames.len());
                    }
                    continue;
                }
                None => self.stack.extend(cells),
            }
            if value != parameter {
                let cells = self.stack.split_off(start);
                self.lend(cells.into_iter(), types.layout(value).length, parameter);
            }
        }
        Ok(())
    }

    /// Pushes a reference to cells that outlast every call, and gives their address.
    fn lend(&mut self, cells: impl Iterator<Item = Cell>, length: usize, ty: Ty) -> usize {
        let base = self.memory.frames.len();
        self.memory.frames.extend(cells.map(|cell| (cell, 0)));
        let location = Location::new(base, length, Home::Lasting);
        let reference = self.references.to(location, self.library.types.copyable_cells(ty));
        self.references.parameters.push(reference.clone());
        self.stack.push(reference);
        base
    }
}
