//! Two parties compute on their private data and learn only the result, by Yao's garbled circuits.
//!
//! By default the protocol is secure against a *semi-honest* peer, who follows it and tries to learn
//! from what it sees. Against one who may cheat, set [`RunOptions::adversary`] to
//! [`Adversary::Malicious`] on both sides. Neither has been audited.
//!
//! # Two parties over any byte stream
//!
//! ```
//! use std::time::Duration;
//! use yaogc::{Connection, Function, Party, Role, RunOptions, Security};
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> yaogc::Result<()> {
//! let function = Function::builtin("gt:u32")?;
//! let security = Security::Code("4821-amber-otter-maple".parse()?);
//! let (options, timeout) = (RunOptions::default(), Duration::from_secs(60));
//! let (near, far) = tokio::io::duplex(4096);
//!
//! let alice = async {
//!     let connection = Connection::accept(near, &security, timeout).await?;
//!     let input = function.input(Role::Garbler, [5_000_000])?;
//!     Party::new(Role::Garbler, connection).run(&function, &input, &options).await
//! };
//! let bob = async {
//!     let connection = Connection::initiate(far, &security, timeout).await?;
//!     let input = function.input(Role::Evaluator, [7_200_000])?;
//!     Party::new(Role::Evaluator, connection).run(&function, &input, &options).await
//! };
//! let (hers, his) = tokio::try_join!(alice, bob)?;
//! assert_eq!(hers.get(0).and_then(|value| value.to_bool()), Some(false));
//! assert_eq!(his.to_string(), "false");
//! # Ok(())
//! # }
//! ```
//!
//! A [`Party`] can go on to run other functions, batches, and plain oblivious transfers.
//!
//! # A circuit from the builder
//!
//! ```
//! use yaogc::{Builder, Role};
//!
//! let builder = Builder::new();
//! let (a, b) = (builder.input(Role::Garbler, 16), builder.input(Role::Evaluator, 16));
//! let larger = builder.select(builder.less_than(&a, &b), &b, &a);
//! let function = builder.build([larger])?;
//! assert_eq!(function.and_gates(), 32);
//!
//! let (a, b) = (function.input(Role::Garbler, [300])?, function.input(Role::Evaluator, [41])?);
//! assert_eq!(function.simulate(&a, &b)?.to_string(), "300");
//! # Ok::<(), yaogc::Error>(())
//! ```
//!
//! # The four steps of a garbling scheme
//!
//! ```
//! use yaogc::{Function, FunctionOptions, Role, Scheme};
//!
//! let source = "pub fn circuit(garbler: i8, evaluator: i8) -> i8 { garbler * evaluator }";
//! let function = Function::from_bytes("product.rs", source, &FunctionOptions::default())?;
//! let (a, b) = (function.input(Role::Garbler, [-6])?, function.input(Role::Evaluator, [7])?);
//!
//! let (garbled, encoding, decoding) = yaogc::garble(&function, Scheme::Flexor, None)?;
//! let input = encoding.encode(&a, &b)?;
//! let output = garbled.evaluate(&input)?;
//! assert_eq!(decoding.decode(&output)?.to_string(), "-42");
//! # Ok::<(), yaogc::Error>(())
//! ```

#[macro_use]
mod names;

mod apps;
mod bits;
mod circuit;
mod cli;
mod crypto;
mod error;
mod function;
mod garble;
mod lang;
mod net;
mod ot;
mod protocol;
mod text;
mod values;

#[cfg(feature = "unstable-internals")]
#[doc(hidden)]
pub mod internals;

pub use circuit::format::CircuitFormat;
pub use circuit::{Bit, Owner};
pub use crypto::dual_key::Cipher;
pub use error::{Error, ErrorKind, Result};
pub use function::{BitOrder, Builder, Function, FunctionOptions, Input, Output, Role, Value};
pub use garble::Scheme;
pub use net::{Code, Connection, Security};
pub use protocol::{
    Adversary, Decoding, Encoding, GarbledFunction, GarbledInput, GarbledOutput, OtExtension,
    Party, Protocol, Reveal, RunOptions, Statistics, garble,
};
pub use values::Format;

/// The binary's entry point, which is no part of the library's interface.
#[doc(hidden)]
pub use cli::main as __command_line;
