//! The names that every program has in sight.

pub use crate::clone::{Clone, ToOwned};
pub use crate::cmp::{Ord, PartialEq, PartialOrd};
pub use crate::convert::{AsRef, From, Into, TryFrom, TryInto};
pub use crate::default::Default;
pub use crate::iter::{DoubleEndedIterator, ExactSizeIterator, Extend, FromIterator};
pub use crate::iter::{IntoIterator, Iterator};
pub use crate::mem::drop;
pub use crate::ops::{Fn, FnMut, FnOnce};
pub use crate::option::Option::{self, None, Some};
pub use crate::result::Result::{self, Err, Ok};
pub use crate::vec::Vec;
