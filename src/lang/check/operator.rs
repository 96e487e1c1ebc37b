//! Operators and casts. On scalars they are operations, and on anything else calls of a trait.

use super::checker::Checker;
use super::expression::unwrapped;
use super::inference::Requirement;
use crate::lang::operation::Operation;
use crate::lang::source::{Checked, Site};
use crate::lang::tree::{Comparison, Expr, Node};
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

enum Binary {
    /// `&&` or `||`, with the value of the left side that settles it.
    Lazy(bool),
    Compare(Comparison),
    /// With the name of its trait.
    Apply(Operation, &'static str),
    Assign(Operation, &'static str),
}

fn classify(operator: BinOp) -> Option<Binary> {
    use Binary::{Apply, Assign, Compare, Lazy};
    Some(match operator {
        BinOp::And(_) => Lazy(false),
        BinOp::Or(_) => Lazy(true),
        BinOp::Eq(_) => Compare(Comparison::Equal),
        BinOp::Ne(_) => Compare(Comparison::NotEqual),
        BinOp::Lt(_) => Compare(Comparison::Less),
        BinOp::Le(_) => Compare(Comparison::LessOrEqual),
        BinOp::Gt(_) => Compare(Comparison::Greater),
        BinOp::Ge(_) => Compare(Comparison::GreaterOrEqual),
        BinOp::Add(_) => Apply(Operation::Add, "Add"),
        BinOp::Sub(_) => Apply(Operation::Subtract, "Sub"),
        BinOp::Mul(_) => Apply(Operation::Multiply, "Mul"),
        BinOp::Div(_) => Apply(Operation::Divide, "Div"),
        BinOp::Rem(_) => Apply(Operation::Remainder, "Rem"),
        BinOp::BitAnd(_) => Apply(Operation::And, "BitAnd"),
        BinOp::BitOr(_) => Apply(Operation::Or, "BitOr"),
        BinOp::BitXor(_) => Apply(Operation::Xor, "BitXor"),
        BinOp::Shl(_) => Apply(Operation::ShiftLeft, "Shl"),
        BinOp::Shr(_) => Apply(Operation::ShiftRight, "Shr"),
        BinOp::AddAssign(_) => Assign(Operation::Add, "Add"),
        BinOp::SubAssign(_) => Assign(Operation::Subtract, "Sub"),
        BinOp::MulAssign(_) => Assign(Operation::Multiply, "Mul"),
        BinOp::DivAssign(_) => Assign(Operation::Divide, "Div"),
        BinOp::RemAssign(_) => Assign(Operation::Remainder, "Rem"),
        BinOp::BitAndAssign(_) => Assign(Operation::And, "BitAnd"),
        BinOp::BitOrAssign(_) => Assign(Operation::Or, "BitOr"),
        BinOp::BitXorAssign(_) => Assign(Operation::Xor, "BitXor"),
        BinOp::ShlAssign(_) => Assign(Operation::ShiftLeft, "Shl"),
        BinOp::ShrAssign(_) => Assign(Operation::ShiftRight, "Shr"),
        _ => return None,
    })
}

impl Checker {
    /// Whether it is a number, a `bool` or a `char`, or refers to one.
    fn is_primitive(&self, ty: Ty) -> bool {
        let ty = self.past_references(ty);
        self.types().class(ty) != Class::Any || matches!(self.kind(ty), Kind::Bool | Kind::Char)
    }

    fn require_operand(&self, operation: Operation, ty: Ty, site: Site) -> Checked<()> {
        let is_bitwise =
            matches!(operation, Operation::And | Operation::Or | Operation::Xor | Operation::Not);
        let applies = match self.types().class(ty) {
            Class::Integer => true,
            Class::Float => !is_bitwise && !operation.takes_distance(),
            Class::Any => is_bitwise && matches!(self.kind(ty), Kind::Bool),
        };
        if applies {
            return Ok(());
        }
        Err(site.fault(
            format!("this operator does not apply to {}", self.describe(ty)),
            "give the operands a type of number, with `as` or an annotation",
        ))
    }

    pub(super) fn unary(&mut self, syntax: &syn::ExprUnary) -> Checked<Expr> {
        let site = self.site(&syntax.op);
        if let (UnOp::Neg(_), syn::Expr::Lit(literal)) = (&syntax.op, unwrapped(&syntax.expr)) {
            return self.literal(&literal.lit, true);
        }
        let operand = self.expression(&syntax.expr)?;
        let (operation, method) = match syntax.op {
            UnOp::Not(_) => (Operation::Not, "ops::Not::not"),
            UnOp::Neg(_) => (Operation::Negate, "ops::Neg::neg"),
            _ => {
                self.known(operand.ty, site)?;
                return self.dereference(operand).map(|place| Expr { site, ..place });
            }
        };
        self.settle()?;
        if !self.is_primitive(operand.ty) {
            return self.call_standard(method, vec![operand], site);
        }
        let operand = self.through_references(operand);
        let ty = operand.ty;
        self.require_operand(operation, ty, site)?;
        if operation == Operation::Negate {
            self.inference.require(Requirement::Signed, ty, site);
        }
        Ok(Expr::new(Node::Apply(operation, vec![operand]), ty, site))
    }

    pub(super) fn binary(&mut self, syntax: &syn::ExprBinary) -> Checked<Expr> {
        let site = self.site(&syntax.op);
        let (operation, name, assigns) = match classify(syntax.op) {
            Some(Binary::Lazy(is_or)) => {
                let left = self.expression_of(&syntax.left, Ty::BOOL)?;
                let right = self.expression_of(&syntax.right, Ty::BOOL)?;
                let settled = self.inference.known(is_or.into(), Ty::BOOL, site);
                let [then, otherwise] = if is_or { [settled, right] } else { [right, settled] };
                return Ok(Expr::choice(left, then, otherwise, Ty::BOOL, site));
            }
            Some(Binary::Compare(comparison)) => {
                return self.comparison(comparison, [&syntax.left, &syntax.right], site);
            }
            Some(Binary::Apply(operation, name)) => (operation, name, false),
            Some(Binary::Assign(operation, name)) => (operation, name, true),
            None => {
                return Err(site.unsupported(
                    "this operator",
                    "use arithmetic, bitwise, comparison and logical operators",
                ));
            }
        };
        let left = self.expression(&syntax.left)?;
        let right = self.expression(&syntax.right)?;
        self.settle()?;
        if self.is_primitive(left.ty) && self.is_primitive(right.ty) {
            return self.scalar_operation(operation, assigns, [left, right], site);
        }
        let method = name.to_lowercase();
        if assigns {
            let left = self.borrow(left, true)?;
            self.call_standard(
                &format!("ops::{name}Assign::{method}_assign"),
                vec![left, right],
                site,
            )
        } else {
            self.call_standard(&format!("ops::{name}::{method}"), vec![left, right], site)
        }
    }

    fn scalar_operation(
        &mut self,
        operation: Operation,
        assigns: bool,
        [left, right]: [Expr; 2],
        site: Site,
    ) -> Checked<Expr> {
        // Rust calls a trait's method for these, so the left side of an assignment comes first.
        let is_call = self.types().target(right.ty).is_some() || self.types().is_parameter(left.ty);
        let mut left = if assigns { left } else { self.through_references(left) };
        let right = self.through_references(right);
        if !operation.takes_distance() {
            self.unify(right.ty, left.ty, right.site)?;
        }
        [left.ty, right.ty]
            .into_iter()
            .try_for_each(|ty| self.require_operand(operation, ty, site))?;
        let ty = left.ty;
        if !assigns {
            return Ok(Expr::new(Node::Apply(operation, vec![left, right]), ty, site));
        }
        self.require_mutable(&mut left)?;
        let assign =
            |sides| Expr::new(Node::Assign(Some(operation), Box::new(sides)), Ty::UNIT, site);
        if !is_call || has_fixed_place(&left) {
            return Ok(assign([left, right]));
        }
        let reference = self.borrow_unchecked(left, true);
        let (target, hold) = self.inference.hold(reference);
        let place = self.target_of(self.inference.local(target, site), ty);
        Ok(Expr::sequence(vec![hold], assign([place, right]), target..target + 1))
    }

    pub(super) fn comparison(
        &mut self,
        comparison: Comparison,
        [left, right]: [&syn::Expr; 2],
        site: Site,
    ) -> Checked<Expr> {
        let mut left = self.expression(left)?;
        let mut right = self.expression(right)?;
        self.settle()?;
        if [&left, &right].iter().any(|side| self.types().is_unknown(self.past_references(side.ty)))
        {
            self.library.types.unify(left.ty, right.ty);
        }
        [left, right] = [left, right].map(|side| self.through_references(side));
        let is_plain_enum = self.types().data(left.ty).is_some()
            && self.types().scalar(left.ty).is_some()
            && self.is_plain(left.ty, site)?;
        if is_plain_enum || (self.is_primitive(left.ty) && self.is_primitive(right.ty)) {
            self.unify(right.ty, left.ty, right.site)?;
            return Ok(Expr::new(
                Node::Compare(comparison, Box::new([left, right])),
                Ty::BOOL,
                site,
            ));
        }
        let method = match comparison {
            Comparison::Equal => "cmp::PartialEq::eq",
            Comparison::NotEqual => "cmp::PartialEq::ne",
            Comparison::Less => "cmp::PartialOrd::lt",
            Comparison::LessOrEqual => "cmp::PartialOrd::le",
            Comparison::Greater => "cmp::PartialOrd::gt",
            Comparison::GreaterOrEqual => "cmp::PartialOrd::ge",
        };
        let sides = [left, right].map(|side| self.borrow_unchecked(side, false));
        self.call_standard(method, sides.into(), site)
    }

    pub(super) fn cast(&mut self, syntax: &syn::ExprCast) -> Checked<Expr> {
        let ty = self.ty(&syntax.ty)?;
        if self.types().target(ty).is_some() {
            return self.expression_of(&syntax.expr, ty);
        }
        let operand = self.expression(&syntax.expr)?;
        let literal_type = if matches!(self.kind(ty), Kind::Char) { Ty::U8 } else { ty };
        if takes_cast_type(&syntax.expr)
            && matches!(self.kind(operand.ty), Kind::Unknown(class) if *class == self.types().class(literal_type))
        {
            self.unify(operand.ty, literal_type, operand.site)?;
        }
        let site = self.site(&syntax.as_token);
        self.inference.require(Requirement::CastsTo(ty), operand.ty, site);
        Ok(Expr::new(Node::Cast(Box::new(operand)), ty, site))
    }
}

/// Whether finding a place takes no work that could be seen, or be changed by other work.
fn has_fixed_place(place: &Expr) -> bool {
    use crate::lang::tree::Place::{Field, Local, Target};
    match &place.node {
        Node::Place(Local(_)) => true,
        Node::Place(Field(of, _) | Target(of)) => has_fixed_place(of),
        _ => false,
    }
}
