//! What the parties compare of a program. Neither digest depends on names, comments or layout.

use super::tree::Module;
use super::types::{Kind, Variant};
use crate::circuit::{Port, Stage};

/// Adds a stage's calls, and where their wires lie.
pub fn add_stage(digest: &mut blake3::Hasher, stage: &Stage) {
    // Gathered first, since the hash is much quicker on long inputs.
    let counts =
        [stage.inputs.len(), stage.outputs.len(), stage.constants.len(), stage.groups.len()];
    let mut words: Vec<u32> = counts.map(|count| count as u32).into();
    for Port { value, first_bit, span } in stage.inputs.iter().chain(&stage.outputs) {
        words.extend([*value as u32, *first_bit as u32, span.at, span.len]);
    }
    for constant in &stage.constants {
        words.extend([constant.span.at, constant.span.len]);
        words.extend(bytemuck::cast::<_, [u32; 4]>(constant.bits));
    }
    for group in &stage.groups {
        words.extend([group.calls as u32, group.reads as u32]);
        words.extend(bytemuck::cast::<_, [u32; 8]>(group.plan.digest));
    }
    digest.update(bytemuck::cast_slice(&words)).update(bytemuck::cast_slice(&stage.spans));
}

/// Adds the checked source, which with the compiler's revision decides every later stage.
pub fn add_module(digest: &mut blake3::Hasher, module: &Module) {
    let types = &module.library.types;
    let nameless = |ty| {
        let (form, numbers): (u8, Vec<i128>) = match types.kind(ty) {
            Kind::Named { data, .. } => {
                let numbers =
                    |variant: &Variant| [variant.discriminant, variant.first_part as i128];
                (0, data.variants.iter().flat_map(numbers).collect())
            }
            Kind::Array { .. } => (1, vec![types.length(ty).unwrap_or(0) as i128]),
            Kind::Slice(_) => (2, Vec::new()),
            Kind::Reference { mutable, .. } => (3, vec![(*mutable).into()]),
            _ => (4, Vec::new()),
        };
        (ty, form, numbers, types.scalar(ty), types.target(ty), types.parts(ty))
    };
    let types: Vec<_> = types.all_finished().map(nameless).collect();
    let all = (types, &module.library.bodies, &module.library.constants, module.entry);
    let bytes = bincode::serde::encode_to_vec(all, bincode::config::standard());
    digest.update(&bytes.expect("the tree is plain data"));
}
