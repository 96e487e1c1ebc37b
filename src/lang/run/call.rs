//! Calls, each of which has a frame of cells.

use super::cell::Cell;
use super::heap::MAX_MEMORY;
use super::state::{FLAGS, Flag, Flow, Frame, Interpreter, Stop};
use super::word::Word;
use crate::lang::source::Site;
use crate::lang::tree::Body;

impl<'a> Interpreter<'a> {
    /// Calls `body` on the arguments in the stack, and leaves its result there.
    pub(super) fn call(&mut self, body: &'a Body, site: Site) -> Flow {
        let base = self.memory.frames.len();
        // Without a `return`, the result never leaves the stack.
        let result = if body.has_return { body.value.facts.layout.cells } else { 0 };
        let locals = base + FLAGS.len() + result;
        let end = locals + body.offsets[body.offsets.len() - 1];
        if end > MAX_MEMORY + self.slice_cells {
            return Err(self.fail(site.fault(
                format!("the variables hold more than the limit of {MAX_MEMORY} scalars"),
                "use smaller arrays, or pass them by reference",
            )));
        }
        self.spend((end - base) as u64 / 4 + u64::from(body.value.facts.weight), site)?;
        let arguments = self.stack.len() - body.offsets[body.parameters.len()];
        let frames = &mut self.memory.frames;
        frames.reserve(end - base);
        frames.resize_with(base + FLAGS.len(), || (Cell::Word(Word::truth(false)), 0));
        frames.resize_with(locals, || (Cell::Vacant, 0));
        frames.extend(self.stack.drain(arguments..).map(|cell| (cell, 0)));
        frames.resize_with(end, Default::default);
        self.calls_made += 1;
        self.emitter.work_at(&site);
        self.running_calls.push(self.calls_made);
        let caller = std::mem::replace(&mut self.frame, Frame { body, base, locals });

        let completed = self.settled(site, |this| {
            this.nested(body.depth, site, |this| this.evaluate(&body.value))?;
            if !body.has_return {
                return Ok(());
            }
            this.pop_to(this.result_address(), result);
            this.exit(Flag::Returned)
        });
        let Ok(completed) = completed else {
            self.fault = self.fault.take().map(|fault| fault.caused_at(site));
            return Err(Stop);
        };
        let has_result = completed || !matches!(self.flag(Flag::Returned), Word::Small(0));
        self.memory.frames.truncate(locals);
        if result > 0 && has_result {
            self.stack.extend(self.memory.frames.drain(locals - result..).map(|(cell, _)| cell));
        }
        self.memory.frames.truncate(base);
        self.running_calls.pop();
        self.frame = caller;
        self.emitter.work_at(&site);
        // Otherwise every path has panicked.
        if has_result { Ok(()) } else { Err(Stop) }
    }
}
