//! Tells from a file's first bytes what it is packed with. Each reader decides which it unpacks.

/// The most that a gzip file or a workbook may unpack to. A small file could otherwise take any
/// memory, as one long line.
pub const MAX_UNPACKED_BYTES: u64 = 1 << 30;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Packing {
    Gzip,
    /// An archive, or an .xlsx or .ods workbook.
    Zip,
    /// Microsoft's compound file: an .xls workbook, or a newer one with a password.
    Compound,
    Xz,
    Zstd,
    Bzip2,
}

impl Packing {
    /// The first six bytes of a file are enough for all, and four for gzip, zip and compound files.
    pub fn of(head: &[u8]) -> Option<Self> {
        Some(match head {
            [0x1f, 0x8b, ..] => Self::Gzip,
            [b'P', b'K', 3, 4, ..] => Self::Zip,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => Self::Compound,
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Self::Zstd,
            [b'B', b'Z', b'h', b'1'..=b'9', b'1', b'A', ..] => Self::Bzip2,
            _ => return None,
        })
    }
}
