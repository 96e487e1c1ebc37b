//! What goes into a run and what comes out. All of it is wiped on drop and hidden from `Debug`.

use super::{BitOrder, Role};
use crate::bits::Bits;
use crate::values::{Format, Type, write_json, write_leaves};
use crate::{Error, Result};
use std::fmt::{self, Write};
use std::sync::Arc;

/// One party's values for one run. [`Function::input`](crate::Function::input) makes it.
#[derive(Clone, Debug)]
pub struct Input {
    pub(crate) role: Role,
    pub(crate) bits: Bits,
}

impl Input {
    /// The bits, if they are `role`'s and there are `width` of them.
    pub(crate) fn into_bits(self, role: Role, width: usize) -> Result<Bits> {
        if (self.role, self.bits.len()) != (role, width) {
            return Err(Error::input(format!(
                "this input was not made for the {role} of this function"
            ))
            .hint("make it with that function's `input`"));
        }
        Ok(self.bits)
    }
}

/// The output values as one party sees them.
#[derive(Debug)]
pub struct OutputLayout {
    /// `None` for a value that it does not learn.
    pub types: Vec<Option<Type>>,
    pub bit_order: BitOrder,
}

impl OutputLayout {
    /// A run's output, from the bits of the values that are learnt, in the order of their wires.
    pub fn output(self: &Arc<Self>, bits: Bits) -> Output {
        let bits = if self.bit_order == BitOrder::Msb {
            bits.reverse_each(self.types.iter().flatten().map(Type::width))
        } else {
            bits
        };
        Output { layout: self.clone(), bits }
    }
}

/// What a party learns from one run. `Display` gives the line that the command prints.
#[derive(Clone, Debug)]
pub struct Output {
    layout: Arc<OutputLayout>,
    pub(crate) bits: Bits,
}

impl Output {
    /// Each value that is learnt, with its first bit.
    fn placed(&self) -> impl Iterator<Item = Option<(&Type, usize)>> {
        let mut end = 0;
        self.layout.types.iter().map(move |ty| {
            let start = end;
            end += ty.as_ref()?.width();
            Some((ty.as_ref()?, start))
        })
    }

    /// Output value number `index`, from 0, if there is one and this party learns it.
    pub fn get(&self, index: usize) -> Option<Value> {
        let (ty, start) = self.placed().nth(index)??;
        Some(Value { ty: ty.clone(), bits: self.bits.slice(start..start + ty.width()) })
    }

    /// The first so many values alone.
    pub(crate) fn truncated(&self, values: usize) -> Self {
        let types = self.layout.types[..values].to_vec();
        let width = types.iter().flatten().map(Type::width).sum();
        let layout = Arc::new(OutputLayout { types, bit_order: self.layout.bit_order });
        Self { layout, bits: self.bits.slice(0..width) }
    }

    /// Whether this party learns nothing.
    pub fn is_empty(&self) -> bool {
        self.layout.types.iter().all(Option::is_none)
    }

    /// The values in a format, on one line.
    pub fn format(&self, format: Format) -> String {
        let mut line = String::new();
        self.write(&mut line, format).expect("a string takes any text");
        line
    }

    pub(crate) fn write(&self, out: &mut impl Write, format: Format) -> fmt::Result {
        let mut separator = "";
        if format != Format::Json {
            return self.placed().flatten().try_for_each(|(ty, start)| {
                write_leaves(out, ty, &self.bits, start, format, &mut separator)
            });
        }
        out.write_str("{\"outputs\":[")?;
        for value in self.placed() {
            out.write_str(std::mem::replace(&mut separator, ","))?;
            match value {
                Some((ty, start)) => write_json(out, ty, &self.bits, start)?,
                None => out.write_str("null")?,
            }
        }
        out.write_str("]}")
    }
}

impl fmt::Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, Format::Auto)
    }
}

/// One output value. `Display` writes it as its type reads.
#[derive(Clone, Debug)]
pub struct Value {
    ty: Type,
    bits: Bits,
}

impl Value {
    /// Its bits, least significant first. The parts of an array or a struct come in order.
    pub fn to_bits(&self) -> Vec<bool> {
        self.bits.iter().collect()
    }

    /// The value, if it is a `bool` or a single wire.
    pub fn to_bool(&self) -> Option<bool> {
        matches!(self.ty, Type::Bool | Type::Raw(1)).then(|| self.bits.bit(0))
    }

    /// The value, if it is an integer or a circuit's wires, and in range.
    pub fn to_u128(&self) -> Option<u128> {
        self.decimal()?.parse().ok()
    }

    /// The value, if it is an integer or a circuit's wires, and in range.
    pub fn to_i128(&self) -> Option<i128> {
        self.decimal()?.parse().ok()
    }

    /// The value, if it is an `f32` or an `f64`.
    pub fn to_f64(&self) -> Option<f64> {
        if let Type::Float(format) = self.ty {
            Some(format.decode(self.bits.get_wide(0, format.width())))
        } else {
            None
        }
    }

    fn decimal(&self) -> Option<zeroize::Zeroizing<String>> {
        let format = match self.ty {
            Type::Int { signed: true, .. } => Format::Signed,
            Type::Int { .. } | Type::Raw(_) | Type::Bytes(_) => Format::Dec,
            _ => return None,
        };
        let mut text = zeroize::Zeroizing::new(String::new());
        write_leaves(&mut *text, &self.ty, &self.bits, 0, format, &mut "").ok().map(|()| text)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_leaves(f, &self.ty, &self.bits, 0, Format::Auto, &mut "")
    }
}
