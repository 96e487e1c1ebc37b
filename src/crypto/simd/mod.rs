//! Vector backends. A [`Kernel`] is safe code written once against [`Quad`]; a [`Backend`] runs it
//! compiled for one instruction set. Every backend gives the same bytes.
//!
//! All that a kernel calls on quads must be `#[inline(always)]` and free of closures, or it is
//! compiled without the backend's instructions and runs many times slower.

mod portable;
mod quad;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86;

pub use quad::{KEY_BATCH, Kernel, Quad, RoundKeys};

use crate::{Error, Result};

/// An instruction set that this CPU has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    #[cfg(target_arch = "x86_64")]
    X86(x86::Detected),
    Portable,
}

impl Backend {
    /// Those that this CPU can run, the fastest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let vector = x86::Detected::all().map(Self::X86);
        #[cfg(not(target_arch = "x86_64"))]
        let vector = std::iter::empty();
        vector.chain([Self::Portable]).collect()
    }

    /// The one that `YAOGC_BACKEND` names, or else the fastest.
    pub fn select() -> Result<Self> {
        let available = Self::available();
        let Some(name) = std::env::var_os("YAOGC_BACKEND").filter(|name| !name.is_empty()) else {
            return Ok(available[0]);
        };
        let named = available.iter().find(|backend| name.eq_ignore_ascii_case(backend.name()));
        named.copied().ok_or_else(|| {
            let names: Vec<_> = available.iter().map(|backend| backend.name()).collect();
            Error::input(format!("YAOGC_BACKEND is {name:?}, which this CPU does not offer"))
                .hint(format!("unset it, or choose from: {}", names.join(", ")))
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::X86(detected) => detected.name(),
            Self::Portable => "portable",
        }
    }

    /// Whether a quad is one register.
    pub fn has_wide_vectors(self) -> bool {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::X86(detected) => detected.has_wide_vectors(),
            Self::Portable => false,
        }
    }

    #[inline]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::X86(detected) => detected.run(kernel),
            Self::Portable => portable::run(kernel),
        }
    }
}
