//! Programs that take whole tables as slices. One has gates only once their lengths are known.

use super::compilation::Compilation;
use super::ram_rule::RamPlans;
use super::{Function, Role};
use crate::bits::Bits;
use crate::circuit::{Owner, Program, Script, Stages};
use crate::lang::{self, Bindings, IndexFacts, Lowered, Rereading};
use crate::text::counted;
use crate::values::Type;
use crate::{Error, Result};

/// The most scalars of one slice, and the most bits.
const MAX_SCALARS: u64 = 1 << 26;
const MAX_BITS: u64 = u32::MAX as u64;

/// The rows of each party's slice.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub garbler: u64,
    pub evaluator: u64,
}

impl Lengths {
    pub fn of(role: Role, own: u64, peers: u64) -> Self {
        match role {
            Role::Garbler => Self { garbler: own, evaluator: peers },
            Role::Evaluator => Self { garbler: peers, evaluator: own },
        }
    }

    pub fn of_role(self, role: Role) -> u64 {
        match role {
            Role::Garbler => self.garbler,
            Role::Evaluator => self.evaluator,
        }
    }
}

/// The script of a program whose lengths are not known.
struct Unsized(Error);

impl Script for Unsized {
    fn stages(&self) -> Stages<'_> {
        Box::new(std::iter::once(Err(self.0.clone())))
    }
}

fn element_of(ty: &Type) -> Option<&Type> {
    if let Type::Slice(element) = ty { Some(element) } else { None }
}

fn array(element: &Type, rows: u64, owner: Owner) -> Result<Type> {
    let scalars = Type::leaves(std::slice::from_ref(element)).len() as u64;
    let most = (MAX_SCALARS / scalars).min(MAX_BITS / element.width() as u64);
    if rows > most {
        return Err(Error::circuit(format!(
            "the {owner}'s table has {rows} rows, past the limit of {most} for this program"
        ))
        .hint("give fewer with --rows, or use fewer and narrower fields"));
    }
    Ok(Type::Array(Box::new(element.clone()), rows as usize))
}

impl Function {
    /// A program, with as much known of its parameters as its bindings say.
    pub(super) fn of_source(name: &str, mut compilation: Compilation) -> Result<Self> {
        let Compilation { source, bindings, .. } = &compilation;
        let (Lowered { program, outputs, index_facts }, rams) = if compilation.is_unsized() {
            let lack =
                Error::input(format!("{name} takes a slice, whose length decides its gates"))
                    .hint("run it with a `Party` or simulate it, or use an array");
            let digest = source.try_out(bindings.clone())?;
            let lowered = Lowered {
                program: Program::new(Unsized(lack), digest, 0, None),
                outputs: source.outputs_before_running(),
                index_facts: IndexFacts::default(),
            };
            (lowered, RamPlans::default())
        } else {
            compilation.lower()?
        };
        let function = Self::new(name, "program", bindings.inputs.clone(), outputs, program);
        let public = bindings.public.clone();
        compilation.index_facts = index_facts;
        let compilation = Some(compilation);
        Ok(Self { public, compiler: Some(lang::REVISION), compilation, rams, ..function })
    }

    pub(crate) fn takes_tables(&self) -> bool {
        self.compilation.as_ref().is_some_and(Compilation::is_unsized)
    }

    fn table_element(&self, role: Role) -> Option<&Type> {
        self.inputs
            .iter()
            .find(|input| input.owner == role.into())
            .and_then(|input| element_of(&input.ty))
    }

    pub(crate) fn takes_table_of(&self, role: Role) -> bool {
        self.table_element(role).is_some()
    }

    /// The rows in an input of `width` bits. Without a slice there are none.
    pub(crate) fn rows_in(&self, role: Role, width: usize) -> u64 {
        self.table_element(role).map_or(0, |element| (width / element.width()) as u64)
    }

    /// The same program with arrays in place of its slices.
    pub(crate) fn with_lengths(&self, lengths: Lengths, rereading: Rereading) -> Result<Self> {
        let Compilation { source, bindings, lookahead, indexing, .. } =
            self.compilation.as_ref().expect("it takes tables");
        let mut sizes = Vec::new();
        let mut inputs = Vec::new();
        for input in &self.inputs {
            let rows =
                if input.owner == Owner::Garbler { lengths.garbler } else { lengths.evaluator };
            let ty = match element_of(&input.ty) {
                Some(element) => {
                    sizes.push(format!("{} of the {}'s", counted(rows, "row"), input.owner));
                    array(element, rows, input.owner)?
                }
                None => input.ty.clone(),
            };
            inputs.push((input.owner, ty));
        }
        let bindings = Bindings { inputs, rereading, ..bindings.clone() };
        Self::of_source(
            &self.name,
            Compilation::new(source.clone(), bindings, *lookahead, *indexing),
        )
        .map(|function| Self { was_sized: true, ..function })
        .map_err(|error| error.at(format_args!("with {}", sizes.join(" and "))))
    }
}

/// Gives a public slice the length of its value, if there is one.
pub(super) fn size_public(inputs: &mut [(Owner, Type)], public: Option<&Bits>) -> Result<()> {
    for (owner, ty) in inputs.iter_mut().filter(|(owner, _)| *owner == Owner::Public) {
        if let Some(element) = element_of(ty) {
            let lack = || {
                Error::input("the parameter `public` is a slice, and has no value")
                    .hint("give it as in --public '[1, 2]'")
            };
            *ty =
                array(element, (public.ok_or_else(lack)?.len() / element.width()) as u64, *owner)?;
        }
    }
    Ok(())
}
