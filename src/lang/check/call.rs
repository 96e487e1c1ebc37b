//! Calls of functions and methods, the file's own and the standard library's.

use super::body_state::Requirement;
use super::checker::Checker;
use super::items::name;
use super::meaning::{Function, Meaning};
use super::methods::{Receivers, Shape, number_method};
use crate::lang::operation::Operation;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Comparison, Expr, Node, Place};
use crate::lang::types::{Class, Kind, Ty};
use crate::text::counted;

impl Checker<'_> {
    fn arguments(
        &mut self,
        arguments: &[&syn::Expr],
        types: &[Ty],
        site: Site,
    ) -> Checked<Vec<Expr>> {
        if arguments.len() != types.len() {
            return Err(site.fault(
                format!("this takes {}, not {}", counted(types.len(), "argument"), arguments.len()),
                "give one for each parameter",
            ));
        }
        arguments
            .iter()
            .zip(types)
            .map(|(argument, &ty)| self.expression_of(argument, ty))
            .collect()
    }

    fn call_function(
        &mut self,
        function: &Function,
        receiver: Option<Expr>,
        arguments: &[&syn::Expr],
        site: Site,
    ) -> Checked<Expr> {
        let rest = self.arguments(
            arguments,
            &function.parameters[usize::from(receiver.is_some())..],
            site,
        )?;
        self.body.calls = self.body.calls.saturating_add(function.calls + 1);
        Ok(Expr::new(
            Node::Call(function.body, receiver.into_iter().chain(rest).collect()),
            function.result,
            site,
        ))
    }

    pub(super) fn call(&mut self, syntax: &syn::ExprCall) -> Checked<Expr> {
        let (site, arguments) = (Site::of(&syntax.func), syntax.args.iter().collect::<Vec<_>>());
        let meaning = match &*syntax.func {
            syn::Expr::Path(path)
                if path.qself.is_none()
                    && path
                        .path
                        .get_ident()
                        .is_none_or(|local| self.body.lookup(&name(local)).is_none()) =>
            {
                self.path(&path.path)?
            }
            _ => None,
        };
        match meaning {
            Some(Meaning::Function(function)) => {
                self.call_function(&function, None, &arguments, site)
            }
            Some(Meaning::Type(ty)) if let Kind::Struct { fields, .. } = self.kind(ty).clone() => {
                self.body.require(Requirement::Sized, ty, site);
                Ok(Expr::new(Node::Aggregate(self.arguments(&arguments, &fields, site)?), ty, site))
            }
            Some(Meaning::Standard(ty, name)) if !arguments.is_empty() => {
                self.standard_function(ty, &name, &arguments, site)
            }
            _ => Err(site.fault(
                "this file has no such function",
                "define it here; of the standard library, see docs/language.md for what can be \
                 called",
            )),
        }
    }

    fn widen(&mut self, value: Expr, ty: Ty, site: Site) -> Expr {
        self.body.require(Requirement::WidensTo(ty), value.ty, site);
        Expr::new(Node::Cast(Box::new(value)), ty, site)
    }

    fn standard_function(
        &mut self,
        owner: Option<Ty>,
        name: &str,
        arguments: &[&syn::Expr],
        site: Site,
    ) -> Checked<Expr> {
        let ty = owner.unwrap_or_else(|| self.unknown(Class::Any));
        let class = self.library.types.class(ty);
        match (name, arguments) {
            ("swap", [_, _]) if owner.is_none() => {
                let reference = self.add(Kind::Reference { target: ty, mutable: true });
                self.body.require(Requirement::Sized, ty, site);
                let mut place = |argument| {
                    Ok(Expr::place(
                        Place::Target(Box::new(self.expression_of(argument, reference)?)),
                        ty,
                        site,
                    ))
                };
                Ok(Expr::new(
                    Node::Swap(Box::new([place(arguments[0])?, place(arguments[1])?])),
                    Ty::UNIT,
                    site,
                ))
            }
            ("from", [value]) => self.expression(value).map(|value| self.widen(value, ty, site)),
            ("from_bits", [bits]) if class == Class::Float => {
                let bits = self
                    .unsigned_like(ty, site)
                    .and_then(|unsigned| self.expression_of(bits, unsigned))?;
                Ok(Expr::new(Node::Apply(Operation::Reinterpret, vec![bits]), ty, site))
            }
            ("from_le_bytes" | "from_be_bytes", [bytes]) if class == Class::Integer => {
                self.join_bytes(ty, bytes, name == "from_be_bytes", site)
            }
            _ => {
                let receiver = self.expression_of(arguments[0], ty)?;
                self.number_method(receiver, name, &arguments[1..], site)
            }
        }
    }

    pub(super) fn method_call(&mut self, syntax: &syn::ExprMethodCall) -> Checked<Expr> {
        let (name, site, arguments) = (
            name(&syntax.method),
            Site::of(&syntax.method),
            syntax.args.iter().collect::<Vec<_>>(),
        );
        if syntax.turbofish.is_some()
            || [
                "iter",
                "into_iter",
                "iter_mut",
                "map",
                "sum",
                "fold",
                "filter",
                "all",
                "any",
                "count",
            ]
            .contains(&&*name)
                && !self.items.has_function(&name)
        {
            return Err(site
                .unsupported("this method", "write a `for` loop, with an `if` inside to filter"));
        }
        let receiver = self.operand(&syntax.receiver)?;
        let ty = receiver.ty;
        if matches!(self.kind(ty), Kind::Struct { .. } | Kind::Enum { .. })
            && let Some(Meaning::Function(function @ Function { takes_self: true, .. })) =
                self.member(ty, &name, site)?
        {
            // A trait's method that takes `self` would come before one that borrows it.
            let may_be_hidden = name == "into"
                || (["min", "max", "clamp"].contains(&&*name)
                    && function.parameters.get(1) == Some(&ty));
            if may_be_hidden && function.parameters[0] != ty {
                return Err(site.unsupported(
                    "a method with the name of a standard trait's",
                    "rename it, or let it take `self`",
                ));
            }
            let receiver =
                if let Kind::Reference { mutable, .. } = *self.kind(function.parameters[0]) {
                    self.borrow(receiver, mutable)?
                } else {
                    receiver
                };
            return self.call_function(&function, Some(receiver), &arguments, site);
        }
        match (&*name, &arguments[..]) {
            ("clone", []) => Ok(Expr::sequence(Vec::new(), receiver, 0..0)),
            ("into", []) => {
                let target = self.unknown(Class::Any);
                Ok(self.widen(receiver, target, site))
            }
            ("len" | "is_empty", []) => {
                self.element_of(&receiver)?;
                let length = Expr::new(
                    Node::Length(Box::new(self.body.in_place(receiver))),
                    Ty::USIZE,
                    site,
                );
                let zero = self.body.known(0, Ty::USIZE, site);
                Ok(if name == "len" {
                    length
                } else {
                    Expr::new(
                        Node::Compare(Comparison::Equal, Box::new([length, zero])),
                        Ty::BOOL,
                        site,
                    )
                })
            }
            ("swap", [first, second]) => {
                let element = self.element_of(&receiver)?;
                let (array, hold) =
                    self.borrow(receiver, true).map(|reference| self.body.hold(reference))?;
                let mut place = |index| {
                    let parts = [
                        self.through_references(self.body.local(array, site)),
                        self.expression_of(index, Ty::USIZE)?,
                    ];
                    Ok(Expr::place(Place::Element(Box::new(parts)), element, site))
                };
                let swap = Expr::new(
                    Node::Swap(Box::new([place(first)?, place(second)?])),
                    Ty::UNIT,
                    site,
                );
                Ok(Expr::sequence(vec![hold], swap, array..array + 1))
            }
            ("to_le_bytes" | "to_be_bytes", [])
                if self.library.types.class(ty) == Class::Integer =>
            {
                self.split_bytes(receiver, name == "to_be_bytes", site)
            }
            _ => self.number_method(receiver, &name, &arguments, site),
        }
    }

    fn number_method(
        &mut self,
        receiver: Expr,
        name: &str,
        arguments: &[&syn::Expr],
        site: Site,
    ) -> Checked<Expr> {
        let (ty, class) = (receiver.ty, self.library.types.class(receiver.ty));
        let applies = |receivers| match receivers {
            Receivers::Numbers | Receivers::SignedNumbers => class != Class::Any,
            Receivers::Floats => class == Class::Float,
            _ => class == Class::Integer,
        };
        let Some((receivers, operation, parameters, result)) =
            number_method(name).filter(|method| applies(method.0))
        else {
            return Err(site.fault(
                format!("{} has no method `{name}` that a circuit can use", self.describe(ty)),
                "see docs/language.md for the methods, or write it as a function",
            ));
        };
        match receivers {
            Receivers::SignedNumbers | Receivers::SignedIntegers => {
                self.body.require(Requirement::Signed, ty, site)
            }
            Receivers::UnsignedIntegers => self.body.require(Requirement::Unsigned, ty, site),
            _ => {}
        }
        let concrete = |shape: &Shape| match shape {
            Shape::Own => Ok(ty),
            Shape::Bool => Ok(Ty::BOOL),
            Shape::U32 => Ok(Ty::U32),
            Shape::Unsigned => self.unsigned_like(ty, site),
        };
        let (parameters, result) =
            (parameters.iter().map(concrete).collect::<Checked<Vec<_>>>()?, concrete(&result)?);
        let operands =
            [receiver].into_iter().chain(self.arguments(arguments, &parameters, site)?).collect();
        Ok(Expr::new(Node::Apply(operation, operands), result, site))
    }

    fn unsigned_like(&self, ty: Ty, site: Site) -> Checked<Ty> {
        let name = match self.kind(ty) {
            Kind::Int { name, .. } => format!("u{}", &name[1..]),
            Kind::Float(format) => format!("u{}", format.width()),
            _ => String::new(),
        };
        Ty::primitive(&name).ok_or_else(|| {
            site.fault(
                "the type of this number is not yet known",
                "give it a suffix or an annotation",
            )
        })
    }

    /// How far each byte of an integer lies from its low end, in the order of an array.
    fn byte_distances(&mut self, ty: Ty, big_endian: bool, site: Site) -> Checked<Vec<Expr>> {
        let width = self.library.types.external(self.unsigned_like(ty, site)?).width() as u128;
        Ok((0..width)
            .step_by(8)
            .map(|low| {
                self.body.known(if big_endian { width - 8 - low } else { low }, Ty::U32, site)
            })
            .collect())
    }

    fn split_bytes(&mut self, value: Expr, big_endian: bool, site: Site) -> Checked<Expr> {
        let (ty, distances) = (value.ty, self.byte_distances(value.ty, big_endian, site)?);
        let (kind, (local, hold)) = (Kind::Array(Ty::U8, distances.len()), self.body.hold(value));
        let byte = |distance| {
            self.convert(
                Expr::new(
                    Node::Apply(
                        Operation::ShiftRight,
                        vec![self.body.local(local, site), distance],
                    ),
                    ty,
                    site,
                ),
                Ty::U8,
                site,
            )
        };
        let bytes = Node::Aggregate(distances.into_iter().map(byte).collect());
        Ok(Expr::sequence(vec![hold], self.composite(bytes, kind, site), local..local + 1))
    }

    fn join_bytes(
        &mut self,
        ty: Ty,
        bytes: &syn::Expr,
        big_endian: bool,
        site: Site,
    ) -> Checked<Expr> {
        let distances = self.byte_distances(ty, big_endian, site)?;
        let array = self.add(Kind::Array(Ty::U8, distances.len()));
        let (local, hold) = self.expression_of(bytes, array).map(|bytes| self.body.hold(bytes))?;
        let mut sum = self.body.known(0, ty, site);
        for (index, distance) in distances.into_iter().enumerate() {
            let byte = Expr::place(
                Place::Field(Box::new(self.body.local(local, site)), index),
                Ty::U8,
                site,
            );
            let placed = Expr::new(
                Node::Apply(Operation::ShiftLeft, vec![self.convert(byte, ty, site), distance]),
                ty,
                site,
            );
            sum = Expr::new(Node::Apply(Operation::Xor, vec![sum, placed]), ty, site);
        }
        Ok(Expr::sequence(vec![hold], sum, local..local + 1))
    }
}
