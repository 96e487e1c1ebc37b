//! Structs and enums: their definitions, the types of their fields, and finished types.

use super::checker::{Checker, Generic, Progress, too_complex};
use super::items::{ItemId, Syntax, member_name, name};
use super::unify::{MAX_LEVELS, MAX_PARTS};
use crate::lang::source::{Checked, Fault, Site};
use crate::lang::types::{Class, Data, Kind, MAX_CELLS, Role, Ty, Variant};
use std::sync::Arc;

impl Checker {
    pub(super) fn definition(&mut self, id: ItemId) -> Checked<Arc<Data>> {
        match self.definitions.get(&id) {
            Some(Progress::Done(data)) => return Ok(data.clone()),
            Some(Progress::Failed) => return Err(Fault::consequence()),
            Some(Progress::Begun) => {
                let instead =
                    "write the discriminants as numbers, or as constants outside the enum";
                return Err(self
                    .items
                    .get(id)
                    .site
                    .unsupported("an enum that needs itself", instead));
            }
            None => self.definitions.insert(id, Progress::Begun),
        };
        let data = self
            .context_of(id, &[])
            .and_then(|context| self.within(context, |this| this.define(id)));
        let data = data.map(Arc::new).map_err(|fault| self.record(fault));
        self.definitions.insert(
            id,
            data.as_ref().map_or(Progress::Failed, |data| Progress::Done(data.clone())),
        );
        data
    }

    fn define(&mut self, id: ItemId) -> Checked<Data> {
        let item = self.items.get(id);
        let Syntax::Data { is_enum, variants: written } = &item.syntax else {
            unreachable!("only a struct or an enum has a definition")
        };
        let is_integer = |&ty: &Ty| self.types().class(ty) == Class::Integer;
        let representation = item.marks("repr").filter_map(Ty::primitive).find(is_integer);
        let representation = representation.unwrap_or(Ty::ISIZE);
        let scalar = self.types().scalar(representation).expect("it is an integer");
        let mut variants = Vec::new();
        let mut next = 0i128;
        for (position, variant) in written.iter().enumerate() {
            if let Some((_, value)) = &variant.discriminant {
                next = scalar.extended(self.scalar_constant(value, representation)?) as i128;
            }
            let field_names = variant.fields.members().map(|member| member_name(&member)).collect();
            let name = name(&variant.ident);
            variants.push(Variant {
                name,
                discriminant: next,
                position,
                field_names,
                first_part: 0,
            });
            next = next.wrapping_add(1);
        }
        // In this order, comparing indexes is comparing as a derived PartialOrd does.
        let bias = if scalar.is_signed() { 0 } else { i128::MIN };
        variants.sort_by_key(|variant| variant.discriminant ^ bias);
        if variants.is_empty() {
            return Err(item.site.unsupported("an enum without variants", "add one"));
        } else if variants.windows(2).any(|pair| pair[0].discriminant == pair[1].discriminant) {
            return Err(item.site.fault("two variants have one discriminant", "renumber one"));
        }
        let mut parts = usize::from(*is_enum);
        for variant in &mut variants {
            variant.first_part = parts;
            parts += variant.field_names.len();
        }
        let role = match (&*item.name, item.is_prelude, is_enum) {
            ("Vec", true, _) => Role::Vector,
            ("Map" | "Set" | "VecDeque", true, _) => Role::Collection,
            ("Option", true, _) => Role::Option,
            (.., true) => Role::Enum,
            _ => Role::Struct,
        };
        Ok(Data { item: id.0, name: item.name.clone(), role, variants })
    }

    /// The types of the fields of a struct, or of one variant of an enum.
    pub(super) fn field_types(&mut self, ty: Ty, variant: usize) -> Checked<Vec<Ty>> {
        let Kind::Named { data, arguments } = self.kind(ty).clone() else {
            unreachable!("only a struct or an enum has variants")
        };
        let item = self.items.get(ItemId(data.item));
        let Syntax::Data { variants, .. } = &item.syntax else {
            unreachable!("it has a definition")
        };
        let mut context = self.context_of(ItemId(data.item), &arguments)?;
        context.generics.push(Generic { name: "Self".into(), ty, value_type: None });
        let fields = &variants[data.variants[variant].position].fields;
        self.within(context, |this| fields.iter().map(|field| this.ty(&field.ty)).collect())
    }

    /// The index of the variant that is marked `#[default]`.
    pub(super) fn default_variant(&self, data: &Data) -> Option<usize> {
        let item = self.items.get(ItemId(data.item));
        let Syntax::Data { variants, .. } = &item.syntax else { return None };
        data.variants.iter().position(|variant| {
            variants[variant.position].attrs.iter().any(|each| each.path().is_ident("default"))
        })
    }

    /// The finished form of a type. What is still unknown gets the type that rustc falls back on.
    pub(super) fn finished(&mut self, ty: Ty, site: Site) -> Checked<Ty> {
        self.library.types.fall_back(ty);
        let ty = self.types().root(ty);
        if self.types().is_finished(ty) {
            return Ok(ty);
        }
        let finished = match self.kind(ty).clone() {
            Kind::Unknown(_) => Ty::UNIT,
            kind => {
                let kind =
                    self.nested(|_| site, |this| kind.map(|part| this.finished(part, site)))?;
                self.intern(kind, site)?
            }
        };
        self.library.types.bind(ty, Kind::Same(finished));
        Ok(finished)
    }

    fn intern(&mut self, kind: Kind, site: Site) -> Checked<Ty> {
        let (ty, is_new) = self.library.types.intern(kind);
        let Some(data) = self.types().data(ty).filter(|_| is_new).cloned() else { return Ok(ty) };
        let fields = |this: &mut Self| {
            let tag = data.has_tag().then(|| this.add(Kind::Tag(data.variants.len())));
            let mut fields = Vec::from_iter(tag);
            for variant in 0..data.variants.len() {
                fields.extend(this.field_types(ty, variant)?);
            }
            this.settle()?;
            fields.into_iter().map(|field| this.finished(field, site)).collect()
        };
        let fields = self
            .nested(|_| site, |this| this.apart(fields))
            .map_err(|fault| self.record(fault.caused_at(site)))?;
        self.library.types.set_fields(ty, fields);
        Ok(ty)
    }

    /// That a value of a finished type can be held.
    pub(super) fn require_sized(&mut self, ty: Ty, site: Site) -> Checked<()> {
        if self.sized.contains(&ty) {
            return Ok(());
        }
        let mut pending = vec![(ty, 0)];
        let mut visited = 0;
        while let Some((part, depth)) = pending.pop() {
            visited += 1;
            if depth > MAX_LEVELS || visited > MAX_PARTS {
                return Err(too_complex(site));
            } else if self.types().is_unsized(part) {
                let cause = format!("{} has no fixed size", self.describe(part));
                return Err(site.fault(cause, "borrow it with `&`"));
            } else if matches!(self.kind(part), Kind::Array { .. })
                && self.types().length(part).is_none()
            {
                return Err(
                    site.fault("the length of this array is not known", "write out its type")
                );
            }
            pending.extend(self.types().parts(part).iter().map(|&inner| (inner, depth + 1)));
        }
        if self.types().cells(ty).max(self.types().layout(ty).length) > MAX_CELLS {
            let cause =
                format!("{} holds more than the limit of {MAX_CELLS} scalars", self.describe(ty));
            return Err(site.fault(cause, "use smaller arrays"));
        }
        self.sized.insert(ty);
        match self.types().target(ty) {
            Some(target) => self.require_place(target, site),
            None => Ok(()),
        }
    }

    /// The same for a place, which may be a slice.
    pub(super) fn require_place(&mut self, ty: Ty, site: Site) -> Checked<()> {
        let held = if self.types().is_unsized(ty) { self.types().parts(ty)[0] } else { ty };
        self.nested(|_| site, |this| this.require_sized(held, site))
    }
}
