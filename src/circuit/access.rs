//! Calls that index an array by a secret without scanning it. They have no gates: the machine
//! pauses at one, and the protocol does it.

/// The two ciphertexts of half gates. Garbled RAM sends this for each of its own ANDs, and scans are
/// weighed against accesses at this price under every scheme.
pub const AND_BYTES: u64 = 32;

/// Entries that follow each other in a table.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Entries {
    Public {
        bits: u128,
        count: u32,
    },
    /// Each is `width` bits of the garbler's input, `step` bits after the one before.
    Input {
        first_bit: u32,
        step: u32,
        width: u8,
        count: u32,
    },
}

/// Gives the entry of a table that the garbler knows, of 2^n entries for an index of n wires.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Lookup {
    pub table: Vec<Entries>,
    /// How many of the first wires of each operand make the index, the least significant first.
    pub index_wires: Vec<u8>,
    pub width: u8,
    /// What a scan would take in its place.
    pub scan_ands: u64,
}

impl Lookup {
    pub fn index_bits(&self) -> usize {
        self.index_wires.iter().copied().map(usize::from).sum()
    }

    pub fn reads_input(&self) -> bool {
        self.table.iter().any(|entries| matches!(entries, Entries::Input { .. }))
    }
}

/// What a lookup sends: ciphertexts for each bit of the index, and the masked table.
pub fn lookup_bytes(index_bits: usize, width: usize) -> u64 {
    let ciphertexts = index_bits - 1 + index_bits * width;
    (16 * ciphertexts + width * (1usize << index_bits).div_ceil(8)) as u64
}

/// A place in the source that indexes an array of some size. Only its identity matters.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct IndexSite {
    pub start: [u32; 2],
    pub words: u32,
}

/// One step in the life of an array in garbled RAM. Its first operand is the result of the step
/// before, and only keeps them in order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum RamStep {
    /// Takes the next word in. All are taken before the first seek.
    Load,
    /// Takes an index, and whether it counts. The next steps are on that word, if it does.
    Seek {
        /// A public index has none.
        site: Option<IndexSite>,
        /// The words that a scan would touch in its place.
        scanned: u32,
    },
    /// Gives the word, or zero.
    Read,
    Overwrite,
    /// XORs its operand into the word.
    Change,
    /// Gives the next word back. No other step follows these.
    Unload,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Access {
    Lookup(Lookup),
    /// `ram` counts the arrays of a run that have been put in garbled RAM. `width` is that of the
    /// word that the step takes or gives.
    Ram {
        ram: u32,
        step: RamStep,
        width: u8,
    },
}

impl Access {
    /// A step that gives nothing has one wire all the same, for the next to name.
    pub fn result_width(&self) -> u8 {
        match *self {
            Self::Lookup(Lookup { width, .. })
            | Self::Ram { step: RamStep::Read | RamStep::Unload, width, .. } => width,
            Self::Ram { .. } => 1,
        }
    }
}
