//! The length of a string parameter as an input: the character there is zero.

use holds_ir::{Base, Expr, IntType, Scalar};
use holds_logic::{Formula, Term};

use super::flow::{Flow, Ghost};
use crate::memory::{Footprint, Root, Stability};
use crate::model::{Charge, Meaning};

impl Flow<'_> {
    /// For each `char *` parameter whose characters the function cannot change.
    pub(super) fn measure_strings(&mut self, footprint: &Footprint, stability: &Stability) {
        let model = self.model();
        for string in &model.variables {
            let Some(Expr::Load(pointer)) =
                string.input.as_ref().filter(|_| self.inputs.contains(&string.symbol))
            else {
                continue;
            };
            let (Base::Local(parameter), Scalar::Pointer(ty)) = (&pointer.place.base, pointer.ty)
            else {
                continue;
            };
            let place = holds_ir::Place::whole(Base::Pointee(Expr::Load(pointer.clone())));
            let first =
                holds_ir::Access::plain(place, Scalar::Int(IntType { bits: 8, signed: true }));
            if ty.stride != 1 || !pointer.place.path.is_empty() || !stability.is_unwritten(&first) {
                continue;
            }
            let length = Ghost::Length(string.symbol.index()).symbol();
            let end = &Term::from(string.symbol) + &length.into();
            self.inputs.insert(length);
            for (edge, charge) in self.charges() {
                if let Charge::Length { string: own, length: result } = charge {
                    let is_it = Formula::equal(own, &string.symbol.into());
                    self.edges[edge].guard = self.edges[edge]
                        .guard
                        .and(&is_it.implies(&Formula::equal(result, &length.into())));
                }
            }
            for cell in model
                .variables
                .iter()
                .filter(|it| matches!(it.ty, Scalar::Int(IntType { bits: 8, .. })))
            {
                let (Meaning::Current(names), Some(address)) = (&cell.meaning, &cell.address)
                else {
                    continue;
                };
                let roots =
                    names.first().and_then(Expr::place).map(|it| footprint.pointers.of_place(it));
                if roots == Some([Root::Parameter(parameter.index())].into()) {
                    let is_zero_at_end =
                        Formula::equal(address, &end).implies(&Formula::zero(&cell.symbol.into()));
                    let reading =
                        self.edges.iter_mut().filter(|it| it.walk().symbols.contains(&cell.symbol));
                    reading.for_each(|edge| edge.guard = edge.guard.and(&is_zero_at_end));
                    self.assume_if_inductive(&Formula::at_most(address, &end));
                }
            }
        }
    }
}
