//! The first edge: the cells' values, and what is known of addresses.

use std::collections::BTreeMap;

use holds_ir::Base;
use holds_logic::{Formula, Term};

use super::cells::{Cells, Object, stored_type};
use super::updates::speaks_for;
use super::{Transition, globals};
use crate::Callers;
use crate::budget::{MAX_CELLS_CONSULTED, MAX_SEPARATED_OBJECTS};

impl Cells<'_> {
    pub fn start(&mut self, callers: Callers) -> Transition {
        let mut updates = BTreeMap::new();
        for index in 0..self.cells.len() {
            let cell = &self.cells[index];
            let (variable, initial, ty) = (cell.variable, cell.initial, stored_type(&cell.access));
            if initial != Some(variable) {
                updates
                    .insert(variable, initial.map_or_else(|| self.arbitrary(ty, None), Term::from));
            }
        }
        let mut start = Transition { guard: Formula::constant(true), updates };
        let mut known = self.separation();
        for (index, cell) in self.cells.iter().enumerate() {
            let (Some(initial), Some(span)) = (cell.initial, &cell.span) else { continue };
            let given = cell.on_entry.as_ref().filter(|_| callers == Callers::Start);
            let value =
                given.and_then(|access| globals::initial_value(self.footprint.job(), access));
            known.extend(value.map(|value| Formula::equal(&initial.into(), &value)));
            // Two inputs at one address are equal.
            let twins = self.cells[..index].iter().filter(|other| {
                other.access.ty == cell.access.ty && other.access.bit_field == cell.access.bit_field
            });
            let twins = twins.filter(|other| {
                other.region.class == cell.region.class
                    || speaks_for(other, cell)
                    || speaks_for(cell, other)
            });
            for other in twins
                .filter(|other| self.footprint.may_meet(&other.region, &cell.region))
                .take(MAX_CELLS_CONSULTED)
            {
                let (Some(other_initial), Some(other_span)) = (other.initial, &other.span) else {
                    continue;
                };
                if cell.on_entry.is_some() && other.on_entry.is_some() {
                    let together = start.after(&Formula::equal(&span.address, &other_span.address));
                    known.push(
                        together.implies(&Formula::equal(&initial.into(), &other_initial.into())),
                    );
                }
            }
        }
        start.guard = Formula::all(known);
        start
    }

    /// That objects whose addresses the procedure uses as values are not at null, and lie apart.
    fn separation(&self) -> Vec<Formula> {
        let (job, procedure) = (self.footprint.job(), self.footprint.procedure);
        let mut known = Vec::new();
        let mut objects: Vec<(Term, Term)> = Vec::new();
        for (object, symbol) in &self.addresses {
            if matches!(&self.variables[symbol.index()].meaning, super::Meaning::Current(names) if names.is_empty())
            {
                continue;
            }
            // What is only declared may be weak and absent, or another name for some other object.
            let (size, may_be_merged) = match object {
                Object::Storage(Base::Local(local)) => {
                    (Some(procedure.locals[local.index()].size), false)
                }
                Object::Storage(Base::Global(symbol)) => {
                    match job.globals.get(symbol).map(|usage| &usage.global) {
                        Some(global) if global.initializers.is_some() || !symbol.is_external() => {
                            (global.size, global.constant)
                        }
                        _ => continue,
                    }
                }
                _ => continue,
            };
            let start = Term::from(*symbol);
            known.push(Formula::less(&Term::zero(), &start));
            if let Some(size) =
                size.filter(|_| !may_be_merged && objects.len() < MAX_SEPARATED_OBJECTS)
            {
                let end = start.plus(size);
                known.extend(objects.iter().map(|(from, to)| {
                    Formula::at_most(&end, from).or(&Formula::at_most(to, &start))
                }));
                objects.push((start, end));
            }
        }
        known
    }
}
