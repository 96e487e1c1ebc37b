//! Large arrays on huge pages, where the system has them.
//!
//! With small pages, first touching an array can take longer than filling it, and finding a page
//! longer than fetching from it.

use super::Block;
use memmap2::MmapMut;
use std::ops::{Deref, DerefMut};
use zeroize::Zeroize;

fn huge_pages(bytes: usize) -> MmapMut {
    let map = MmapMut::map_anon(bytes).expect("the system has no memory to give");
    // It is only advice.
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::HugePage);
    map
}

/// Secret blocks that are read in random order, on pages of their own. They are wiped on drop.
#[derive(Default)]
pub struct SecretPages {
    map: Option<MmapMut>,
    len: usize,
    /// The most blocks that it has held.
    used: usize,
}

impl SecretPages {
    /// Gives it this length, and any contents.
    pub fn make_room(&mut self, len: usize) {
        let bytes = len * Block::BYTES;
        if self.map.as_ref().map_or(0, |map| map.len()) < bytes {
            // The old pages go first. Those that are never touched take no memory.
            *self = Self::default();
            self.map = Some(huge_pages(bytes + bytes / 2));
        }
        self.len = len;
        self.used = self.used.max(len);
    }
}

impl Deref for SecretPages {
    type Target = [Block];
    fn deref(&self) -> &[Block] {
        self.map.as_ref().map_or(&[], |map| bytemuck::cast_slice(&map[..self.len * Block::BYTES]))
    }
}

impl DerefMut for SecretPages {
    fn deref_mut(&mut self) -> &mut [Block] {
        let bytes = self.len * Block::BYTES;
        self.map.as_mut().map_or(&mut [], |map| bytemuck::cast_slice_mut(&mut map[..bytes]))
    }
}

impl Drop for SecretPages {
    fn drop(&mut self) {
        self.len = self.used;
        self.deref_mut().zeroize();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn has_the_length_asked_for_and_starts_on_a_cache_line() {
        let mut pages = SecretPages::default();
        assert!(pages.is_empty());
        for len in [3, 1, 4, 100_001, 0] {
            pages.make_room(len);
            pages.fill(Block(7));
            assert!(pages.len() == len && pages.as_ptr().addr().is_multiple_of(64));
        }
    }
}
