//! Lets go of a slice's rows some time after they were read, so that one pass through a long table
//! holds few wires. If the program does come back to a row, that is taken in again, and from then on
//! all of that slice is kept.

use super::cell::Cell;
use super::heap::Slot;
use std::collections::VecDeque;
use std::ops::Range;

/// How many of a slice's scalars are held.
const HELD: usize = 1 << 16;

struct Stream {
    addresses: Range<usize>,
    was_read: Vec<bool>,
    /// The oldest first, each as it was before it was read.
    held: VecDeque<(usize, Cell)>,
}

#[derive(Default)]
pub struct Streaming(Vec<Stream>);

impl Streaming {
    /// Nothing may write to these cells.
    pub fn add(&mut self, addresses: Range<usize>) {
        if addresses.len() > HELD {
            let was_read = vec![false; addresses.len()];
            self.0.push(Stream { addresses, was_read, held: VecDeque::new() });
        }
    }

    /// Call this when the input `unread` at `address` is given wires.
    #[inline]
    pub fn note_read(&mut self, address: usize, unread: Cell, frames: &mut [Slot]) {
        let Some(index) = self.0.iter().position(|stream| stream.addresses.contains(&address))
        else {
            return;
        };
        let stream = &mut self.0[index];
        if std::mem::replace(&mut stream.was_read[address - stream.addresses.start], true) {
            self.0.remove(index);
            return;
        }
        stream.held.push_back((address, unread));
        if stream.held.len() > HELD
            && let Some((oldest, unread)) = stream.held.pop_front()
            && let (cell @ Cell::Word(_), _) = &mut frames[oldest]
        {
            *cell = unread;
        }
    }
}
