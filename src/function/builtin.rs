//! The built-in functions, each of a garbler's value `a` and an evaluator's value `b`.

use super::operands::{Operands, Typed};
use crate::circuit::gadgets::{FloatFormat, aes, sha256};
use crate::circuit::{Circuit, Graph};
use crate::values::{Alternative, Type};
use crate::{Error, Result};

/// The widest TYPE, and the widest for those whose circuits grow with its square.
const MAX_WIDTH: usize = 1 << 24;
const MAX_QUADRATIC_WIDTH: usize = 1 << 13;

/// The types that are not integers.
const NAMED_TYPES: [Type; 5] = [
    Type::DECIMAL,
    Type::Float(FloatFormat::F64),
    Type::Float(FloatFormat::F32),
    Type::Date,
    Type::Text,
];

#[derive(Clone, Copy)]
enum Takes {
    /// Any integer, by default of 64 bits, and the named types that `is_named` allows.
    Types {
        signed: bool,
        max_width: usize,
        is_named: fn(&Type) -> bool,
    },
    Bytes(usize),
}

const fn takes(max_width: usize, is_named: fn(&Type) -> bool) -> Takes {
    Takes::Types { signed: true, max_width, is_named }
}

fn is_number(ty: &Type) -> bool {
    !matches!(ty, Type::Date | Type::Text)
}

const ANY: Takes = takes(MAX_WIDTH, |_| true);
const ORDERED: Takes = takes(MAX_WIDTH, |ty| *ty != Type::Text);
const TERMS: Takes = takes(MAX_WIDTH, is_number);
const FACTORS: Takes = takes(MAX_QUADRATIC_WIDTH, is_number);
const BITS: Takes = Takes::Types { signed: false, max_width: MAX_WIDTH, is_named: |_| false };

pub struct Builtin {
    pub name: &'static str,
    pub summary: &'static str,
    takes: Takes,
    build: fn(Operands) -> Typed,
}

const fn builtin(
    name: &'static str,
    summary: &'static str,
    takes: Takes,
    build: fn(Operands) -> Typed,
) -> Builtin {
    Builtin { name, summary, takes, build }
}

pub const ALL: [Builtin; 15] = [
    builtin("millionaires", "whose value is larger: garbler, evaluator or equal", ORDERED, |x| {
        x.winner()
    }),
    builtin("gt", "garbler > evaluator", ORDERED, |x| x.swapped().less().into()),
    builtin("ge", "garbler >= evaluator", ORDERED, |x| x.swapped().less_or_equal().into()),
    builtin("lt", "garbler < evaluator", ORDERED, |x| x.less().into()),
    builtin("le", "garbler <= evaluator", ORDERED, |x| x.less_or_equal().into()),
    builtin("eq", "garbler == evaluator", ANY, |x| x.equal().into()),
    builtin("min", "the smaller value", ORDERED, |x| x.extreme(false)),
    builtin("max", "the larger value", ORDERED, |x| x.extreme(true)),
    builtin("add", "garbler + evaluator, wrapping", TERMS, |x| x.sum()),
    builtin("sub", "garbler - evaluator, wrapping", ORDERED, |x| x.difference()),
    builtin("mul", "garbler * evaluator, wrapping", FACTORS, |x| x.product()),
    builtin("div", "garbler / evaluator, towards zero; by zero it gives all ones", FACTORS, |x| {
        x.quotient()
    }),
    builtin("hamming", "the number of bits that differ", BITS, |x| {
        let count = x.graph.count_ones(&x.graph.zip(x.a, x.b, Graph::xor));
        let ty = Type::Int { width: count.len(), signed: false };
        Typed(count, ty)
    }),
    builtin(
        "aes128",
        "AES-128 of the evaluator's block under the garbler's key",
        Takes::Bytes(16),
        |x| x.alike(aes::encrypt(x.graph, x.a, x.b)),
    ),
    builtin(
        "sha256",
        "SHA-256 of the garbler's 32 bytes, then the evaluator's 32",
        Takes::Bytes(32),
        |x| x.alike(sha256::digest(x.graph, &[x.b, x.a].concat())),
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
        match self.takes {
            Takes::Types { signed, .. } => Type::Int { width: 64, signed },
            Takes::Bytes(count) => Type::Bytes(count),
        }
    }

    /// The types that it takes besides integers.
    fn named_types(&self) -> Vec<Type> {
        match self.takes {
            Takes::Types { is_named, .. } => NAMED_TYPES.into_iter().filter(is_named).collect(),
            Takes::Bytes(_) => Vec::new(),
        }
    }

    /// What to try for a value that does not fit, the likeliest first.
    pub fn alternatives(&self) -> Vec<Alternative> {
        let named = self.named_types();
        let integer = (!named.is_empty()).then(|| self.default_type());
        let alternative = |name, ty: Type| Alternative { function: format!("{name}:{ty}"), ty };
        // Not all take dates or text, but whoever has those will want to know of one that does.
        let others =
            [("lt", Type::Date), ("eq", Type::Text)].into_iter().filter(|_| !named.is_empty());
        let own = integer.into_iter().chain(named.iter().cloned()).map(|ty| (self.name, ty));
        own.chain(others).map(|(name, ty)| alternative(name, ty)).collect()
    }

    fn operand_type(&self, text: &str) -> Result<Type> {
        let Takes::Types { max_width, .. } = self.takes else {
            return Err(Error::input(format!("{} takes no type", self.name))
                .hint(format!("write just `{}`", self.name)));
        };
        let named = self.named_types();
        if let Some(ty) = named.iter().find(|ty| ty.to_string() == text) {
            return Ok(ty.clone());
        }
        let width = text
            .strip_prefix(['u', 'i'])
            .filter(|digits| !digits.starts_with('+'))
            .and_then(|digits| digits.parse().ok());
        let width = width.filter(|width| (1..=max_width).contains(width)).ok_or_else(|| {
            let others: String = named.iter().map(|ty| format!("{ty}, ")).collect();
            Error::input(format!("`{text}` is not a type for {}", self.name)).hint(format!(
                "write {others}uN or iN, with N from 1 to {max_width}, as in {}:u32",
                self.name
            ))
        })?;
        Ok(Type::Int { width, signed: text.starts_with('i') })
    }

    /// The circuit, the type of both inputs, and that of the output.
    pub fn instantiate(&self, ty: Option<&str>) -> Result<(Circuit, Type, Type)> {
        let ty = ty.map_or_else(|| Ok(self.default_type()), |text| self.operand_type(text))?;
        let graph = Graph::new(2 * ty.width());
        let inputs = graph.inputs();
        let (a, b) = inputs.split_at(ty.width());
        let Typed(outputs, output) = (self.build)(Operands { graph: &graph, ty: &ty, a, b });
        Ok((graph.finish(outputs), ty, output))
    }
}
