//! Control flow on secrets. Both sides of a branch run, each against a journal that undoes its
//! writes, and the cells that either wrote are then merged by the condition.
//!
//! `return`, `break` and `continue` set flags in the frame. Once some paths have left and others
//! have not, the code that follows runs in a *guard*: a branch on "still running", with nothing on
//! its other side, which stays open until the end of the enclosing arm, turn or function.

use super::cell::Cell;
use super::heap::{Block, HEAP, Slot};
use super::state::{FLAGS, Flag, Flow, Interpreter, PANICKED, Scope, Stop};
use super::word::Word;
use crate::lang::operation::Operation;
use crate::lang::source::Site;
use std::rc::Rc;

/// The most cells of a result that a guard vacates.
const MAX_VACATED: usize = 64;

/// What one side of a branch wrote.
#[derive(Default)]
struct Changes {
    /// By address.
    cells: Vec<(usize, Cell)>,
    _blocks: Vec<Rc<Block>>,
}

impl Changes {
    fn has_raised(&self, flag: usize) -> bool {
        let is_raised = |at: usize| matches!(self.cells[at].1, Cell::Word(Word::Small(1)));
        self.cells.binary_search_by_key(&flag, |&(address, _)| address).is_ok_and(is_raised)
    }
}

impl<'a> Interpreter<'a> {
    /// Whether the innermost scope has yet to save this cell, before it may change it.
    #[inline]
    pub(super) fn needs_journal(&self, address: usize) -> bool {
        let saved_by = self.memory[address].1;
        self.scopes.last().is_some_and(|scope| {
            let is_older =
                || self.memory.block_at(address).is_some_and(|(_, born)| born < scope.id);
            saved_by != scope.id && (address < scope.height || (address >= HEAP && is_older()))
        })
    }

    #[inline(always)]
    pub(super) fn store(&mut self, address: usize, mut cell: Cell) {
        if self.segments > 0 {
            let Some(not_taken) = self.store_in_ram(address, cell) else { return };
            cell = not_taken;
        }
        self.clear(address);
        // An empty cell has nothing to free.
        std::mem::forget(std::mem::replace(&mut self.memory[address].0, cell));
    }

    #[inline(always)]
    pub(super) fn store_word(&mut self, address: usize, word: Word) {
        self.store(address, Cell::Word(word));
    }

    #[inline(always)]
    pub(super) fn clear(&mut self, address: usize) {
        if !self.scopes.is_empty() {
            self.save(address);
        }
        let cell = &mut self.memory[address].0;
        match cell {
            Cell::Unset => {}
            Cell::Word(Word::Small(_)) => std::mem::forget(std::mem::take(cell)),
            _ => *cell = Cell::Unset,
        }
    }

    /// Moves a cell that is about to be written into the journal, unless it is there.
    fn save(&mut self, address: usize) {
        if self.needs_journal(address) {
            let scope = self.scopes.last_mut().expect("only a scope has a journal");
            scope
                .blocks
                .extend(self.memory.block_at(address).and_then(|(block, _)| block.upgrade()));
            let emptied = (Cell::Unset, scope.id);
            self.journal.push((address, std::mem::replace(&mut self.memory[address], emptied)));
        }
    }

    pub(super) fn flag(&self, flag: Flag) -> Word {
        match &self.memory[self.frame.base + flag as usize].0 {
            Cell::Word(word) => word.clone(),
            _ => unreachable!("a frame's flags are always set"),
        }
    }

    /// Whether no path has stopped, whatever the secrets are.
    #[inline]
    pub(super) fn is_running(&self) -> bool {
        let stopped = &self.memory[self.frame.base + Flag::Stopped as usize].0;
        matches!(stopped, Cell::Word(Word::Small(0)))
    }

    pub(super) fn set_flag(&mut self, flag: Flag, value: Word) {
        self.store(self.frame.base + flag as usize, Cell::Word(value));
    }

    /// Stops the running paths, for the reason given.
    pub(super) fn exit(&mut self, reason: Flag) -> Flow {
        self.set_flag(reason, Word::truth(true));
        self.set_flag(Flag::Stopped, Word::truth(true));
        Err(Stop)
    }

    pub(super) fn result_address(&self) -> usize {
        self.frame.base + FLAGS.len()
    }

    /// Whether the code at hand runs, as all the secret branches and exits around it decide.
    pub(super) fn path_condition(&mut self) -> Word {
        let known = self.scopes.iter().rposition(|scope| scope.path.is_some());
        let mut path =
            known.and_then(|at| self.scopes[at].path.clone()).unwrap_or(Word::truth(true));
        for scope in &mut self.scopes[known.map_or(0, |at| at + 1)..] {
            let runs = self
                .emitter
                .logic(Operation::Xor, &[&scope.condition, &Word::truth(scope.is_negated)]);
            path = self.emitter.logic(Operation::And, &[&path, &runs]);
            scope.path = Some(path.clone());
        }
        path
    }

    fn open(&mut self, condition: &Word, is_negated: bool) {
        self.scopes_opened += 1;
        self.scopes.push(Scope {
            id: self.scopes_opened,
            height: self.memory.frames.len(),
            first_entry: self.journal.len(),
            blocks: Vec::new(),
            condition: condition.clone(),
            is_negated,
            path: None,
        });
    }

    fn undo(&mut self) -> Changes {
        let Scope { first_entry, blocks, .. } = self.scopes.pop().expect("a scope is open");
        if self.journal.len() == first_entry {
            return Changes::default();
        }
        if self.segments > 0 {
            for entry in first_entry..self.journal.len() {
                self.leave_ram(self.journal[entry].0);
            }
        }
        let restore = |(address, old): (usize, Slot)| {
            (address, std::mem::replace(&mut self.memory[address], old).0)
        };
        let mut changes: Vec<_> = self.journal.drain(first_entry..).map(restore).collect();
        self.emitter.steps += changes.len() as u64;
        changes.sort_unstable_by_key(|&(address, _)| address);
        Changes { cells: changes, _blocks: blocks }
    }

    /// Up to `limit` variables that the scopes from `first` on have written, and of which more is
    /// known than merging will leave: those that are public, and then those that have shrunk.
    pub(super) fn writes_worth_carrying(&self, first: usize, limit: usize) -> Vec<(usize, Word)> {
        let flags = self.frame.base..self.result_address();
        let Some(scope) = self.scopes.get(first) else { return Vec::new() };
        let written = self.journal[scope.first_entry..].iter().filter_map(|(address, (old, _))| {
            let (Cell::Word(word), _) = self.memory.frames.get(*address)? else { return None };
            let has_shrunk = matches!(old, Cell::Word(old) if word.ceiling() < old.ceiling());
            let is_worth_it = (has_shrunk || !word.is_secret()) && !flags.contains(address);
            is_worth_it.then_some((*address, word))
        });
        let public = written.clone().filter(|(_, word)| !word.is_secret());
        let all = public.chain(written.filter(|(_, word)| word.is_secret())).take(limit);
        let mut found: Vec<_> = all.map(|(address, word)| (address, word.clone())).collect();
        found.sort_by_key(|&(address, _)| address);
        found.dedup_by_key(|&mut (address, _)| address);
        found
    }

    /// Goes on with the paths that have not stopped, if there are any.
    #[inline]
    pub(super) fn resume(&mut self) -> Flow {
        if self.is_running() { Ok(()) } else { self.guard() }
    }

    fn guard(&mut self) -> Flow {
        let stopped = self.flag(Flag::Stopped);
        if stopped.public().is_some() {
            return Err(Stop);
        }
        self.open(&stopped, true);
        for flag in FLAGS {
            self.set_flag(flag, Word::truth(false));
        }
        // The paths that go on have no result yet.
        let result = self.result_address()..self.frame.locals;
        if result.len() <= MAX_VACATED {
            result.for_each(|address| self.store(address, Cell::Vacant));
        }
        Ok(())
    }

    /// Runs `work`, then closes the guards that it opened. Says whether any path got to its end;
    /// if none did, it leaves nothing on the stack.
    #[inline]
    pub(super) fn settled(
        &mut self,
        site: Site,
        work: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow<bool> {
        let scopes = self.scopes.len();
        let stack = self.stack.len();
        let completed = match work(self) {
            Ok(()) => true,
            Err(Stop) if self.fault.is_some() => return Err(Stop),
            Err(Stop) => {
                self.stack.truncate(stack);
                false
            }
        };
        if self.scopes.len() > scopes {
            self.close_guards(scopes, site)?;
        }
        Ok(completed)
    }

    fn close_guards(&mut self, scopes: usize, site: Site) -> Flow<()> {
        while self.scopes.len() > scopes {
            // Only guards are left open, since each side of a branch closes its own scope.
            let stopped = self.scopes.last().expect("a scope is open").condition.clone();
            let running = self.undo();
            // On the side that had stopped, any flag that was the very same wire is true.
            let certain = FLAGS.into_iter().filter(|&flag| self.flag(flag).is_same(&stopped));
            let cells = certain
                .map(|flag| (self.frame.base + flag as usize, Cell::Word(Word::truth(true))))
                .collect();
            let gone = Changes { cells, ..Changes::default() };
            self.merge_changes(&stopped, [gone, running], site)?;
        }
        Ok(())
    }

    pub(super) fn merge(&mut self, condition: &Word, then: Cell, otherwise: Cell) -> Cell {
        match (then, otherwise) {
            (Cell::Word(then), Cell::Word(otherwise)) => {
                Cell::Word(self.emitter.select(condition, &then, &otherwise))
            }
            (Cell::Unset, cell) | (cell, Cell::Unset) => cell,
            (Cell::Vacant, cell) | (cell, Cell::Vacant) => cell,
            (_, otherwise) if matches!(condition, Word::Small(0)) => otherwise,
            (then, _) if matches!(condition, Word::Small(_)) => then,
            (Cell::Reference(a), Cell::Reference(b)) => {
                if Rc::ptr_eq(&a, &b) || a.target.is_same(&b.target) {
                    return Cell::Reference(a);
                }
                self.merge_references(condition, [&a, &b])
            }
            (then, otherwise) => {
                self.merge(condition, self.reference_in(then), self.reference_in(otherwise))
            }
        }
    }

    /// Merges two values that are the top of the stack into one. They start at `then` and at
    /// `otherwise`.
    pub(super) fn merge_values(
        &mut self,
        condition: &Word,
        [then, otherwise]: [usize; 2],
        cells: usize,
    ) {
        let start = then.min(otherwise);
        for offset in 0..cells {
            let then = std::mem::take(&mut self.stack[then + offset]);
            let otherwise = std::mem::take(&mut self.stack[otherwise + offset]);
            self.stack[start + offset] = self.merge(condition, then, otherwise);
        }
        self.stack.truncate(start + cells);
    }

    /// Points the reference at this place in the stack at a copy, where that can be.
    #[inline]
    pub(super) fn copy_target(&mut self, at: usize, site: Site) -> Flow {
        if let reference @ Cell::Reference(_) = &self.stack[at]
            && let Some(copy) = self.copied_reference(&reference.clone(), site)?
        {
            self.stack[at] = copy;
        }
        Ok(())
    }

    /// What one side leaves at `address`, given what it wrote there.
    #[inline(always)]
    fn value_on_side(&mut self, written: Option<Cell>, address: usize) -> Cell {
        match written {
            Some(Cell::Fold(fold)) => Cell::Word(fold.total(&mut self.emitter)),
            Some(cell) => cell,
            None => self.load(address),
        }
    }

    fn merge_changes(&mut self, condition: &Word, mut sides: [Changes; 2], site: Site) -> Flow {
        let returned = self.frame.base + Flag::Returned as usize;
        let has_returned = sides.each_ref().map(|changes| changes.has_raised(returned));
        let has_panicked = sides.each_ref().map(|changes| changes.has_raised(PANICKED));
        let mut sides = sides.each_mut().map(|changes| changes.cells.drain(..).peekable());
        let mut references = Vec::new();
        let mut last: Option<[Word; 3]> = None;
        while let Some(address) =
            sides.iter_mut().filter_map(|side| side.peek().map(|change| change.0)).min()
        {
            // Here and below, `map` on the pair would not be inlined, and this loop is hot.
            let mut take = |side: usize| {
                sides[side].next_if(|change| change.0 == address).map(|change| change.1)
            };
            let written = [take(0), take(1)];
            // Its block has ended, for the paths that left it early as for the rest.
            if written.iter().any(|cell| matches!(cell, Some(Cell::Unset))) {
                self.store(address, Cell::Unset);
                continue;
            }
            // A side that has returned has no more use for the locals, and one that has panicked has
            // none for anything.
            let is_local = (self.frame.locals..HEAP).contains(&address);
            let is_gone = [0, 1].map(|side| {
                (has_returned[side] && is_local) || (has_panicked[side] && address != PANICKED)
            });
            if let Some((folding, term)) = self.merged_term(condition, address, &written, is_gone) {
                // The sides' folds share the one in memory, which could not grow in place.
                drop(written);
                self.accumulate(address, folding, term, &site)?;
                continue;
            }
            let [then, otherwise] = written;
            let then = self.value_on_side(then, address);
            let otherwise = self.value_on_side(otherwise, address);
            let merged = match (then, otherwise, &last) {
                (_, cell, _) if is_gone[0] && !has_panicked[1] => cell,
                (cell, _, _) if is_gone[1] => cell,
                // Flags that go together stay one wire, which `settled` relies on to save gates.
                (Cell::Word(a), Cell::Word(b), Some([last_a, last_b, merged]))
                    if a.is_same(last_a) && b.is_same(last_b) =>
                {
                    Cell::Word(merged.clone())
                }
                // Two values that change places need one selection between them.
                (Cell::Word(a), Cell::Word(b), Some([last_a, last_b, merged]))
                    if a.is_same(last_b)
                        && b.is_same(last_a)
                        && a.public().or(b.public()).is_none() =>
                {
                    Cell::Word(self.emitter.the_other([&a, &b], merged))
                }
                (Cell::Word(a), Cell::Word(b), _) => {
                    let merged = self.emitter.select(condition, &a, &b);
                    Cell::Word(last.insert([a, b, merged])[2].clone())
                }
                (then, otherwise, _) => self.merge(condition, then, otherwise),
            };
            references.extend(matches!(merged, Cell::Reference(_)).then_some(address));
            self.store(address, merged);
        }
        for address in references {
            if let Some(copy) = self.copied_reference(&self.peek(address), site)? {
                self.store(address, copy);
            }
        }
        Ok(())
    }

    /// One side of a secret branch: whether any path gets to its end, and its writes. Its value is
    /// left on the stack.
    fn side(
        &mut self,
        (condition, is_negated): (&Word, bool),
        site: Site,
        work: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow<(bool, Changes)> {
        self.open(condition, is_negated);
        let completed = self.settled(site, work)?;
        Ok((completed, self.undo()))
    }

    #[inline]
    pub(super) fn branch(
        &mut self,
        condition: &Word,
        site: Site,
        then: impl FnOnce(&mut Self) -> Flow,
        otherwise: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        match condition.public() {
            Some(1) => then(self),
            Some(_) => otherwise(self),
            None => self.secret_branch(condition, site, then, otherwise),
        }
    }

    #[inline(never)]
    pub(super) fn secret_branch(
        &mut self,
        condition: &Word,
        site: Site,
        then: impl FnOnce(&mut Self) -> Flow,
        otherwise: impl FnOnce(&mut Self) -> Flow,
    ) -> Flow {
        let start = self.stack.len();
        let (then_completed, then_changes) = self.side((condition, false), site, then)?;
        let middle = self.stack.len();
        let (otherwise_completed, otherwise_changes) =
            self.side((condition, true), site, otherwise)?;
        if !(then_changes.cells.is_empty() && otherwise_changes.cells.is_empty()) {
            self.merge_changes(condition, [then_changes, otherwise_changes], site)?;
        }
        if then_completed && otherwise_completed {
            let cells = (middle - start).min(self.stack.len() - middle);
            self.merge_values(condition, [start, middle], cells);
            (start..start + cells).try_for_each(|at| self.copy_target(at, site))?;
        } else if !(then_completed || otherwise_completed) {
            return Err(Stop);
        }
        self.resume()
    }
}
