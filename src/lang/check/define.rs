//! Defines an item when something first needs it, and reads the types that it names.

use super::checker::Checker;
use super::items::{Item, member_name, name, refuse_generics};
use super::meaning::Meaning;
use crate::lang::source::{Checked, Site};
use crate::lang::types::{Kind, MAX_CELLS, Ty};

impl<'s> Checker<'s> {
    /// What the item with this key is, if there is one. `site` is where it is needed.
    pub(super) fn item(&mut self, key: &str, site: Site) -> Checked<Option<Meaning>> {
        let Some((item, scope)) = self.items.by_key.get(key) else { return Ok(None) };
        match self.meanings.get(key) {
            Some(Some(meaning)) => return Ok(Some(meaning.clone())),
            Some(None) => {
                let cause =
                    format!("recursion cannot be compiled to a circuit: `{key}` depends on itself");
                return Err(site.fault(cause, "write a `for` loop with a public bound"));
            }
            None => self.meanings.insert(key.into(), None),
        };
        let meaning = self
            .nested(|| site, |this| this.in_new_body(scope.clone(), |this| this.define(*item)))?;
        self.meanings.insert(key.into(), Some(meaning.clone()));
        Ok(Some(meaning))
    }

    fn define(&mut self, item: Item<'s>) -> Checked<Meaning> {
        Ok(match item {
            Item::Function(signature, block) => Meaning::Function(self.function(signature, block)?),
            Item::Constant(ty, value) => {
                let ty = self.value_type(ty)?;
                let cells = self.constant(value, ty)?;
                let mut scalars = Vec::new();
                self.library.types.scalars(ty, &mut scalars);
                let index = self.library.constants.len();
                self.library.constants.extend(scalars.into_iter().zip(cells));
                if self.library.constants.len() > 4 * MAX_CELLS {
                    return Err(Site::of(value).fault(
                        format!(
                            "the constants hold more than the limit of {} scalars",
                            4 * MAX_CELLS
                        ),
                        "use smaller tables",
                    ));
                }
                Meaning::Constant { index, ty }
            }
            Item::Alias(ty) => Meaning::Type(self.value_type(ty)?),
            Item::Struct(item) => {
                refuse_generics(&item.generics)?;
                let names = item.fields.members().map(|member| member_name(&member)).collect();
                let fields = item
                    .fields
                    .iter()
                    .map(|field| self.value_type(&field.ty))
                    .collect::<Checked<_>>()?;
                Meaning::Type(self.add(Kind::Struct { name: name(&item.ident), names, fields }))
            }
            Item::Enum(item) => Meaning::Type(self.enumeration(item)?),
        })
    }

    fn enumeration(&mut self, item: &syn::ItemEnum) -> Checked<Ty> {
        let representation =
            item.attrs.iter().filter(|attribute| attribute.path().is_ident("repr"));
        let words: Vec<String> = representation
            .filter_map(|attribute| Some(attribute.meta.require_list().ok()?.tokens.clone()))
            .flatten()
            .map(|word| word.to_string())
            .collect();
        let representation = words
            .iter()
            .filter_map(|word| Ty::primitive(word))
            .find(|&ty| matches!(self.kind(ty), Kind::Int { .. }))
            .unwrap_or(Ty::ISIZE);
        let mut variants = Vec::new();
        let mut next = 0i128;
        for variant in &item.variants {
            if !variant.fields.is_empty() {
                return Err(Site::of(variant).unsupported(
                    "a variant with fields",
                    "use a struct of an enum without fields and the data",
                ));
            } else if let Some((_, value)) = &variant.discriminant {
                let scalar = self.library.types.scalar(representation).expect("it is an integer");
                next = scalar.extended(self.constant(value, representation)?[0]) as i128;
            }
            variants.push((name(&variant.ident), next));
            next = next.wrapping_add(1);
        }
        // In this order, comparing indexes is comparing as a derived PartialOrd does.
        variants.sort_by_key(|&(_, value)| {
            if self.library.types.scalar(representation).is_some_and(|scalar| scalar.is_signed()) {
                value
            } else {
                value ^ i128::MIN
            }
        });
        if variants.is_empty() || variants.windows(2).any(|pair| pair[0].1 == pair[1].1) {
            return Err(Site::from(item.ident.span()).fault(
                "an enum needs variants, each with a discriminant of its own",
                "add or renumber a variant",
            ));
        }
        Ok(self.add(Kind::Enum { name: name(&item.ident), variants }))
    }

    /// A type that is complete and holds no reference.
    pub(super) fn value_type(&mut self, syntax: &syn::Type) -> Checked<Ty> {
        let ty = self.ty(syntax)?;
        self.require_plain(ty, syntax).map(|()| ty)
    }

    pub(super) fn require_plain(&self, ty: Ty, syntax: &syn::Type) -> Checked<()> {
        self.require_bounded_nesting(ty, || Site::of(syntax))?;
        if self.library.types.contains(ty, |part| {
            matches!(self.kind(part), Kind::Reference { .. } | Kind::Unknown(_))
        }) {
            return Err(Site::of(syntax).unsupported(
                "a reference or `_` in this place",
                "only a parameter or a `let` may be a reference; hold or return the value itself",
            ));
        }
        Ok(())
    }

    pub(super) fn ty(&mut self, syntax: &syn::Type) -> Checked<Ty> {
        let kind = self.nested(
            || Site::of(syntax),
            |this| {
                Ok(match syntax {
                    syn::Type::Paren(inner) => Kind::Same(this.ty(&inner.elem)?),
                    syn::Type::Infer(_) => Kind::Same(this.unknown(crate::lang::types::Class::Any)),
                    syn::Type::Tuple(tuple) => Kind::Tuple(
                        tuple.elems.iter().map(|part| this.ty(part)).collect::<Checked<_>>()?,
                    ),
                    syn::Type::Array(array) => {
                        Kind::Array(this.ty(&array.elem)?, this.length(&array.len)?)
                    }
                    syn::Type::Reference(reference) => {
                        let target = match &*reference.elem {
                            syn::Type::Slice(slice) => this
                                .ty(&slice.elem)
                                .map(|element| this.add(Kind::Slice(element)))?,
                            target => this.ty(target)?,
                        };
                        Kind::Reference { target, mutable: reference.mutability.is_some() }
                    }
                    syn::Type::Path(path)
                        if path.qself.is_none()
                            && let Some(Meaning::Type(ty)) = this.path(&path.path)? =>
                    {
                        Kind::Same(ty)
                    }
                    _ => {
                        return Err(Site::of(syntax).unsupported(
                            "this type",
                            "use bool, an integer, f32, f64, an array, a tuple, or a struct or \
                             enum of this file",
                        ));
                    }
                })
            },
        )?;
        Ok(if let Kind::Same(ty) = kind { ty } else { self.add(kind) })
    }

    pub(super) fn length(&mut self, length: &syn::Expr) -> Checked<usize> {
        let value =
            self.in_new_body(self.body.scope.clone(), |this| this.constant(length, Ty::USIZE))?[0];
        if value > MAX_CELLS as u128 {
            return Err(Site::of(length).fault(
                format!("this length is past the limit of {MAX_CELLS}"),
                "use a smaller array",
            ));
        }
        Ok(value as usize)
    }
}
