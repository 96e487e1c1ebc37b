//! Checks `circuit`, whose parameters and result are the inputs and outputs.

use super::checker::{Checker, Progress};
use super::items::{Items, Syntax};
use super::scopes::{Namespace, Scope, ScopeId, Target};
use crate::circuit::Owner;
use crate::lang::external::Setting;
use crate::lang::prelude;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::Module;
use crate::lang::types::{Kind, Role, Ty};
use crate::values::Type;
use proc_macro2::Span;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most wires of one input or of the output.
const MAX_VALUE_WIRES: usize = 1 << 26;

/// The most calls of the file's own functions that `circuit` comes to when all are inlined, its
/// loops and recursion aside.
const MAX_CALLS: u64 = 1 << 28;

const SIGNATURE: &str = "write `pub fn circuit(garbler: u32, evaluator: u32) -> bool { ... }`, \
                         with your types, and a parameter `public` if you need one";

fn collect(file: syn::File) -> Checked<Items> {
    let mut items = Items::default();
    for is_prelude in [true, false] {
        items.add_scope(Scope::root(is_prelude));
    }
    for (name, text) in prelude::MODULES {
        let module = syn::parse_file(text).expect("the prelude is well formed");
        items.add_module(
            syn::Ident::new(name, Span::call_site()),
            None,
            module.items,
            ScopeId::STD,
        )?;
    }
    file.items.into_iter().try_for_each(|item| items.collect(item, ScopeId::FILE))?;
    Ok(items)
}

pub fn module(file: syn::File) -> Checked<Module> {
    let mut checker = Checker::new(collect(file)?);
    let no_circuit = || Site::START.fault("there is no function `circuit`", SIGNATURE);
    let Some(Target::Item(id)) = checker.items.lookup(ScopeId::FILE, "circuit", Namespace::Values)
    else {
        return Err(no_circuit());
    };
    let item = checker.items.get(id);
    let Syntax::Function { signature, .. } = &item.syntax else { return Err(no_circuit()) };
    if item.parameters().next().is_some() {
        return Err(item
            .site
            .unsupported("a generic `circuit`", "call the generic function from one that is not"));
    }
    let entry = checker.body_of((id, Vec::new()), item.site);
    let mut pending = vec![entry];
    while !pending.is_empty() {
        // Any fault has been recorded.
        let _ = checker.complete(pending, item.site);
        pending = std::mem::take(&mut checker.further);
    }
    if !checker.faults.is_empty() {
        return Err(checker.faults);
    } else if checker.inlined_calls(entry) > MAX_CALLS {
        let cause = format!("inlining this takes more than the limit of {MAX_CALLS} calls");
        return Err(item.site.fault(cause, "call less"));
    }
    let inputs = checker.inputs(signature, entry)?;
    let outputs = checker.outputs(checker.library.body(entry).value.ty, item.site)?;
    Ok(Module { library: checker.library, entry, inputs, outputs })
}

impl Checker {
    fn inlined_calls(&self, entry: usize) -> u64 {
        let is_own =
            |((id, _), body): (&(_, _), &usize)| (!self.items.get(*id).is_prelude).then_some(*body);
        let own: FxHashSet<usize> = self.instances.iter().filter_map(is_own).collect();
        let mut counts: FxHashMap<usize, u64> = FxHashMap::default();
        let mut pending = vec![(entry, false)];
        while let Some((body, are_callees_counted)) = pending.pop() {
            let Some(Progress::Done(calls)) = self.calls.get(&body) else { continue };
            let calls = calls.iter().filter(|callee| own.contains(callee));
            if are_callees_counted {
                let count = calls
                    .fold(0u64, |sum, callee| sum.saturating_add(counts[callee]).saturating_add(1));
                counts.insert(body, count);
            } else if let std::collections::hash_map::Entry::Vacant(count) = counts.entry(body) {
                count.insert(0);
                pending.push((body, true));
                pending.extend(calls.map(|&callee| (callee, false)));
            }
        }
        counts[&entry]
    }

    fn inputs(&self, signature: &syn::Signature, entry: usize) -> Checked<Vec<(Owner, Type)>> {
        let mut inputs = Vec::new();
        let types = &self.library.body(entry).parameters;
        for ((parameter, owner), &ty) in signature.inputs.iter().zip(owners(signature)?).zip(types)
        {
            let site = Site::of(parameter);
            let value = self.types().target(ty).unwrap_or(ty);
            let element = self.types().table_element(value);
            let external = self.types().external(element.unwrap_or(value), Setting::Open);
            let external = external.map_err(|part| self.not_external(part, "an input", site))?;
            let external = within_limits(external, site)?;
            if element.is_some() && external.width() == 0 {
                return Err(site.fault("this slice's elements hold nothing", "give them a field"));
            }
            inputs.push((
                owner,
                if element.is_some() { Type::Slice(external.into()) } else { external },
            ));
        }
        Ok(inputs)
    }

    fn outputs(&self, result: Ty, site: Site) -> Checked<Option<Vec<Type>>> {
        let types = self.types();
        let mut pending = vec![result];
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            match types.kind(ty) {
                _ if !seen.insert(ty) => {}
                Kind::Named { arguments, .. } if types.is_vector(ty) => pending.extend(arguments),
                Kind::Named { data, .. } if data.role == Role::Collection => {
                    return Err(self.not_external(ty, "an output", site));
                }
                Kind::Reference { .. } | Kind::Closure { .. } => {
                    return Err(self.not_external(ty, "an output", site));
                }
                _ => pending.extend(types.parts(ty)),
            }
        }
        let Ok(output) = types.external(result, Setting::Open) else { return Ok(None) };
        match within_limits(output, site)? {
            output if output.width() == 0 => {
                Err(site.fault("`circuit` returns nothing", SIGNATURE))
            }
            Type::Tuple(outputs) => Ok(Some(outputs)),
            output => Ok(Some(vec![output])),
        }
    }

    fn not_external(&self, part: Ty, role: &str, site: Site) -> crate::lang::source::Fault {
        if self.types().is_vector(part) || self.types().is_unsized(part) {
            return site
                .unsupported("a `str`, or a slice or a `Vec` within an input,", "use an array, such as [u8; 32], which can be given as text; only a whole parameter can be a slice");
        } else if self.types().data(part).is_some_and(|data| data.role == Role::Collection) {
            return site.unsupported(
                &format!("a map, a set or a queue in {role}"),
                "take an array and `collect` it; return a `Vec` of the items",
            );
        }
        site.unsupported(
            &format!("{} in {role}", self.describe(part)),
            "use numbers, bytes and enums, and hold them by value",
        )
    }
}

/// Whose each parameter is, by its name. Two that are named otherwise are the garbler's and the
/// evaluator's, in that order.
fn owners(signature: &syn::Signature) -> Checked<Vec<Owner>> {
    let by_name = |parameter: &syn::FnArg| match parameter {
        syn::FnArg::Typed(syn::PatType { pat, .. }) if let syn::Pat::Ident(name) = &**pat => {
            let name = name.ident.to_string();
            Owner::ALL.iter().copied().find(|owner| name.trim_start_matches('_') == owner.name())
        }
        _ => None,
    };
    let named: Vec<Option<Owner>> = signature.inputs.iter().map(by_name).collect();
    let has_two_parties = named.iter().filter(|&&owner| owner != Some(Owner::Public)).count() == 2;
    let mut by_place = [Owner::Garbler, Owner::Evaluator].into_iter().filter(|_| has_two_parties);
    let mut owners = Vec::new();
    for (parameter, named) in signature.inputs.iter().zip(named) {
        let placed = if named == Some(Owner::Public) { None } else { by_place.next() };
        let owner = named.or(placed).filter(|owner| !owners.contains(owner)).ok_or_else(|| {
            Site::of(parameter).fault(
                "the parameters of `circuit` are `garbler`, `evaluator` and `public`, each at most once",
                "if there are just two besides `public`, any names will do; for more values, use a struct",
            )
        })?;
        owners.push(owner);
    }
    Ok(owners)
}

fn within_limits(ty: Type, site: Site) -> Checked<Type> {
    if ty.width() <= MAX_VALUE_WIRES && ty.is_well_formed() {
        return Ok(ty);
    }
    Err(site.fault(
        format!("this is past the limit of {MAX_VALUE_WIRES} bits, or has too many parts"),
        "use a smaller type",
    ))
}
