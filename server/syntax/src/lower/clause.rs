//! ACSL clauses as checks, and the ghost code that they need.

use holds_ir as ir;
use holds_ir::{Action, Base, CheckId, CheckKind, Comparison, IntType, LocalId, Procedure};

use super::function::{Lowering, load, whole};
use crate::CallSource;
use crate::ast::{Clause, Ghost, Loop, Reach};

/// A variant, and its value at the start of the iteration.
pub type Measured<'a> = (&'a Clause, ir::Expr);

impl<'a> Lowering<'a, '_> {
    fn contract(&self, kind: CheckKind) -> impl Iterator<Item = &'a Clause> + use<'a> {
        self.body.annotations.contract.iter().filter(move |clause| clause.kind == kind)
    }

    /// What comes before the body.
    pub fn open_contract(&mut self) {
        let annotations = &self.body.annotations;
        if let Some(variable) = annotations.result {
            self.variables[variable.0] = self.result;
        }
        let opens = self.is_opening();
        self.contract(CheckKind::Requires).for_each(|clause| self.clause(clause, None));
        let mut saved = Vec::new();
        annotations.ghosts.iter().for_each(|ghost| self.set_ghost(ghost, &mut saved));
        if !annotations.is_trusted {
            self.contract(CheckKind::Assigns).for_each(|clause| self.clause(clause, None));
        }
        self.opening = opens.then_some(self.graph.edges.len());
        if self.contract(CheckKind::Ensures).next().is_some() {
            self.end = self.graph.node();
        }
    }

    /// Ghosts that save one value share a local.
    fn set_ghost(&mut self, ghost: &'a Ghost, saved: &mut Vec<(ir::Expr, LocalId)>) {
        match &ghost.value {
            Some(value) if value.ty.is_scalar() => {
                let value = self.value(value);
                self.variables[ghost.variable.0] =
                    saved.iter().find(|it| it.0 == value).map(|it| it.1);
                if self.variables[ghost.variable.0].is_none() {
                    let local = self.variable(ghost.variable);
                    self.set(local, value.clone());
                    saved.push((value, local));
                }
            }
            Some(record) => {
                let local = self.variable(ghost.variable);
                self.evaluate_into(local, record);
            }
            None => {
                let local = self.variable(ghost.variable);
                self.emit(Action::Declare(local));
            }
        }
    }

    /// What comes after the body, on every way to the exit.
    pub fn close_contract(&mut self) {
        if self.end != Procedure::EXIT {
            self.graph.reach(self.end);
        }
        for clause in self.contract(CheckKind::Ensures) {
            match self.body.annotations.is_trusted {
                true => self.assume(&clause.condition),
                false => self.clause(clause, None),
            }
        }
    }

    /// Stands for the body of a function that has only a contract.
    pub fn call_out_of_sight(&mut self, name: &ir::Name, source: CallSource) {
        let arguments = (0..self.body.parameters.len() as u32).map(LocalId).map(|id| {
            match self.locals[id.index()] {
                ir::Local { scalar: Some(ty), .. } => ir::Argument::Scalar(load(id, ty)),
                ir::Local { size, .. } => ir::Argument::Record { place: whole(id), size },
            }
        });
        let arguments = arguments.collect();
        let symbol =
            ir::Symbol { name: name.clone(), scope: Some(Procedure::CONTRACT_SCOPE.into()) };
        let frame = self.contract(CheckKind::Assigns).last().and_then(|it| self.frame(it));
        let (id, callee) = (ir::CallId(self.calls.len() as u32), ir::Callee::Direct(symbol));
        self.calls.push(source);
        self.emit(Action::Call(ir::Call { id, callee, arguments, result: self.result, frame }));
    }

    /// At the head of the loop that was added last.
    pub fn open_iteration(&mut self, source: &'a Loop) -> Vec<Measured<'a>> {
        let (variants, others): (Vec<_>, Vec<_>) =
            source.clauses.iter().partition(|clause| clause.kind == CheckKind::LoopVariant);
        others.into_iter().for_each(|clause| self.clause(clause, Some(self.loops.len() - 1)));
        let measured = variants.into_iter().map(|clause| {
            let measure = self.value(&clause.condition);
            (clause, self.spill(measure))
        });
        measured.collect()
    }

    /// On the way back to the head.
    pub fn close_iteration(&mut self, variants: Vec<Measured<'a>>) {
        for (clause, before) in variants {
            let compare = |op, left: ir::Expr| {
                Box::new(ir::Expr::Compare { op, left: left.into(), right: before.clone().into() })
            };
            let zero = ir::Expr::int(0, IntType { bits: 128, signed: true });
            let falls = ir::Expr::And(
                compare(Comparison::LessOrEqual, zero),
                compare(Comparison::Less, self.value(&clause.condition)),
            );
            let ghosts = match before.place().map(|place| &place.base) {
                Some(Base::Local(local)) => vec![*local],
                _ => Vec::new(),
            };
            self.add_clause(clause, falls, ir::Clause { ghosts, ..ir::Clause::default() });
        }
    }

    pub fn clause(&mut self, clause: &'a Clause, of_loop: Option<usize>) {
        let (condition, frame) = (self.value(&clause.condition), self.frame(clause));
        self.add_clause(clause, condition, ir::Clause { ghosts: Vec::new(), of_loop, frame });
    }

    fn add_clause(&mut self, clause: &'a Clause, condition: ir::Expr, mut lowered: ir::Clause) {
        self.settle();
        lowered.ghosts.extend(clause.ghosts.iter().map(|it| self.variable(it.variable)));
        let (id, kind, opens) = (CheckId(self.checks.len() as u32), clause.kind, self.is_opening());
        let opening = kind == CheckKind::Requires
            || opens && kind == CheckKind::Assert && self.speaks_of_inputs(&condition);
        self.checks
            .push((ir::Check { kind, opening, clause: Some(lowered) }, clause.source.clone()));
        self.emit(Action::Check { id, condition });
        self.opening = opens.then_some(self.graph.edges.len());
    }

    fn frame(&mut self, clause: &'a Clause) -> Option<Vec<ir::Location>> {
        let locations = clause.frame.as_ref()?.iter().map(|location| ir::Location {
            place: match &location.first {
                Some(first) => self.locate(first, true).place,
                None => ir::Place::whole(Base::Global(ir::Symbol::external("errno"))),
            },
            scalar: location.first.as_ref().and_then(|it| self.symbols.types.scalar(&it.ty)),
            extent: match &location.reach {
                Reach::Place(size) => ir::Extent::Place(*size),
                Reach::Bits(bits) => ir::Extent::Bits(*bits),
                Reach::Bytes(size) => ir::Extent::Bytes(self.value(size)),
                Reach::Onwards => ir::Extent::Onwards,
                Reach::Object => ir::Extent::Object,
            },
        });
        Some(locations.collect())
    }
}
