//! The built-in functions, each of a garbler's value `a` and an evaluator's value `b`.

use crate::circuit::gadgets::{aes, sha256};
use crate::circuit::{Bit, Circuit, Graph};
use crate::values::Type;
use crate::{Error, Result};

/// The widest TYPE, and the widest for those whose circuits grow with its square.
const MAX_WIDTH: usize = 1 << 24;
const MAX_QUADRATIC_WIDTH: usize = 1 << 13;

#[derive(Clone, Copy)]
enum Operands {
    /// Any TYPE; by default 64 bits, signed or not.
    Integers {
        signed: bool,
        max_width: usize,
    },
    Bytes(usize),
}

#[derive(Clone, Copy)]
enum Yields {
    Operand,
    Bool,
    Count,
    Winner,
}

pub struct Builtin {
    pub name: &'static str,
    pub summary: &'static str,
    operands: Operands,
    yields: Yields,
    build: fn(&Graph, &[Bit], &[Bit], bool) -> Vec<Bit>,
}

const LINEAR: Operands = Operands::Integers { signed: true, max_width: MAX_WIDTH };
const QUADRATIC: Operands = Operands::Integers { signed: true, max_width: MAX_QUADRATIC_WIDTH };

const fn builtin(
    name: &'static str,
    summary: &'static str,
    operands: Operands,
    yields: Yields,
    build: fn(&Graph, &[Bit], &[Bit], bool) -> Vec<Bit>,
) -> Builtin {
    Builtin { name, summary, operands, yields, build }
}

pub const ALL: [Builtin; 15] = [
    builtin(
        "millionaires",
        "whose value is larger: garbler, evaluator or equal",
        LINEAR,
        Yields::Winner,
        |g, a, b, signed| {
            let (less, equal) = (g.less_than(a, b, signed), g.equal(a, b));
            vec![!g.xor(less, equal), less]
        },
    ),
    builtin("gt", "garbler > evaluator", LINEAR, Yields::Bool, |g, a, b, signed| {
        vec![g.less_than(b, a, signed)]
    }),
    builtin("ge", "garbler >= evaluator", LINEAR, Yields::Bool, |g, a, b, signed| {
        vec![!g.less_than(a, b, signed)]
    }),
    builtin("lt", "garbler < evaluator", LINEAR, Yields::Bool, |g, a, b, signed| {
        vec![g.less_than(a, b, signed)]
    }),
    builtin("le", "garbler <= evaluator", LINEAR, Yields::Bool, |g, a, b, signed| {
        vec![!g.less_than(b, a, signed)]
    }),
    builtin("eq", "garbler == evaluator", LINEAR, Yields::Bool, |g, a, b, _| vec![g.equal(a, b)]),
    builtin("min", "the smaller value", LINEAR, Yields::Operand, |g, a, b, signed| {
        g.extreme(a, b, signed, false)
    }),
    builtin("max", "the larger value", LINEAR, Yields::Operand, |g, a, b, signed| {
        g.extreme(a, b, signed, true)
    }),
    builtin("add", "garbler + evaluator, wrapping", LINEAR, Yields::Operand, |g, a, b, _| {
        g.add(a, b)
    }),
    builtin("sub", "garbler - evaluator, wrapping", LINEAR, Yields::Operand, |g, a, b, _| {
        g.subtract(a, b)
    }),
    builtin("mul", "garbler * evaluator, wrapping", QUADRATIC, Yields::Operand, |g, a, b, _| {
        g.multiply(a, b)
    }),
    builtin(
        "div",
        "garbler / evaluator, towards zero; by zero it gives all ones",
        QUADRATIC,
        Yields::Operand,
        |g, a, b, signed| g.divide(a, b, signed).0,
    ),
    builtin(
        "hamming",
        "the number of bits that differ",
        Operands::Integers { signed: false, max_width: MAX_WIDTH },
        Yields::Count,
        |g, a, b, _| g.count_ones(&g.zip(a, b, Graph::xor)),
    ),
    builtin(
        "aes128",
        "AES-128 of the evaluator's block under the garbler's key",
        Operands::Bytes(16),
        Yields::Operand,
        |g, key, block, _| aes::encrypt(g, key, block),
    ),
    builtin(
        "sha256",
        "SHA-256 of the garbler's 32 bytes, then the evaluator's 32",
        Operands::Bytes(32),
        Yields::Operand,
        |g, a, b, _| sha256::digest(g, &[b, a].concat()),
    ),
];

impl Builtin {
    /// The built-in that `NAME[:TYPE]` names, and the TYPE.
    pub fn find(specification: &str) -> Option<(&'static Self, Option<&str>)> {
        let (name, ty) = specification
            .split_once(':')
            .map_or((specification, None), |(name, ty)| (name, Some(ty)));
        ALL.iter().find(|builtin| builtin.name == name).map(|builtin| (builtin, ty))
    }

    pub fn default_type(&self) -> Type {
        match self.operands {
            Operands::Integers { signed, .. } => Type::Int { width: 64, signed },
            Operands::Bytes(count) => Type::Bytes(count),
        }
    }

    fn operand_type(&self, text: &str) -> Result<Type> {
        let Operands::Integers { max_width, .. } = self.operands else {
            return Err(Error::input(format!("{} takes no type", self.name))
                .hint(format!("write just `{}`", self.name)));
        };
        let width = text
            .strip_prefix(['u', 'i'])
            .filter(|digits| !digits.starts_with('+'))
            .and_then(|digits| digits.parse().ok());
        let width = width.filter(|width| (1..=max_width).contains(width)).ok_or_else(|| {
            Error::input(format!("`{text}` is not a type for {}", self.name)).hint(format!(
                "write uN or iN, with N from 1 to {max_width}, as in {}:u32; for floats, write a \
                 program",
                self.name
            ))
        })?;
        Ok(Type::Int { width, signed: text.starts_with('i') })
    }

    /// The circuit, the type of both inputs, and that of the output.
    pub fn instantiate(&self, ty: Option<&str>) -> Result<(Circuit, Type, Type)> {
        let operand = ty.map_or_else(|| Ok(self.default_type()), |text| self.operand_type(text))?;
        let graph = Graph::new(2 * operand.width());
        let inputs = graph.inputs();
        let (a, b) = inputs.split_at(operand.width());
        let outputs = (self.build)(&graph, a, b, matches!(operand, Type::Int { signed: true, .. }));
        let output = match self.yields {
            Yields::Operand => operand.clone(),
            Yields::Bool => Type::Bool,
            Yields::Count => Type::Int { width: outputs.len(), signed: false },
            Yields::Winner => {
                Type::Enum(["equal", "garbler", "evaluator"].map(String::from).into())
            }
        };
        Ok((graph.finish(outputs), operand, output))
    }
}
