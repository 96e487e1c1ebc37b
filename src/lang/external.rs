//! The types of `circuit` as its inputs and outputs have them.

use super::types::{Kind, Role, Ty, Types, Variant};
use crate::values::{Fields, Type};

/// Whether a type lies within a variant, where it is written with its name as `Debug` has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Setting {
    Open,
    InVariant,
}

/// Gives the type of each part, by its index.
pub type Parts<'a, E> = &'a mut dyn FnMut(usize, Setting) -> Result<Type, E>;

fn fields<E>(variant: &Variant, setting: Setting, part: Parts<'_, E>) -> Result<Fields, E> {
    let types = variant.parts().map(|index| part(index, setting)).collect::<Result<_, E>>()?;
    let has_names = variant.field_names.first().is_some_and(|name| name != "0");
    let names = if has_names { variant.field_names.clone() } else { Vec::new() };
    Ok(Fields { name: variant.name.clone(), names, types })
}

impl Types {
    /// Of a finished type that is no vector. Nothing, if no text can stand for its values.
    pub fn external_from<E>(
        &self,
        ty: Ty,
        setting: Setting,
        part: Parts<'_, E>,
    ) -> Result<Option<Type>, E> {
        Ok(Some(match self.kind(ty) {
            Kind::Bool => Type::Bool,
            Kind::Char => Type::Char,
            &Kind::Int { width, signed, .. } => Type::Int { width: width.into(), signed },
            &Kind::Float(format) => Type::Float(format),
            Kind::Array { .. } => Type::Array(part(0, setting)?.into(), self.layout(ty).length),
            Kind::Tuple(types) => Type::Tuple(
                (0..types.len()).map(|index| part(index, setting)).collect::<Result<_, E>>()?,
            ),
            Kind::Named { data, .. } if data.has_tag() => {
                let variant = |variant| fields(variant, Setting::InVariant, part);
                let variants = data.variants.iter().map(variant).collect::<Result<_, E>>()?;
                Type::Variants { variants, is_option: data.role == Role::Option }
            }
            Kind::Named { data, .. } if data.is_enum() => {
                Type::Enum(data.variants.iter().map(|variant| variant.name.clone()).collect())
            }
            Kind::Named { data, .. } if data.role == Role::Struct => {
                let fields = fields(&data.variants[0], setting, part)?;
                if setting == Setting::InVariant {
                    Type::Named(fields.into())
                } else {
                    fields.without_name()
                }
            }
            _ => return Ok(None),
        }))
    }

    /// Gives the part that has no fixed external type, if there is one.
    pub fn external(&self, ty: Ty, setting: Setting) -> Result<Type, Ty> {
        let part = &mut |index, setting| self.external(self.part(ty, index), setting);
        self.external_from(ty, setting, part)?.ok_or(ty)
    }
}
