//! Checks a file and makes its typed tree. Items are checked on demand, from `circuit` down, so
//! code that the circuit never reaches, such as a `main`, may use all of Rust.

mod body;
mod body_state;
mod call;
mod checker;
mod control;
mod define;
mod exhaustive;
mod expression;
mod items;
mod meaning;
mod methods;
mod operator;
mod paths;
mod pattern;
mod place;

use super::source::{Checked, Site};
use super::tree::{Library, Module};
use super::types::{Kind, Ty, Types};
use crate::circuit::Owner;
use body_state::BodyState;
use checker::Checker;
use items::Items;
use meaning::Meaning;
use std::collections::HashMap;

/// The most wires of one input or of the output.
const MAX_VALUE_WIRES: usize = 1 << 26;

const SIGNATURE: &str = "write `pub fn circuit(garbler: u32, evaluator: u32) -> bool { ... }`, \
                         with your types, and a parameter `public` if you need one";

pub fn module(file: &syn::File) -> Checked<Module> {
    let items = Items::collect(file)?;
    let library = Library { types: Types::new(), bodies: Vec::new(), constants: Vec::new() };
    let mut checker = Checker {
        items: &items,
        library,
        meanings: HashMap::new(),
        body: BodyState::default(),
        depth: 0,
        constant_steps: 0,
    };
    let (Some(signature), Some(Meaning::Function(function))) =
        (items.signature("circuit"), checker.item("circuit", Site::START)?)
    else {
        return Err(Site::START.fault("there is no function `circuit`", SIGNATURE));
    };

    let external = |ty: Ty, site: Site| {
        let types = &checker.library.types;
        let target = if let Kind::Reference { target, .. } = *types.kind(ty) { target } else { ty };
        if matches!(types.kind(target), Kind::Slice(_)) {
            return Err(
                site.unsupported("an input of unknown length", "use an array, such as [u32; 8]")
            );
        }
        let external = types.external(target);
        let fits = types.cells(target) <= super::types::MAX_CELLS
            && external.width() <= MAX_VALUE_WIRES
            && external.is_well_formed();
        fits.then_some(external).ok_or_else(|| {
            site.fault(
                format!("this is past the limit of {MAX_VALUE_WIRES} bits, or has too many parts"),
                "use a smaller type",
            )
        })
    };
    let mut inputs = Vec::new();
    for (parameter, &ty) in signature.inputs.iter().zip(&function.parameters) {
        let owner = match parameter {
            syn::FnArg::Typed(syn::PatType { pat, .. }) if let syn::Pat::Ident(name) = &**pat => {
                Owner::ALL
                    .iter()
                    .find(|owner| name.ident.to_string().trim_start_matches('_') == owner.name())
            }
            _ => None,
        };
        let site = Site::of(parameter);
        let owner = owner.filter(|&owner| inputs.iter().all(|(other, _)| other != owner));
        let owner = owner.ok_or_else(|| {
            site.fault(
                "the parameters of `circuit` are `garbler`, `evaluator` and `public`, each at \
                 most once",
                "for several values, use a tuple, an array or a struct",
            )
        })?;
        inputs.push((*owner, external(ty, site)?));
    }
    let site = Site::from(signature.ident.span());
    let outputs = match external(function.result, site)? {
        output if output.width() == 0 => {
            return Err(site.fault("`circuit` returns nothing", SIGNATURE));
        }
        crate::values::Type::Tuple(outputs) => outputs,
        output => vec![output],
    };
    Ok(Module { library: checker.library, entry: function.body, inputs, outputs })
}
