//! Interprets a typed tree. What is public is computed; what is secret becomes steps of a program.

mod branch;
mod emit;
mod evaluate;
mod loops;
mod memory;
mod recipe;
mod shape;
mod word;

pub use emit::Piece;

use super::source::{Checked, Fault, Site};
use super::tree::{Body, Library, Module};
use super::types::Kind;
use crate::bits::Bits;
use crate::circuit::Owner;
use crate::values::Type;
use branch::Scope;
use emit::{Emitter, Sink};
use memory::{Cell, Location};
use std::rc::Rc;
use word::Word;

/// The most work that interpreting a program may take, in about one expression a step.
pub const MAX_STEPS: u64 = 1 << 28;
/// The most scalars in all live variables together.
const MAX_MEMORY: usize = 1 << 22;
/// How deep expressions, match arms and calls may nest as they run.
const MAX_DEPTH: usize = 4000;

/// Why evaluation did not reach the end of an expression.
enum Stop {
    /// Every path that was running has met a `return`, `break` or `continue`.
    Exit,
    Fault(Fault),
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

type Flow<T = ()> = Result<T, Stop>;

/// The cells of a running call: three flags, the result, then the locals.
#[derive(Clone, Copy)]
struct Frame<'a> {
    body: &'a Body,
    base: usize,
    locals: usize,
}

struct Interpreter<'a> {
    library: &'a Library,
    emitter: Emitter<'a>,
    /// Variables, each with the scope that last saved its old value.
    memory: Vec<(Cell, u64)>,
    /// The values of expressions, a cell for each scalar.
    stack: Vec<Cell>,
    scopes: Vec<Scope>,
    scopes_opened: u64,
    frame: Frame<'a>,
    depth: usize,
    /// Whether any path has met a `continue` in this turn of the innermost loop.
    has_continued: bool,
}

impl<'a> Interpreter<'a> {
    fn new(library: &'a Library, body: &'a Body, sink: Sink<'a>) -> Self {
        let frame = Frame { body, base: 0, locals: 0 };
        Self {
            library,
            emitter: Emitter::new(sink),
            memory: Vec::new(),
            stack: Vec::new(),
            scopes: Vec::new(),
            scopes_opened: 0,
            frame,
            depth: 0,
            has_continued: false,
        }
    }

    /// Calls `body` on the arguments in the stack, and takes the words of its result.
    fn call_outermost(&mut self, body: &'a Body) -> Checked<Vec<Word>> {
        match self.call(body, body.value.site) {
            Err(Stop::Fault(fault)) => Err(fault),
            _ => self.stack.drain(..).map(|cell| cell.into_word(body.value.site)).collect(),
        }
    }
}

fn too_much_work(site: Site) -> Fault {
    site.fault(
        format!("unrolling the program takes more than the limit of {MAX_STEPS} steps"),
        "loop less, or work on wider words; to repeat a computation, give a row for each run",
    )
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
    for (input, ((owner, ty), &parameter)) in (0..).zip(module.inputs.iter().zip(&body.parameters))
    {
        let known = public.filter(|_| *owner == Owner::Public);
        let start = interpreter.stack.len();
        let mut first_bit = 0;
        ty.for_each_leaf(&mut |leaf| {
            let width = leaf.width() as u8;
            interpreter.stack.push(match known {
                Some(bits) => {
                    Cell::Word(Word::known(bits.get_wide(first_bit, width.into()), width))
                }
                None => Cell::Input { input, first_bit: first_bit as u32, width },
            });
            first_bit += leaf.width();
        });
        if let Kind::Reference { target, .. } = *types.kind(parameter) {
            let location = Location::of(interpreter.memory.len(), types, target);
            interpreter.memory.extend(interpreter.stack.drain(start..).map(|cell| (cell, 0)));
            interpreter.stack.push(Cell::Reference(Rc::new(location)));
        }
    }

    let results = interpreter.call_outermost(body)?;
    interpreter.check_limits(body.value.site)?;
    // What the variables still hold would otherwise count as needed.
    interpreter.memory.clear();
    let widths: Vec<usize> = module.outputs.iter().map(Type::width).collect();
    Ok(interpreter.emitter.finish(results, &widths))
}
