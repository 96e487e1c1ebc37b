//! Operators and casts.

use super::body_state::Requirement;
use super::checker::Checker;
use super::expression::unwrapped;
use crate::lang::operation::Operation;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Comparison, Expr, Node, Place};
use crate::lang::types::{Class, Kind, Ty};
use syn::{BinOp, UnOp};

/// Whether a cast's type reaches a literal within its operand, as it does in `!0 as u64`.
fn takes_cast_type(syntax: &syn::Expr) -> bool {
    match unwrapped(syntax) {
        syn::Expr::Lit(_) => true,
        syn::Expr::Unary(unary) => {
            !matches!(unary.op, UnOp::Deref(_)) && takes_cast_type(&unary.expr)
        }
        syn::Expr::Block(inner) => {
            matches!(inner.block.stmts.last(), Some(syn::Stmt::Expr(last, None)) if takes_cast_type(last))
        }
        _ => false,
    }
}

impl Checker<'_> {
    fn wrong_operand(&self, ty: Ty, site: Site) -> Checked<Expr> {
        Err(site.fault(
            format!("this operator does not apply to {}", self.describe(ty)),
            "give the operands a type of number, with `as` or an annotation",
        ))
    }

    fn is_bitwise(&self, ty: Ty) -> bool {
        self.library.types.class(ty) == Class::Integer || matches!(self.kind(ty), Kind::Bool)
    }

    pub(super) fn unary(&mut self, syntax: &syn::ExprUnary) -> Checked<Expr> {
        let site = Site::of(&syntax.op);
        if let (UnOp::Neg(_), syn::Expr::Lit(literal)) = (&syntax.op, unwrapped(&syntax.expr)) {
            return self.literal(&literal.lit, true);
        } else if let UnOp::Deref(_) = syntax.op {
            let reference = self.expression(&syntax.expr)?;
            let Kind::Reference { target, .. } = *self.kind(reference.ty) else {
                return Err(site.fault(
                    format!("{} is no reference", self.describe(reference.ty)),
                    "remove the `*`",
                ));
            };
            return Ok(Expr::place(Place::Target(Box::new(reference)), target, site));
        }
        let operand = self.operand(&syntax.expr)?;
        let ty = operand.ty;
        let operation = match syntax.op {
            UnOp::Not(_) if self.is_bitwise(ty) => Operation::Not,
            UnOp::Neg(_) if self.library.types.class(ty) != Class::Any => {
                self.body.require(Requirement::Signed, ty, site);
                Operation::Negate
            }
            _ => return self.wrong_operand(ty, site),
        };
        Ok(Expr::new(Node::Apply(operation, vec![operand]), ty, site))
    }

    pub(super) fn binary(&mut self, syntax: &syn::ExprBinary) -> Checked<Expr> {
        let site = Site::of(&syntax.op);
        let (operation, assigns) = match syntax.op {
            BinOp::And(_) | BinOp::Or(_) => {
                let (left, right) = (
                    self.expression_of(&syntax.left, Ty::BOOL)?,
                    self.expression_of(&syntax.right, Ty::BOOL)?,
                );
                let is_or = matches!(syntax.op, BinOp::Or(_));
                let settled = self.body.known(is_or.into(), Ty::BOOL, site);
                let parts = if is_or { [left, settled, right] } else { [left, right, settled] };
                return Ok(Expr::new(Node::If(Box::new(parts)), Ty::BOOL, site));
            }
            BinOp::Eq(_) => return self.comparison(Comparison::Equal, syntax),
            BinOp::Ne(_) => return self.comparison(Comparison::NotEqual, syntax),
            BinOp::Lt(_) => return self.comparison(Comparison::Less, syntax),
            BinOp::Le(_) => return self.comparison(Comparison::LessOrEqual, syntax),
            BinOp::Gt(_) => return self.comparison(Comparison::Greater, syntax),
            BinOp::Ge(_) => return self.comparison(Comparison::GreaterOrEqual, syntax),
            BinOp::Add(_) => (Operation::Add, false),
            BinOp::Sub(_) => (Operation::Subtract, false),
            BinOp::Mul(_) => (Operation::Multiply, false),
            BinOp::Div(_) => (Operation::Divide, false),
            BinOp::Rem(_) => (Operation::Remainder, false),
            BinOp::BitAnd(_) => (Operation::And, false),
            BinOp::BitOr(_) => (Operation::Or, false),
            BinOp::BitXor(_) => (Operation::Xor, false),
            BinOp::Shl(_) => (Operation::ShiftLeft, false),
            BinOp::Shr(_) => (Operation::ShiftRight, false),
            BinOp::AddAssign(_) => (Operation::Add, true),
            BinOp::SubAssign(_) => (Operation::Subtract, true),
            BinOp::MulAssign(_) => (Operation::Multiply, true),
            BinOp::DivAssign(_) => (Operation::Divide, true),
            BinOp::RemAssign(_) => (Operation::Remainder, true),
            BinOp::BitAndAssign(_) => (Operation::And, true),
            BinOp::BitOrAssign(_) => (Operation::Or, true),
            BinOp::BitXorAssign(_) => (Operation::Xor, true),
            BinOp::ShlAssign(_) => (Operation::ShiftLeft, true),
            BinOp::ShrAssign(_) => (Operation::ShiftRight, true),
            _ => {
                return Err(site.unsupported(
                    "this operator",
                    "use arithmetic, bitwise, comparison and logical operators",
                ));
            }
        };
        let left =
            if assigns { self.expression(&syntax.left)? } else { self.operand(&syntax.left)? };
        let right = self.operand(&syntax.right)?;
        let is_by_reference = matches!(right.node, Node::Place(Place::Target(_)))
            && !matches!(unwrapped(&syntax.right), syn::Expr::Unary(_));
        if !operation.takes_distance() {
            self.unify(right.ty, left.ty, || Site::of(&syntax.right))?;
        }
        let applies = |ty| match (operation, self.library.types.class(ty)) {
            (Operation::And | Operation::Or | Operation::Xor, _) => self.is_bitwise(ty),
            (_, class) => {
                class == Class::Integer || (class == Class::Float && !operation.takes_distance())
            }
        };
        if let Some(ty) = [left.ty, right.ty].into_iter().find(|&ty| !applies(ty)) {
            return self.wrong_operand(ty, site);
        }
        let ty = left.ty;
        if !assigns {
            return Ok(Expr::new(Node::Apply(operation, vec![left, right]), ty, site));
        }
        self.require_mutable(&left)?;
        if is_by_reference {
            // With a reference on the right this is a call of a trait's method, whose left side
            // comes first.
            let (target, hold) =
                self.borrow(left, true).map(|reference| self.body.hold(reference))?;
            let sides = [self.through_references(self.body.local(target, site)), right];
            return Ok(Expr::sequence(
                vec![hold],
                Expr::new(Node::Assign(Some(operation), Box::new(sides)), Ty::UNIT, site),
                target..target + 1,
            ));
        }
        Ok(Expr::new(Node::Assign(Some(operation), Box::new([left, right])), Ty::UNIT, site))
    }

    fn comparison(&mut self, comparison: Comparison, syntax: &syn::ExprBinary) -> Checked<Expr> {
        let (left, right, site) =
            (self.operand(&syntax.left)?, self.operand(&syntax.right)?, Site::of(&syntax.op));
        self.unify(right.ty, left.ty, || Site::of(&syntax.right))?;
        self.body.require(Requirement::Comparable, left.ty, site);
        Ok(Expr::new(Node::Compare(comparison, Box::new([left, right])), Ty::BOOL, site))
    }

    pub(super) fn cast(&mut self, syntax: &syn::ExprCast) -> Checked<Expr> {
        let (operand, ty) = (self.expression(&syntax.expr)?, self.ty(&syntax.ty)?);
        if takes_cast_type(&syntax.expr)
            && matches!(self.kind(operand.ty), Kind::Unknown(class) if *class == self.library.types.class(ty))
        {
            self.unify(operand.ty, ty, || operand.site)?;
        }
        Ok(self.convert(operand, ty, Site::of(&syntax.as_token)))
    }

    pub(super) fn convert(&mut self, operand: Expr, ty: Ty, site: Site) -> Expr {
        self.body.require(Requirement::CastsTo(ty), operand.ty, site);
        Expr::new(Node::Cast(Box::new(operand)), ty, site)
    }
}
