//! The interpreter's state. Its work is in the files beside this.

use super::cell::{Cell, References};
use super::emit::{Emitter, Sink};
use super::heap::{Block, Memory, Slot};
use super::indexing::Shortcuts;
use super::last_use::LastUse;
use super::pace::Gap;
use super::streaming::Streaming;
use super::word::Word;
use crate::lang::operation::Scalar;
use crate::lang::source::{Fault, Site};
use crate::lang::tree::{Body, Library};
use std::rc::Rc;

/// The flags of a frame, by their place in it.
#[derive(Clone, Copy)]
pub enum Flag {
    /// The path has left the code that is being run, in any way.
    Stopped,
    Returned,
    /// The path has left the innermost loop.
    Broke,
}

pub const FLAGS: [Flag; 3] = [Flag::Stopped, Flag::Returned, Flag::Broke];

/// The address of the flag that says whether the path has panicked.
pub const PANICKED: usize = 0;

/// A prime, so that no stride makes cells collide.
pub const LATELY_UPDATED: usize = 13;

pub struct Scope {
    pub id: u64,
    /// Cells from here on belong to calls within the scope, and need no undoing.
    pub height: usize,
    /// Where its part of the journal starts.
    pub first_entry: usize,
    /// The blocks that it has written, whose addresses must stay theirs until it is merged.
    pub blocks: Vec<Rc<Block>>,
    /// The scope runs if this is true, or if `is_negated`, false. A guard's condition is whether
    /// the path had stopped before it, and is negated.
    pub condition: Word,
    pub is_negated: bool,
    /// Whether it and all the scopes around it run, once that has been needed.
    pub path: Option<Word>,
}

/// Evaluation did not reach the end of an expression. Either the interpreter has a fault, or every
/// path that was running has met a `return`, `break`, `continue` or panic. It holds nothing, so that a
/// `Flow<Word>` comes back in registers.
pub struct Stop;

pub type Flow<T = ()> = Result<T, Stop>;

/// The cells of a running call: three flags, the result, then the locals.
#[derive(Clone, Copy)]
pub struct Frame<'a> {
    pub body: &'a Body,
    pub base: usize,
    pub locals: usize,
}

/// The result of `cmp` on two scalars. Most uses of it need just one comparison of those.
pub struct Order {
    pub result: Word,
    pub scalar: Scalar,
    pub operands: [Word; 2],
}

pub struct Interpreter<'a> {
    pub library: &'a Library,
    pub emitter: Emitter<'a>,
    pub memory: Memory,
    /// The values of expressions, a cell for each scalar.
    pub stack: Vec<Cell>,
    pub scopes: Vec<Scope>,
    /// The address and the old contents of each cell that an open scope has written.
    pub journal: Vec<(usize, Slot)>,
    pub scopes_opened: u64,
    pub frame: Frame<'a>,
    /// The number of each call that has not returned.
    pub running_calls: Vec<u64>,
    pub calls_made: u64,
    pub last_order: Option<Order>,
    pub fault: Option<Fault>,
    pub depth: usize,
    /// How many secret branches are running without a scope, since they change nothing.
    pub pure_branches: usize,
    /// The step at which the limits are next looked at.
    pub next_review: u64,
    pub gap: Gap,
    /// Some addresses that have lately taken a term, each in the place that it hashes to.
    pub lately_updated: [usize; LATELY_UPDATED],
    pub references: References,
    pub last_uses: Vec<LastUse<'a>>,
    pub streaming: Streaming,
    pub shortcuts: Shortcuts,
    pub garblers_input: Option<u8>,
    /// How many arrays have been put in garbled RAM.
    pub segments: u32,
    /// The cells of the slices that are inputs. They have a limit of their own.
    pub slice_cells: usize,
    /// Whether any path has met a `continue` in this turn of the innermost loop.
    pub has_continued: bool,
}

impl<'a> Interpreter<'a> {
    pub fn new(library: &'a Library, body: &'a Body, sink: Sink<'a>) -> Self {
        let frame = Frame { body, base: 0, locals: 0 };
        let mut memory = Memory::default();
        memory.frames.push((Cell::Word(Word::truth(false)), 0));
        Self {
            library,
            emitter: Emitter::new(sink),
            memory,
            stack: Vec::new(),
            scopes: Vec::new(),
            journal: Vec::new(),
            scopes_opened: 0,
            frame,
            running_calls: Vec::new(),
            calls_made: 0,
            last_order: None,
            fault: None,
            depth: 0,
            pure_branches: 0,
            next_review: 0,
            gap: Gap::Unwanted,
            lately_updated: [usize::MAX; _],
            references: References::default(),
            last_uses: Vec::new(),
            streaming: Streaming::default(),
            shortcuts: Shortcuts::default(),
            garblers_input: None,
            segments: 0,
            slice_cells: 0,
            has_continued: false,
        }
    }

    #[cold]
    pub fn fail(&mut self, fault: Fault) -> Stop {
        self.fault = Some(fault);
        Stop
    }

    #[cold]
    pub fn unset(&mut self, site: Site) -> Stop {
        self.fail(site.fault(
            "this value is used before it is set, or after its block has ended",
            "give the variable a value with `let` first",
        ))
    }

    #[cold]
    pub fn outlived(&mut self, site: Site) -> Stop {
        self.fail(site.unsupported(
            "a reference that outlives the call of its variable",
            "write `move` before a closure that is returned; borrow a `const`, not an expression",
        ))
    }

    #[inline]
    pub fn word_in(&mut self, cell: Cell, site: Site) -> Flow<Word> {
        match cell {
            Cell::Word(word) => Ok(word),
            Cell::Vacant => Ok(Word::Small(0)),
            _ => Err(self.unset(site)),
        }
    }

    #[inline]
    pub fn pop_word(&mut self, site: Site) -> Flow<Word> {
        let cell = self.stack.pop().unwrap_or_default();
        self.word_in(cell, site)
    }
}
