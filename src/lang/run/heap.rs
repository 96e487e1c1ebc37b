//! All cells by address: those of the running calls, and the heap's blocks, which hold what
//! outlives a call. A block keeps its addresses as it grows.

use super::cell::Cell;
use std::cell::RefCell;
use std::ops::{Index, IndexMut};
use std::rc::{Rc, Weak};

/// Addresses from here on are the heap's: a block's number, then the place within it.
pub const HEAP: usize = 1 << (usize::BITS - 2);
const PLACE_BITS: u32 = 22;

/// The most cells in the running calls, and the most in the heap.
pub const MAX_MEMORY: usize = 1 << PLACE_BITS;
const MAX_BLOCKS: usize = HEAP >> PLACE_BITS;

/// A cell, with the scope that last saved its old value.
pub type Slot = (Cell, u64);

/// A handle on a block. Its cells go once the last handle has.
pub struct Block {
    number: usize,
    released: Rc<RefCell<Vec<usize>>>,
}

impl Block {
    pub fn base(&self) -> usize {
        HEAP + (self.number << PLACE_BITS)
    }
}

impl Drop for Block {
    fn drop(&mut self) {
        self.released.borrow_mut().push(self.number);
    }
}

#[derive(Default)]
struct Storage {
    slots: Vec<Slot>,
    /// How many scopes had been opened when it was made. Those need never undo it.
    born: u64,
    handle: Weak<Block>,
}

#[derive(Default)]
pub struct Memory {
    pub frames: Vec<Slot>,
    blocks: Vec<Storage>,
    released: Rc<RefCell<Vec<usize>>>,
    free: Vec<usize>,
    heap_cells: usize,
    /// Stands for a cell that is gone, which only a program that rustc refuses can reach.
    stray: Slot,
}

fn split(address: usize) -> (usize, usize) {
    (address.wrapping_sub(HEAP) >> PLACE_BITS, address % MAX_MEMORY)
}

impl Memory {
    /// An empty block, unless there are too many.
    pub fn allocate(&mut self, scopes_opened: u64) -> Option<Rc<Block>> {
        self.reclaim();
        let number = self.free.pop().unwrap_or_else(|| {
            self.blocks.push(Storage::default());
            self.blocks.len() - 1
        });
        let block = Rc::new(Block { number, released: self.released.clone() });
        self.blocks[number].born = scopes_opened;
        self.blocks[number].handle = Rc::downgrade(&block);
        (number < MAX_BLOCKS.min(MAX_MEMORY)).then_some(block)
    }

    fn reclaim(&mut self) {
        // Emptying one block may release others.
        while let Some(number) = { self.released.borrow_mut().pop() } {
            self.heap_cells -= self.blocks[number].slots.len();
            self.blocks[number].slots.clear();
            self.free.push(number);
        }
    }

    /// Gives the block at `base` at least so many cells, and says whether there was room.
    pub fn grow(&mut self, base: usize, cells: usize) -> bool {
        let Some(block) = self.blocks.get_mut(split(base).0) else { return cells == 0 };
        let more = cells.saturating_sub(block.slots.len());
        let has_room = more <= MAX_MEMORY - self.heap_cells;
        if has_room && more > 0 {
            self.heap_cells += more;
            block.slots.resize(cells, (Cell::Vacant, 0));
        }
        has_room
    }

    #[inline]
    pub fn has_grown(&self, base: usize, cells: usize) -> bool {
        self.blocks.get(split(base).0).is_some_and(|block| block.slots.len() >= cells)
    }

    /// The block that holds an address, and when it was made.
    pub fn block_at(&self, address: usize) -> Option<(&Weak<Block>, u64)> {
        self.blocks.get(split(address).0).map(|block| (&block.handle, block.born))
    }

    pub fn clear(&mut self) {
        self.frames.clear();
        self.blocks.iter_mut().for_each(|block| block.slots.clear());
    }
}

impl Index<usize> for Memory {
    type Output = Slot;

    #[inline(always)]
    fn index(&self, address: usize) -> &Slot {
        self.frames.get(address).unwrap_or_else(|| {
            let (block, place) = split(address);
            self.blocks.get(block).and_then(|block| block.slots.get(place)).unwrap_or(&self.stray)
        })
    }
}

impl IndexMut<usize> for Memory {
    #[inline(always)]
    fn index_mut(&mut self, address: usize) -> &mut Slot {
        self.frames.get_mut(address).unwrap_or_else(|| {
            let (block, place) = split(address);
            let slot = self.blocks.get_mut(block).and_then(|block| block.slots.get_mut(place));
            slot.unwrap_or(&mut self.stray)
        })
    }
}
