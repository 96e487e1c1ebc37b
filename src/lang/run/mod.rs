//! Interprets a typed tree. What is public is computed; what is secret becomes steps of a program.

mod accumulate;
mod branch;
mod call;
mod cell;
mod emit;
mod evaluate;
mod fold;
mod heap;
mod intrinsics;
mod last_use;
mod limits;
mod location;
mod loops;
mod memory;
mod pace;
mod pattern;
mod recipe;
mod references;
mod results;
mod scalar;
mod secret;
mod secret_index;
mod sequence;
mod shape;
mod slices;
mod state;
mod word;

pub use emit::Piece;

use super::source::Checked;
use super::tree::{Body, Constant, Library, Module};
use crate::bits::Bits;
use crate::circuit::Owner;
use cell::Cell;
use emit::Sink;
use location::{Home, Location};
use state::{Flow, Interpreter};
use word::Word;

impl<'a> Interpreter<'a> {
    /// Calls `body` on the arguments in the stack, and has `take` take its result from there.
    fn call_outermost<T>(
        &mut self,
        body: &'a Body,
        take: impl FnOnce(&mut Self) -> Flow<T>,
    ) -> Checked<T> {
        let site = body.value.site;
        let called = self.call(body, site);
        if called.is_err() && self.fault.is_none() {
            // Every path has panicked.
            self.stack = vec![Cell::Vacant; body.value.facts.layout.cells];
        }
        if self.fault.is_none()
            && let Ok(result) = self.review(site).and_then(|()| take(self))
        {
            return Ok(result);
        }
        Err(self.fault.take().expect("nothing but a fault stops the taking").caused_at(site))
    }
}

/// The cells that a constant adds to the library's, and the index of its own first. `steps` is the
/// work spent on constants so far.
pub fn constant(
    library: &Library,
    body: &Body,
    steps: &mut u64,
) -> Checked<(Vec<Constant>, usize)> {
    let mut no_gates = |_| true;
    let mut interpreter = Interpreter::new(library, body, &mut no_gates);
    interpreter.emitter.steps = *steps;
    let mut constants = Vec::new();
    let leaves = library.types.leaves(body.value.ty);
    let index = interpreter
        .call_outermost(body, |this| this.export(&leaves, &mut constants, body.value.site))?;
    *steps = interpreter.emitter.steps;
    Ok((constants, index))
}

/// Runs `circuit`. It gives the last piece, and `sink` gets those before.
pub fn entry<'a>(module: &'a Module, public: Option<&Bits>, sink: Sink<'a>) -> Checked<Piece> {
    let types = &module.library.types;
    let body = module.library.body(module.entry);
    let mut interpreter = Interpreter::new(&module.library, body, sink);
    interpreter.last_uses = last_use::last_uses(body);
    for (input, ((owner, _), &parameter)) in (0..).zip(module.inputs.iter().zip(&body.parameters)) {
        let known = public.filter(|_| *owner == Owner::Public);
        let value = types.target(parameter).unwrap_or(parameter);
        let start = interpreter.stack.len();
        let mut first_bit = 0;
        for leaf in types.leaves(value) {
            let width = types.scalar(leaf).expect("an input holds no reference").width();
            interpreter.stack.push(match known {
                Some(bits) => Cell::Word(Word::known(bits.get_wide(first_bit, width.into()))),
                None => Cell::Input { input, first_bit: first_bit as u32, width },
            });
            first_bit += usize::from(width);
        }
        if value != parameter {
            let frames = &mut interpreter.memory.frames;
            let location = Location::new(frames.len(), types.layout(value).length, Home::Lasting);
            frames.extend(interpreter.stack.drain(start..).map(|cell| (cell, 0)));
            let reference = interpreter.references.to(location, types.copyable_cells(parameter));
            interpreter.references.parameters.push(reference.clone());
            interpreter.stack.push(reference);
        }
    }

    let (scalars, outputs) =
        interpreter.call_outermost(body, |this| this.outputs(body.value.ty, body.value.site))?;
    // What the variables still hold would otherwise count as needed.
    interpreter.memory.clear();
    interpreter.last_order = None;
    Ok(interpreter.emitter.finish(scalars, outputs))
}
