//! The options that say how a function's wires are to be read.

use super::BitOrder;
use super::compilation::Indexing;
use crate::bits::Bits;
use crate::circuit::Owner;
use crate::lang::Lookahead;
use crate::text::counted;
use crate::values::{InputFormat, Type, TypedValues, ValueOptions};
use crate::{Error, Result};

/// How a function's wires are read. Start from `default()` and set what you need.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FunctionOptions {
    /// Who gives each input value. If empty, the first is the garbler's and the rest are the
    /// evaluator's, unless the file says.
    pub owners: Vec<Owner>,
    /// Cuts a circuit file's input wires into values of these widths.
    pub split: Vec<usize>,
    /// Cuts a circuit file's output wires into values of these widths.
    pub split_output: Vec<usize>,
    /// The bit order of a circuit file.
    pub bit_order: BitOrder,
    /// The clock cycles of a sequential circuit.
    pub cycles: Option<usize>,
    /// Whether a sequential circuit's output is that of its last cycle only.
    pub last_cycle: bool,
    /// The public input values, written as for [`Function::input`](crate::Function::input).
    pub public: Vec<String>,
    /// The module of a netlist that is the whole circuit. By default it is BLIF's first, or else
    /// the one that no other uses.
    pub top: Option<String>,
    pub(crate) input_format: Option<InputFormat>,
    pub(crate) lookahead: Lookahead,
    /// Any but the default serves only a `Party`, which compiles again if it needs another.
    pub(crate) indexing: Indexing,
}

impl FunctionOptions {
    /// Refuses options that would have no effect on `what`.
    pub(super) fn allow_only(&self, allowed: &[&str], what: &str) -> Result<()> {
        let given = [
            ("--owners", !self.owners.is_empty()),
            ("--split", !self.split.is_empty()),
            ("--split-output", !self.split_output.is_empty()),
            ("--bit-order", self.bit_order != BitOrder::Lsb),
            ("--cycles", self.cycles.is_some_and(|cycles| cycles != 1)),
            ("--last-cycle", self.last_cycle),
            ("--top", self.top.is_some()),
        ];
        match given.into_iter().find(|(option, is_given)| *is_given && !allowed.contains(option)) {
            Some((option, _)) => {
                Err(Error::input(format!("{option} does not apply to {what}")).hint("drop it"))
            }
            None => Ok(()),
        }
    }

    /// Gives each value its owner, and drops those of no width, for which nobody gives a value.
    pub(super) fn assign_owners(
        &self,
        types: Vec<Type>,
        declared: Option<Vec<Owner>>,
    ) -> Result<Vec<(Owner, Type)>> {
        let present = types.iter().filter(|ty| ty.width() > 0).count();
        let owners = match self.owners.len() {
            0 => declared.unwrap_or_else(|| (0..types.len()).map(Owner::default_for).collect()),
            given if given == present => {
                return Ok(self
                    .owners
                    .iter()
                    .copied()
                    .zip(types.into_iter().filter(|ty| ty.width() > 0))
                    .collect());
            }
            given if given == types.len() => self.owners.clone(),
            given => {
                return Err(Error::input(format!(
                    "--owners names {}, for {}",
                    counted(given, "owner"),
                    counted(present, "input value")
                ))
                .hint("give one of g, e or p for each value; `yaogc inspect` lists them"));
            }
        };
        Ok(owners.into_iter().zip(types).filter(|(_, ty)| ty.width() > 0).collect())
    }

    pub(super) fn public_bits(&self, inputs: &[(Owner, Type)]) -> Result<Option<Bits>> {
        let types: Vec<Type> = inputs
            .iter()
            .filter(|(owner, _)| *owner == Owner::Public)
            .map(|(_, ty)| ty.clone())
            .collect();
        if self.public.is_empty() {
            return Ok(None);
        }
        let options = ValueOptions { format: self.input_format, ..ValueOptions::default() };
        let values = TypedValues::read(&types, &self.public, &options)
            .map_err(|error| error.at("--public"))?;
        for notice in &values.notices {
            tracing::warn!("--public: {notice}");
        }
        Ok(Some(values.bits))
    }

    /// The widths of the output values of a file that has these.
    pub(super) fn output_widths(&self, name: &str, declared: &[usize]) -> Result<Vec<usize>> {
        if !self.split_output.is_empty() {
            check_split(
                "--split-output",
                &self.split_output,
                name,
                declared.iter().sum(),
                "output wire",
            )?;
        }
        let widths = if self.split_output.is_empty() { declared } else { &self.split_output };
        Ok(widths.iter().copied().filter(|&width| width > 0).collect())
    }
}

pub(super) fn check_split(
    option: &str,
    widths: &[usize],
    name: &str,
    wires: usize,
    noun: &str,
) -> Result<()> {
    let total = widths.iter().copied().fold(0, usize::saturating_add);
    if total == wires {
        return Ok(());
    }
    Err(Error::input(format!(
        "{option} adds up to {}, but {name} has {}",
        counted(total, "wire"),
        counted(wires, noun)
    ))
    .hint("give widths that add up to that"))
}
