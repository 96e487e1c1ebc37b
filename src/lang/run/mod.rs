//! Interprets a typed tree. What is public is computed; what is secret becomes steps of a program.

mod branch;
mod emit;
mod evaluate;
mod loops;
mod memory;
mod survey;

pub use emit::{Sink, Step};
pub use survey::Survey;

use super::source::{Checked, Fault, Site};
use super::tree::{Body, Library, Module};
use crate::bits::Bits;
use crate::circuit::{Owner, Port, Stage};
use branch::Scope;
use emit::{Emitter, Word};
use memory::{Cell, Location};
use std::rc::Rc;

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
    fn new(library: &'a Library, body: &'a Body, sink: &'a mut dyn Sink) -> Self {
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
    let mut survey = Survey::default();
    let mut interpreter = Interpreter::new(library, body, &mut survey);
    interpreter.emitter.steps = *steps;
    let words = interpreter.call_outermost(body)?;
    *steps = interpreter.emitter.steps;
    Ok(words
        .iter()
        .map(|word| word.public().expect("a constant has no secret to depend on"))
        .collect())
}

/// Runs `circuit`. Gives where its inputs and outputs lie, and the size of its store.
pub fn entry(
    module: &Module,
    public: Option<&Bits>,
    sink: &mut dyn Sink,
) -> Checked<(Stage, usize)> {
    let (types, body) = (&module.library.types, &module.library.bodies[module.entry]);
    let mut interpreter = Interpreter::new(&module.library, body, sink);
    let mut stage = Stage::default();
    for (value, ((owner, input), &parameter)) in
        module.inputs.iter().zip(&body.parameters).enumerate()
    {
        let (known, start, mut bit) =
            (public.filter(|_| *owner == Owner::Public), interpreter.emitter.store_size(), 0);
        let mut cells = Vec::new();
        input.for_each_leaf(&mut |leaf| {
            let width = leaf.width();
            cells.push(Cell::Word(match known {
                Some(bits) => Word::known(bits.get_wide(bit, width), width as u8),
                None => interpreter.emitter.input(width as u8),
            }));
            bit += width;
        });
        if known.is_none() {
            stage.inputs.push(Port {
                value,
                first_bit: 0,
                span: crate::circuit::Span::new(start, bit),
            });
        }
        if let super::types::Kind::Reference { target, .. } = *types.kind(parameter) {
            let location = Location::of(interpreter.memory.len(), types, target);
            interpreter.memory.extend(cells.into_iter().map(|cell| (cell, 0)));
            interpreter.stack.push(Cell::Reference(Rc::new(location)));
        } else {
            interpreter.stack.append(&mut cells);
        }
    }

    let results = interpreter.call_outermost(body)?;
    let results: Vec<Word> =
        results.iter().map(|word| interpreter.emitter.in_store(word)).collect();
    let mut spans = results.iter().filter_map(Word::span);
    for (value, output) in module.outputs.iter().enumerate() {
        let mut first_bit = 0;
        while first_bit < output.width()
            && let Some(span) = spans.next()
        {
            stage.outputs.push(Port { value, first_bit, span });
            first_bit += span.len as usize;
        }
    }
    interpreter.check_limits(body.value.site)?;
    Ok((stage, interpreter.emitter.store_size()))
}
