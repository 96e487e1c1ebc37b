//! A function of two parties' inputs: a program, with the owner and type of each value.

use super::compilation::{Compilation, Indexing};
use super::ram_rule::RamPlans;
use super::{BitOrder, Input, Role};
use crate::bits::Bits;
use crate::circuit::format::Origin;
use crate::circuit::{Cost, Owner, Program};
use crate::values::{Type, parse_values};
use crate::{Error, ErrorKind, Result};
use std::fmt;
use std::sync::OnceLock;

/// One input value of a function.
pub(crate) struct Parameter {
    pub owner: Owner,
    pub ty: Type,
    /// Where its bits start among those of its owner.
    pub offset: usize,
}

/// How a sequential circuit is run.
#[derive(Clone, Copy)]
pub(crate) struct Clock {
    pub cycles: usize,
    pub outputs_only_last: bool,
}

/// What two parties compute: a built-in, a circuit or a program, compiled and ready to run.
pub struct Function {
    /// For messages. It never goes to the peer.
    pub(crate) name: String,
    pub(crate) origin: &'static str,
    pub(crate) inputs: Vec<Parameter>,
    pub(crate) outputs: Vec<Type>,
    /// For a netlist: the port of each value, for people. Otherwise none.
    pub(crate) input_names: Vec<String>,
    pub(crate) output_names: Vec<String>,
    pub(crate) program: Program,
    /// All public values, if they were given.
    pub(crate) public: Option<Bits>,
    pub(crate) bit_order: BitOrder,
    /// Only a sequential circuit has one.
    pub(crate) clock: Option<Clock>,
    /// For a program: the revision of the compiler, on which its gates depend.
    pub(crate) compiler: Option<u32>,
    /// An option without which it can be inspected, but not run.
    pub(crate) lacking: Option<Error>,
    pub(crate) has_split_output: bool,
    /// Whether its arrays were slices, whose lengths the parties had to tell each other.
    pub(crate) was_sized: bool,
    /// Only a source program has one.
    pub(super) compilation: Option<Compilation>,
    pub(crate) rams: RamPlans,
    /// The same program under each other indexing that has been asked for.
    pub(super) variants: [OnceLock<Result<Box<Function>>>; Indexing::COUNT],
}

impl Function {
    pub(super) fn new(
        name: &str,
        origin: &'static str,
        inputs: Vec<(Owner, Type)>,
        outputs: Vec<Type>,
        program: Program,
    ) -> Self {
        let mut taken = [0; 3];
        let parameter = |(owner, ty): (Owner, Type)| {
            let offset = taken[owner as usize];
            taken[owner as usize] += ty.width();
            Parameter { owner, ty, offset }
        };
        let inputs = inputs.into_iter().map(parameter).collect();
        Self {
            name: name.into(),
            origin,
            inputs,
            outputs,
            input_names: Vec::new(),
            output_names: Vec::new(),
            program,
            public: None,
            bit_order: BitOrder::Lsb,
            clock: None,
            compiler: None,
            lacking: None,
            has_split_output: false,
            was_sized: false,
            compilation: None,
            rams: RamPlans::default(),
            variants: Default::default(),
        }
    }

    /// The AND gates of one run, which are what it costs.
    ///
    /// A program of billions of gates is not gone through as it is loaded, so the first call does
    /// that. If it finds a fault, which running the function reports, the count stops there.
    /// A program that takes a slice has no gates before it has its inputs. Secret indexes count as
    /// scans, though a run may do better.
    pub fn and_gates(&self) -> u64 {
        self.cost_before_any_fault().ands
    }

    /// The XOR gates of one run, counted as [`Self::and_gates`] are.
    pub fn xor_gates(&self) -> u64 {
        self.cost_before_any_fault().xors
    }

    fn cost_before_any_fault(&self) -> Cost {
        self.program.survey().map_while(Result::ok).last().unwrap_or_default().cost
    }

    /// A party's values for one run, each written as on the command line: a number, `true`, a
    /// variant's name, or JSON for an array, a slice or a struct. Numbers of Rust's own types will do.
    pub fn input(
        &self,
        role: Role,
        values: impl IntoIterator<Item = impl fmt::Display>,
    ) -> Result<Input> {
        let texts = zeroize::Zeroizing::new(
            values.into_iter().map(|value| value.to_string()).collect::<Vec<_>>(),
        );
        let bits = parse_values(&self.types_of(role.into()), &texts)
            .map_err(|error| error.at(format_args!("the {role}'s input")))?;
        Ok(Input { role, bits })
    }

    pub(crate) fn types_of(&self, owner: Owner) -> Vec<Type> {
        self.inputs
            .iter()
            .filter(|input| input.owner == owner)
            .map(|input| input.ty.clone())
            .collect()
    }

    pub(crate) fn widths_of(&self, owner: Owner) -> impl Iterator<Item = usize> {
        self.inputs.iter().filter(move |input| input.owner == owner).map(|input| input.ty.width())
    }

    /// An owner's values in the order of their wires.
    pub(crate) fn in_wire_order(&self, owner: Owner, bits: Bits) -> Bits {
        if self.bit_order == BitOrder::Msb {
            bits.reverse_each(self.widths_of(owner))
        } else {
            bits
        }
    }

    pub(crate) fn check_runnable(&self) -> Result<()> {
        let lacks_public = self.public.is_none() && self.widths_of(Owner::Public).next().is_some();
        match &self.lacking {
            Some(error) => Err(error.clone()),
            None if lacks_public => Err(Error::input(format!("{} has public inputs", self.name))
                .hint("give each with --public VALUE, the same on both sides")),
            None => Ok(()),
        }
    }

    /// Adds a likely cause, if the parties have not agreed on a function that Yosys has made.
    pub(crate) fn explain(&self, error: Error) -> Error {
        if error.kind() != ErrorKind::Mismatch || self.origin != Origin::Verilog.description() {
            return error;
        }
        error.hint_first(
            "if only the circuits differ, so may the versions of Yosys: have one side run `yaogc convert \
             --to blif`, and both use that file",
        )
    }

    /// Identifies the gates and how their wires are cut into values, whatever file they came from.
    pub(crate) fn digest(&self) -> blake3::Hash {
        let widths =
            self.inputs.iter().map(|input| &input.ty).chain(&self.outputs).map(Type::width);
        let sizes: Vec<u64> =
            [self.inputs.len()].into_iter().chain(widths).map(|size| size as u64).collect();
        blake3::Hasher::new_derive_key("yaogc function")
            .update(&self.program.digest)
            .update(bytemuck::cast_slice(&sizes))
            .finalize()
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Function");
        fields.field("name", &self.name);
        if let Some(extent) = self.program.known_extent() {
            fields.field("and_gates", &extent.cost.ands);
        }
        fields.finish_non_exhaustive()
    }
}
