//! The polyhedron under one star, which grows from round to round until it contains the star's body.

use holds_logic::{
    Constraint, Formula, Satisfiability, Solver, Substitution, Symbol, Term, affine_hull,
    convex_hull,
};

use crate::budget::{HULL_ROUNDS, MAX_AFFINE_DIMENSIONS, MAX_CONVEX_DIMENSIONS};
use crate::fixpoint::Band;
use crate::model::Transition;

pub struct Widening {
    /// The body where every call does whatever it may. It has the branches that a polyhedron loses.
    ceiling: Transition,
    /// Over the variables and their primed copies. Absent while the body has no run.
    faces: Option<Vec<Formula>>,
    changes: usize,
}

fn of(body: &Transition, face: &Formula) -> Formula {
    Substitution::new(|symbol| Some(body.value(Band::Primed.origin(symbol)?))).formula(face)
}

impl Widening {
    pub fn new(ceiling: Transition) -> Self {
        Self { ceiling, faces: None, changes: 0 }
    }

    /// Contains every body so far that the ceiling does.
    pub fn body(&self) -> Transition {
        let faces = self
            .faces
            .as_ref()
            .map_or(Formula::constant(false), |faces| Formula::all(faces.iter().cloned()));
        Transition {
            guard: self.ceiling.guard.and(&of(&self.ceiling, &faces)),
            ..self.ceiling.clone()
        }
    }

    /// Says whether the polyhedron had to change. The first few changes take new hulls; after that,
    /// faces only go.
    pub fn include(&mut self, body: &Transition, solver: &mut Solver) -> bool {
        solver.assuming(&body.guard, |solver| {
            let standing = |faces: &[Formula], solver: &mut Solver| {
                let holds =
                    solver.entailed(&Vec::from_iter(faces.iter().map(|face| of(body, face))));
                Vec::from_iter(
                    faces
                        .iter()
                        .zip(holds)
                        .filter(|(_, holds)| *holds)
                        .map(|(face, _)| face.clone()),
                )
            };
            let mut faces = match &self.faces {
                None if matches!(
                    solver.satisfy(&Formula::constant(true)),
                    Satisfiability::Unsatisfiable
                ) =>
                {
                    return false;
                }
                None => Vec::new(),
                Some(old) => standing(old, solver),
            };
            if self.faces.as_ref() == Some(&faces) {
                return false;
            }
            if self.changes < HULL_ROUNDS {
                // A slice would cut the callees' summaries, which are most of such a body.
                faces.extend(solver.unsliced(|solver| self.hulls(body, solver)));
                faces.sort();
                faces.dedup();
            }
            (self.faces, self.changes) = (Some(faces), self.changes + 1);
            true
        })
    }

    fn hulls(&self, body: &Transition, solver: &mut Solver) -> Vec<Formula> {
        let read = Vec::from_iter(
            self.ceiling
                .walk()
                .symbols
                .into_iter()
                .filter(|symbol| !symbol.is_fresh())
                .map(Term::from),
        );
        let primed = |variable: &Symbol| Term::from(Band::Primed.of(*variable));
        let changes = Vec::from_iter(
            self.ceiling.updates.keys().map(|variable| &primed(variable) - &(*variable).into()),
        );
        let mut value = Substitution::new(|symbol| Some(body.value(Band::Primed.origin(symbol)?)));
        let mut faces = Vec::new();
        let mut add = |names: &[Term], is_convex: bool| {
            let values = Vec::from_iter(names.iter().map(|name| value.term(name)));
            let hull = if is_convex {
                convex_hull(solver, &values)
            } else {
                affine_hull(solver, &values).into_iter().map(Constraint::Zero).collect()
            };
            for face in hull {
                let term = face.form().at(names);
                faces.extend(
                    matches!(face, Constraint::Zero(_)).then(|| Formula::non_positive(&-&term)),
                );
                faces.push(Formula::non_positive(&term));
            }
        };
        let all = Vec::from_iter(changes.iter().chain(&read).take(MAX_AFFINE_DIMENSIONS).cloned());
        add(&all, false);
        add(&all[..all.len().min(MAX_CONVEX_DIMENSIONS * 3 / 4)], true);
        add(&changes[..changes.len().min(MAX_CONVEX_DIMENSIONS * 3 / 4)], true);
        for single in all.into_iter().chain(self.ceiling.updates.keys().map(primed)) {
            add(&[single], true);
        }
        faces
    }
}
