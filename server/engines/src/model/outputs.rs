//! The cells that a caller can see, and the writes that they account for.

use std::collections::BTreeSet;

use holds_ir::{Access, Base, Expr};

use super::Output;
use super::cells::Cells;
use super::translate::Draft;
use super::updates::Extent;

impl Cells<'_> {
    pub fn outputs(&self, drafts: &[Draft], shallow: bool) -> Vec<Output> {
        let result = self.footprint.procedure.result.map(Base::Local);
        let outputs = self
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| self.is_anchored(cell))
            .filter_map(|(index, cell)| {
                if Some(&cell.access.place.base) == result.as_ref() {
                    return Some(Output {
                        variable: cell.variable,
                        access: cell.access.clone(),
                        is_result: true,
                    });
                }
                let access = cell.on_entry.clone().filter(|access| {
                    !matches!(access.place.base, Base::Local(_)) && (!shallow || is_shallow(access))
                })?;
                let is_written = drafts
                    .iter()
                    .flat_map(|draft| &draft.stores)
                    .any(|store| self.surely_covers(store, index));
                is_written.then_some(Output { variable: cell.variable, access, is_result: false })
            });
        let mut outputs: Vec<Output> = outputs.collect();
        outputs.sort_by(|a, b| {
            (!a.is_result, order(&a.access)).cmp(&(!b.is_result, order(&b.access)))
        });
        outputs
    }

    /// The accesses whose writes the outputs account for.
    pub fn exported_accesses<'d>(
        &self,
        drafts: &'d [Draft],
        outputs: &[Output],
    ) -> BTreeSet<&'d Access> {
        let is_output = |index: usize| {
            outputs.iter().any(|output| output.variable == self.cells[index].variable)
        };
        let accesses =
            drafts.iter().flat_map(|draft| &draft.stores).filter_map(|store| match &store.extent {
                Extent::Scalar { access, cell: Some(index), .. } if is_output(*index) => {
                    Some(access)
                }
                _ => None,
            });
        accesses.collect()
    }
}

/// Members in the order of their declarations.
fn order(access: &Access) -> (&Base, Vec<u64>, &Access) {
    let offsets = access.place.path.iter().filter_map(|step| match step {
        holds_ir::Step::Field(field) => Some(field.offset),
        holds_ir::Step::Index { .. } => None,
    });
    (&access.place.base, offsets.collect(), access)
}

/// Whether it is a fixed part of a variable, or of what a variable points to.
pub fn is_shallow(access: &Access) -> bool {
    access.place.operands().all(|operand| match operand {
        Expr::Load(pointer) => {
            pointer.ty.is_pointer() && matches!(pointer.place.base, Base::Local(_))
        }
        _ => matches!(operand, Expr::Int { .. }),
    })
}
