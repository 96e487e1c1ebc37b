//! What a name means: an item of the file, a variant, or a part of the standard library.

use super::checker::Checker;
use super::items::name;
use super::meaning::Meaning;
use crate::circuit::gadgets::FloatFormat;
use crate::lang::operation::Scalar;
use crate::lang::source::{Checked, Site};
use crate::lang::types::{Kind, Ty};

impl Checker<'_> {
    pub(super) fn path(&mut self, path: &syn::Path) -> Checked<Option<Meaning>> {
        let site = Site::of(path);
        if path.segments.iter().any(|segment| !segment.arguments.is_none()) {
            return Err(site.unsupported(
                "a generic type or function",
                "use an array for a Vec, and a tuple with a bool for an Option",
            ));
        }
        let segments: Vec<String> =
            path.segments.iter().map(|segment| name(&segment.ident)).collect();
        self.resolve(&segments, site)
    }

    pub(super) fn resolve(&mut self, segments: &[String], site: Site) -> Checked<Option<Meaning>> {
        let items = self.items;
        let mut scope = self.body.scope.function.clone().unwrap_or_default();
        loop {
            let own = match segments {
                [name] if !scope.is_empty() => self.item(&format!("{scope}/{name}"), site)?,
                _ => None,
            };
            if own.is_some() {
                return Ok(own);
            }
            let imports = items.imports.get(&scope);
            if let Some(path) = imports.and_then(|imports| imports.names.get(&segments[0])) {
                return self.absolute(
                    &[path, &segments[1..]].concat().iter().map(String::as_str).collect::<Vec<_>>(),
                    site,
                );
            }
            let through_globs = imports
                .into_iter()
                .flat_map(|imports| &imports.globs)
                .map(|path| [path, segments].concat());
            for candidate in
                scope.is_empty().then(|| segments.to_vec()).into_iter().chain(through_globs)
            {
                if let Some(meaning) =
                    self.absolute(&candidate.iter().map(String::as_str).collect::<Vec<_>>(), site)?
                {
                    return Ok(Some(meaning));
                }
            }
            if scope.is_empty() {
                return Ok(None);
            }
            scope.truncate(scope.rfind('/').unwrap_or(0));
        }
    }

    fn absolute(&mut self, segments: &[&str], site: Site) -> Checked<Option<Meaning>> {
        Ok(match *segments {
            ["crate" | "self" | "std" | "core", ref rest @ ..] => return self.absolute(rest, site),
            ["Self"] if let Some(name) = self.body.scope.self_type.clone() => {
                self.item(&name, site)?
            }
            [name] => self.item(name, site)?.or(Ty::primitive(name).map(Meaning::Type)),
            ["cmp", name @ ("min" | "max")] | ["mem", name @ "swap"] => {
                Some(Meaning::Standard(None, name.into()))
            }
            [float @ ("f32" | "f64"), "consts", name] => Ty::primitive(float)
                .zip(mathematical(name))
                .map(|(ty, value)| self.float(ty, value)),
            // A struct's own constant may be needed to define it.
            [owner, name]
                if let owner = self
                    .body
                    .scope
                    .self_type
                    .clone()
                    .filter(|_| owner == "Self")
                    .unwrap_or(owner.into())
                    && self.items.is_struct(&owner) =>
            {
                self.item(&format!("{owner}::{name}"), site)?
            }
            [owner, name] if let Some(Meaning::Type(ty)) = self.absolute(&[owner], site)? => {
                self.member(ty, name, site)?
            }
            _ => None,
        })
    }

    pub(super) fn member(&mut self, ty: Ty, name: &str, site: Site) -> Checked<Option<Meaning>> {
        if let Kind::Enum { variants, .. } = self.kind(ty)
            && let Some(index) = variants.iter().position(|(variant, _)| variant == name)
        {
            return Ok(Some(Meaning::Scalar { bits: index as u128, ty }));
        } else if let Kind::Enum { name: owner, .. } | Kind::Struct { name: owner, .. } =
            self.kind(ty)
        {
            return self.item(&format!("{owner}::{name}"), site);
        }
        Ok(self.library.types.scalar(ty).map(|scalar| match (scalar, name) {
            (Scalar::Int { .. }, "MIN") => Meaning::Scalar { bits: scalar.ordered(0), ty },
            (Scalar::Int { .. }, "MAX") => {
                Meaning::Scalar { bits: scalar.ordered(scalar.mask()), ty }
            }
            (Scalar::Int { width, .. }, "BITS") => {
                Meaning::Scalar { bits: width.into(), ty: Ty::U32 }
            }
            (Scalar::Float(format), _) if let Some(value) = limit(format, name) => {
                self.float(ty, value)
            }
            _ => Meaning::Standard(Some(ty), name.into()),
        }))
    }

    fn float(&self, ty: Ty, value: f64) -> Meaning {
        let format = if ty == Ty::F32 { FloatFormat::F32 } else { FloatFormat::F64 };
        Meaning::Scalar { bits: format.encode(value), ty }
    }
}

fn limit(format: FloatFormat, name: &str) -> Option<f64> {
    let pick =
        |single: f32, double: f64| if format == FloatFormat::F32 { single.into() } else { double };
    Some(match name {
        "MAX" => pick(f32::MAX, f64::MAX),
        "MIN" => pick(f32::MIN, f64::MIN),
        "MIN_POSITIVE" => pick(f32::MIN_POSITIVE, f64::MIN_POSITIVE),
        "EPSILON" => pick(f32::EPSILON, f64::EPSILON),
        "INFINITY" => f64::INFINITY,
        "NEG_INFINITY" => f64::NEG_INFINITY,
        "NAN" => f64::NAN,
        _ => return None,
    })
}

fn mathematical(name: &str) -> Option<f64> {
    macro_rules! constants {
        ($($name:ident)*) => { [$((stringify!($name), std::f64::consts::$name)),*] };
    }
    let all = constants!(
        PI TAU E SQRT_2 LN_2 LN_10 LOG2_E LOG2_10 LOG10_E LOG10_2 FRAC_PI_2 FRAC_PI_3 FRAC_PI_4
        FRAC_PI_6 FRAC_PI_8 FRAC_1_PI FRAC_2_PI FRAC_2_SQRT_PI FRAC_1_SQRT_2
    );
    all.into_iter().find(|&(each, _)| each == name).map(|(_, value)| value)
}
