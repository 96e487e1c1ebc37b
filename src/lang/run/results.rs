//! Turns the result of a run into outputs, and that of a constant into the library's cells.
//!
//! An output shows nothing that its value does not hold: the fields of other variants and the room
//! past a vector's end are zeros, and so is everything if the run has panicked.

use super::cell::Cell;
use super::heap::MAX_MEMORY;
use super::location::{Location, Within};
use super::slices::most;
use super::state::{Flow, Interpreter, PANICKED};
use super::word::Word;
use crate::lang::external::Setting;
use crate::lang::operation::Operation;
use crate::lang::source::Site;
use crate::lang::tree::Constant;
use crate::lang::types::{Kind, Ty};
use crate::values::Type;

/// Each scalar of the outputs so far, with its width.
type Scalars = Vec<(Word, u8)>;

impl Interpreter<'_> {
    /// The scalars and the types of the outputs, from the result of `circuit` in the stack.
    pub(super) fn outputs(&mut self, ty: Ty, site: Site) -> Flow<(Scalars, Vec<Type>)> {
        let cells = std::mem::take(&mut self.stack);
        let panicked = self.load_word(PANICKED, &site)?;
        let is_shown = self.emitter.logic(Operation::Not, &[&panicked]);
        let mut scalars = Vec::new();
        let whole = self.output(&cells, ty, (&is_shown, Setting::Open), &mut scalars, site)?;
        let types = match whole {
            Type::Tuple(outputs) if !self.library.types.is_vector(ty) => outputs,
            output => vec![output],
        };
        if scalars.is_empty() {
            return Err(self.fail(
                site.fault(
                    "`circuit` returns nothing: its vectors are always empty",
                    "return something that can depend on the inputs",
                )
                .of_public_values(),
            ));
        }
        Ok((scalars, types))
    }

    fn output(
        &mut self,
        cells: &[Cell],
        ty: Ty,
        (is_shown, setting): (&Word, Setting),
        scalars: &mut Scalars,
        site: Site,
    ) -> Flow<Type> {
        let types = &self.library.types;
        if types.is_vector(ty) {
            return self.output_vector(cells, ty, (is_shown, setting), scalars, site);
        } else if let Kind::Array { element, .. } = *types.kind(ty) {
            let stride = types.cells(element).max(1);
            let each = |cells| self.output(cells, element, (is_shown, setting), scalars, site);
            let elements = cells.chunks(stride).map(each).collect::<Flow<Vec<_>>>()?;
            return Ok(types.external(ty, setting).unwrap_or_else(|_| sequence_of(elements)));
        }
        let variants = types.data(ty).filter(|data| data.has_tag()).map(|data| &data.variants);
        let mut shown = vec![is_shown.clone(); types.parts(ty).len()];
        if let Some(scalar) = types.scalar(variants.map_or(ty, |_| types.part(ty, 0))) {
            let word = self.word_in(cells[0].clone(), site)?;
            scalars.push((self.emitter.select(is_shown, &word, &Word::Small(0)), scalar.width()));
            for (variant, index) in variants.into_iter().flatten().zip(0..) {
                let is_held =
                    self.emitter.apply(Operation::Equal, scalar, &[&word, &Word::Small(index)]);
                shown[variant.parts()]
                    .fill(self.emitter.logic(Operation::And, &[is_shown, &is_held]));
            }
        }
        let part = &mut |index, setting| {
            let part = types.part(ty, index);
            let cells = &cells[types.offset(ty, index)..][..types.cells(part)];
            self.output(cells, part, (&shown[index], setting), scalars, site)
        };
        Ok(types.external_from(ty, setting, part)?.expect("the checker saw that it can be output"))
    }

    fn output_vector(
        &mut self,
        cells: &[Cell],
        ty: Ty,
        (is_shown, setting): (&Word, Setting),
        scalars: &mut Scalars,
        site: Site,
    ) -> Flow<Type> {
        let types = &self.library.types;
        let element = types.kind(ty).arguments()[0];
        let length = self.word_in(cells[1].clone(), site)?;
        self.stack.push(cells[0].clone());
        let storage = self.pop_reference(site)?;
        let slice = self.stored_slice(storage, &length, types.cells(element), site)?.padded();
        let room = most(&length).unwrap_or_default() as usize;
        if scalars.len() + room > MAX_MEMORY {
            return Err(self.heap_is_full(site));
        } else if length.is_secret() {
            let shown = self.emitter.select(is_shown, &length, &Word::Small(0));
            scalars.push((shown, Type::enum_width(room + 1) as u8));
        }
        let mut elements = Vec::new();
        for index in (0..room as u64).map(Word::Small) {
            let is_held = self.count(Operation::Less, &index, &length);
            let is_shown = self.emitter.logic(Operation::And, &[is_shown, &is_held]);
            let location = self.element(slice.clone(), &index, types.layout(element));
            self.read(&location, element, site)?;
            let cells = std::mem::take(&mut self.stack);
            let setting = if length.is_secret() { Setting::InVariant } else { setting };
            elements.push(self.nested_output(
                &cells,
                element,
                (&is_shown, setting),
                scalars,
                site,
            )?);
        }
        Ok(if length.is_secret() { Type::List(elements) } else { sequence_of(elements) })
    }

    /// A type may hold vectors of itself, so only the value bounds how deep this goes.
    fn nested_output(
        &mut self,
        cells: &[Cell],
        ty: Ty,
        view: (&Word, Setting),
        scalars: &mut Scalars,
        site: Site,
    ) -> Flow<Type> {
        let mut output = Type::Bool;
        self.nested(256, site, |this| {
            this.output(cells, ty, view, scalars, site).map(|ty| output = ty)
        })?;
        Ok(output)
    }

    /// Adds the value in the stack to `constants`, after all that it refers to, and gives its place
    /// among them. They are to follow those that the library has.
    pub(super) fn export(
        &mut self,
        leaves: &[Ty],
        constants: &mut Vec<Constant>,
        site: Site,
    ) -> Flow<usize> {
        let cells = self.stack.split_off(self.stack.len() - leaves.len());
        let mut own = Vec::with_capacity(cells.len());
        for (cell, &ty) in cells.into_iter().zip(leaves) {
            own.push(match cell {
                Cell::Vacant => Constant::Vacant,
                Cell::Reference(_) => {
                    self.stack.push(cell);
                    let target = self.pop_reference(site)?;
                    self.export_target(&target, ty, constants, site)?
                }
                cell => Constant::Word(
                    self.word_in(cell, site)?.public().expect("a constant has no secret"),
                ),
            });
        }
        constants.append(&mut own);
        Ok(self.library.constants.len() + constants.len() - leaves.len())
    }

    fn export_target(
        &mut self,
        location: &Location,
        ty: Ty,
        constants: &mut Vec<Constant>,
        site: Site,
    ) -> Flow<Constant> {
        let types = &self.library.types;
        let Kind::Reference { target, mutable: false } = *types.kind(ty) else {
            return Err(self.fail(
                site.unsupported("a constant that holds a `Vec`", "use an array, or a function"),
            ));
        };
        if constants.len() > MAX_MEMORY {
            return Err(self.heap_is_full(site));
        }
        let leaves = if types.is_unsized(target) {
            types.leaves(types.parts(target)[0]).repeat(location.length)
        } else {
            types.leaves(target)
        };
        self.read_cells(&location.clone().with(Within::default()), leaves.len(), site)?;
        let mut index = 0;
        self.nested(64, site, |this| this.export(&leaves, constants, site).map(|at| index = at))?;
        Ok(Constant::Reference { ty, index, length: location.length })
    }
}

/// An array, unless the elements differ in the lengths of their own vectors.
fn sequence_of(mut elements: Vec<Type>) -> Type {
    let count = elements.len();
    if elements.windows(2).any(|pair| pair[0] != pair[1]) {
        Type::Tuple(elements)
    } else {
        Type::Array(elements.pop().unwrap_or(Type::Bool).into(), count)
    }
}
