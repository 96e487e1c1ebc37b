//! Interprets a typed tree. What is public is computed; what is secret becomes steps of a program.

mod accumulate;
mod branch;
mod call;
mod cell;
mod choice;
mod emit;
mod evaluate;
mod fold;
mod heap;
mod indexing;
mod inputs;
mod intrinsics;
mod last_use;
mod limits;
mod location;
mod lookup;
mod loops;
mod meaning;
mod memory;
mod pace;
mod pattern;
mod ram;
mod recipe;
mod references;
mod results;
mod scalar;
mod secret;
mod secret_index;
mod segment;
mod sequence;
mod shape;
mod slices;
mod state;
mod streaming;
mod word;

pub use emit::Piece;
pub use indexing::{IndexFacts, RamSites, Shortcuts};
pub use inputs::{Bindings, Rereading};

use super::source::Checked;
use super::tree::{Body, Constant, Library, Module};
use cell::Cell;
use emit::Sink;
use state::{Flow, Interpreter};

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
pub fn entry<'a>(module: &'a Module, bindings: &Bindings, sink: Sink<'a>) -> Checked<Piece> {
    let body = module.library.body(module.entry);
    let mut interpreter = Interpreter::new(&module.library, body, sink);
    interpreter.shortcuts = bindings.shortcuts.clone();
    interpreter.last_uses = last_use::last_uses(body);
    if interpreter.push_inputs(body, bindings).is_err() {
        return Err(interpreter.fault.take().expect("nothing but a fault stops that"));
    }

    let (scalars, outputs) =
        interpreter.call_outermost(body, |this| this.outputs(body.value.ty, body.value.site))?;
    // What the variables still hold would otherwise count as needed.
    interpreter.memory.clear();
    interpreter.last_order = None;
    Ok(interpreter.emitter.finish(scalars, outputs))
}
