//! Array bounds and null pointers.

use holds_ir as ir;
use holds_ir::{Base, CheckKind, Comparison, Place, Scalar};

use super::range::{below, compare};
use crate::ast::{Expr, ExprKind, Extent};
use crate::lower::function::Lowering;

/// What `errno` and the macros of `<ctype.h>` read through in the C library.
const LIBRARY_TABLES: [&str; 4] =
    ["__errno_location", "__ctype_b_loc", "__ctype_tolower_loc", "__ctype_toupper_loc"];

impl Lowering<'_, '_> {
    /// `may_reach_end` where only the element's address is taken.
    pub fn require_index(
        &mut self,
        element: &Expr,
        (written, index): (&Expr, &ir::Expr),
        length: u64,
        may_reach_end: bool,
    ) {
        if self.wants(CheckKind::Bounds)
            && let (Some(site), Some(name)) = (element.extent, self.operand_text(written))
            && let Some((condition, text)) = below(index, &name, length, may_reach_end)
        {
            self.require(CheckKind::Bounds, site, condition, text);
        }
    }

    /// `lvalue`, which is lowered to `place`, is read or written.
    pub fn require_object(&mut self, lvalue: &Expr, place: &Place) {
        if let (Some(written), Base::Pointee(pointer)) = (dereferenced(lvalue), &place.base) {
            self.require_pointer(lvalue.extent, written, pointer);
        }
    }

    /// Checks the pointer that `written`, lowered to `pointer`, is an offset from.
    pub fn require_pointer(&mut self, site: Option<Extent>, written: &Expr, pointer: &ir::Expr) {
        if self.wants(CheckKind::Null)
            && let (Some(written), Some(pointer)) = (written_origin(written), origin(pointer))
            && !self.is_library_table(written)
            && let (Some(site), Some(name)) = (site.or(written.extent), self.operand_text(written))
            && let Scalar::Pointer(ty) = pointer.ty()
        {
            let condition = compare(Comparison::NotEqual, pointer.clone(), ir::Expr::Null(ty));
            self.require(CheckKind::Null, site, condition, format!("{name} != NULL"));
        }
    }

    fn is_library_table(&self, pointer: &Expr) -> bool {
        match &pointer.kind {
            ExprKind::Load(lvalue) => dereferenced(lvalue).is_some_and(|it| {
                matches!(it.kind, ExprKind::Call(_)) && self.is_library_table(it)
            }),
            ExprKind::Call(call) => (call.callee.addressed_entity())
                .is_some_and(|id| LIBRARY_TABLES.contains(&&*self.symbols.entity(id).name)),
            _ => false,
        }
    }
}

/// The pointer through which an lvalue is reached.
fn dereferenced(lvalue: &Expr) -> Option<&Expr> {
    match &lvalue.kind {
        ExprKind::Member(outer, ..) | ExprKind::Element(outer, _) => dereferenced(outer),
        ExprKind::Deref(pointer) => Some(pointer),
        _ => None,
    }
}

/// The pointer without its casts and offsets. Absent if that leaves the address of an object.
fn origin(pointer: &ir::Expr) -> Option<&ir::Expr> {
    match pointer {
        ir::Expr::Cast { operand: inner, .. } | ir::Expr::Offset { pointer: inner, .. } => {
            origin(inner)
        }
        ir::Expr::Address { place, .. } => match &place.base {
            Base::Pointee(inner) => origin(inner),
            Base::Local(_) | Base::Global(_) => None,
        },
        ir::Expr::Function { .. } => None,
        // A device's register.
        ir::Expr::Convert { operand, .. } if matches!(**operand, ir::Expr::Int { .. }) => None,
        _ => Some(pointer),
    }
}

/// [`origin`], in the typed tree.
fn written_origin(pointer: &Expr) -> Option<&Expr> {
    match &pointer.kind {
        ExprKind::Convert(inner) | ExprKind::Offset(inner, ..) if inner.ty.pointee().is_some() => {
            written_origin(inner)
        }
        ExprKind::Comma(_, last) => written_origin(last),
        ExprKind::Address(lvalue) => written_origin(dereferenced(lvalue)?),
        _ => Some(pointer),
    }
}
