//! The ways in which a party's values can be spread over the cells of a row.

use super::options::Trust;
use crate::values::Type;

/// What one row is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gives {
    Run,
    /// An element of a slice.
    Element,
    /// An element of an array, which must have so many.
    ElementOf(usize),
}

/// What one cell holds.
#[derive(Clone)]
pub struct Slot {
    pub ty: Type,
    /// The names of the fields that lead to it, if it is a field.
    pub path: Vec<String>,
}

/// How far a composite is taken apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Grain {
    Scalars,
    /// Like scalars, but an array of bytes or characters is one word.
    Words,
    /// Only structs are taken apart.
    Fields,
    /// Each value is JSON.
    Whole,
}

#[derive(Clone)]
pub struct Spread {
    pub gives: Gives,
    pub slots: Vec<Slot>,
}

fn add_slots(ty: &Type, grain: Grain, path: &mut Vec<String>, slots: &mut Vec<Slot>) {
    let stays_whole = match grain {
        Grain::Scalars => !ty.is_composite(),
        Grain::Words => !ty.is_composite() || ty.is_word(),
        Grain::Fields => !matches!(ty, Type::Struct(_)),
        Grain::Whole => true,
    };
    match ty {
        _ if stays_whole => slots.push(Slot { ty: ty.clone(), path: path.clone() }),
        Type::Struct(fields) => {
            for (name, field) in fields {
                path.push(name.clone());
                add_slots(field, grain, path, slots);
                path.pop();
            }
        }
        _ => ty.parts().for_each(|part| add_slots(part, grain, &mut Vec::new(), slots)),
    }
}

/// The values of one row, in one of the ways to read a table.
#[derive(Clone, Copy)]
pub struct RowType<'a> {
    pub gives: Gives,
    pub types: &'a [Type],
}

impl<'a> RowType<'a> {
    /// The ways, the likeliest first.
    pub fn all(types: &'a [Type], trust: Trust) -> Vec<Self> {
        let run = Self { gives: Gives::Run, types };
        match types {
            [Type::Array(element, count)] if trust == Trust::OwnTypes => {
                vec![
                    run,
                    Self { gives: Gives::ElementOf(*count), types: std::slice::from_ref(element) },
                ]
            }
            [Type::Slice(element)] => {
                vec![Self { gives: Gives::Element, types: std::slice::from_ref(element) }]
            }
            _ => vec![run],
        }
    }

    pub fn spread(self, grain: Grain) -> Spread {
        let mut slots = Vec::new();
        for ty in self.types {
            add_slots(ty, grain, &mut Vec::new(), &mut slots);
        }
        Spread { gives: self.gives, slots }
    }
}
