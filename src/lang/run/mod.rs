//! Interprets a typed tree. What is public is computed; what is secret becomes steps of a program.

mod accumulate;
mod branch;
mod cell;
mod emit;
mod evaluate;
mod fold;
mod last_use;
mod limits;
mod loops;
mod memory;
mod pace;
mod pattern;
mod recipe;
mod scalar;
mod secret;
mod secret_index;
mod sequence;
mod shape;
mod state;
mod word;

pub use emit::Piece;

use super::source::Checked;
use super::tree::{Body, Library, Module};
use super::types::Kind;
use crate::bits::Bits;
use crate::circuit::Owner;
use crate::values::Type;
use cell::{Cell, Location};
use emit::Sink;
use state::{Flow, Interpreter};
use word::Word;

impl<'a> Interpreter<'a> {
    /// Calls `body` on the arguments in the stack, and takes the words of its result.
    fn call_outermost(&mut self, body: &'a Body) -> Checked<Vec<Word>> {
        let site = body.value.site;
        let mut run = || -> Flow<Vec<Word>> {
            self.call(body, site)?;
            self.review(site)?;
            std::mem::take(&mut self.stack)
                .into_iter()
                .map(|cell| self.word_in(cell, site))
                .collect()
        };
        run().map_err(|_| self.fault.take().expect("nothing but a fault gets out of a call"))
    }
}

/// The cells of a constant. `steps` is the work spent on constants so far.
pub fn constant(library: &Library, body: &Body, steps: &mut u64) -> Checked<Vec<u128>> {
    let mut no_gates = |_| true;
    let mut interpreter = Interpreter::new(library, body, &mut no_gates);
    interpreter.emitter.steps = *steps;
    let words = interpreter.call_outermost(body)?;
    *steps = interpreter.emitter.steps;
    Ok(words
        .iter()
        .map(|word| word.public().expect("a constant has no secret to depend on"))
        .collect())
}

/// Runs `circuit`. It gives the last piece, and `sink` gets those before.
pub fn entry<'a>(module: &'a Module, public: Option<&Bits>, sink: Sink<'a>) -> Checked<Piece> {
    let types = &module.library.types;
    let body = &module.library.bodies[module.entry];
    let mut interpreter = Interpreter::new(&module.library, body, sink);
    interpreter.last_uses = last_use::last_uses(body);
    for (input, ((owner, ty), &parameter)) in (0..).zip(module.inputs.iter().zip(&body.parameters))
    {
        let known = public.filter(|_| *owner == Owner::Public);
        let start = interpreter.stack.len();
        let mut first_bit = 0;
        ty.for_each_leaf(&mut |leaf| {
            let width = leaf.width() as u8;
            interpreter.stack.push(match known {
                Some(bits) => Cell::Word(Word::known(bits.get_wide(first_bit, width.into()))),
                None => Cell::Input { input, first_bit: first_bit as u32, width },
            });
            first_bit += leaf.width();
        });
        if let Kind::Reference { target, .. } = *types.kind(parameter) {
            let location = Location::of(interpreter.memory.len(), types.layout(target));
            interpreter.memory.extend(interpreter.stack.drain(start..).map(|cell| (cell, 0)));
            let reference = interpreter.references.to(location);
            interpreter.references.parameters.push(reference.clone());
            interpreter.stack.push(reference);
        }
    }

    let results = interpreter.call_outermost(body)?;
    // What the variables still hold would otherwise count as needed.
    interpreter.memory.clear();
    let mut leaves = Vec::new();
    for output in &module.outputs {
        output.for_each_leaf(&mut |leaf| leaves.push(leaf.width() as u8));
    }
    let widths: Vec<usize> = module.outputs.iter().map(Type::width).collect();
    Ok(interpreter.emitter.finish(results.into_iter().zip(leaves).collect(), &widths))
}
