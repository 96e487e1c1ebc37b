//! Where the evaluator keeps a router for an epoch: in memory, or in a temporary file.
//!
//! The file has no name, so no other user can open it, and it is gone however the process ends.

use super::tools::{Channel, xor_into};
use crate::crypto::Block;
use crate::{Error, Result};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

/// How much goes to a file at once.
const PIECE_BLOCKS: usize = 1 << 16;

pub enum Shelf {
    Memory(Vec<Block>),
    File { file: File, blocks: u64 },
}

fn cannot_keep(blocks: u64, error: &io::Error) -> Error {
    let megabytes = (blocks * Block::BYTES as u64).div_ceil(1_000_000);
    let folder = std::env::temp_dir();
    Error::input(format!(
        "cannot keep {megabytes} MB of garbled RAM in {}: {error}",
        folder.display()
    ))
    .hint("make room there, or name another folder in TMPDIR")
}

impl Shelf {
    pub fn new(blocks: u64, fits_in_memory: bool) -> Result<Self> {
        if fits_in_memory {
            return Ok(Self::Memory(vec![Block::ZERO; blocks as usize]));
        }
        let file = tempfile::tempfile().map_err(|error| cannot_keep(blocks, &error))?;
        Ok(Self::File { file, blocks })
    }

    pub fn bytes_in_memory(&self) -> u64 {
        if let Self::Memory(blocks) = self { size_of_val(&blocks[..]) as u64 } else { 0 }
    }

    /// Takes a whole router, in place of the last.
    pub async fn fill(&mut self, channel: &mut impl Channel) -> Result<()> {
        let (file, blocks) = match self {
            Self::Memory(blocks) => return channel.carry_blocks(blocks).await,
            Self::File { file, blocks } => (file, *blocks),
        };
        file.rewind().map_err(|error| cannot_keep(blocks, &error))?;
        let mut piece = vec![Block::ZERO; PIECE_BLOCKS];
        for start in (0..blocks).step_by(PIECE_BLOCKS) {
            piece.truncate((blocks - start).min(PIECE_BLOCKS as u64) as usize);
            channel.carry_blocks(&mut piece).await?;
            file.write_all(bytemuck::cast_slice(&piece))
                .map_err(|error| cannot_keep(blocks, &error))?;
        }
        Ok(())
    }

    /// XORs the ciphertexts from `first` on into `sums`.
    pub fn add_to(&mut self, first: u64, sums: &mut [Block]) -> Result<()> {
        match self {
            Self::Memory(blocks) => xor_into(sums, &blocks[first as usize..]),
            Self::File { file, blocks } => {
                let mut read = vec![Block::ZERO; sums.len()];
                file.seek(SeekFrom::Start(first * Block::BYTES as u64))
                    .and_then(|_| file.read_exact(bytemuck::cast_slice_mut(&mut read)))
                    .map_err(|error| cannot_keep(*blocks, &error))?;
                xor_into(sums, &read);
            }
        }
        Ok(())
    }
}
