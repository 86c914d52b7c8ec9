//! How large and how small a term can be, in terms of some base symbols.
//!
//! Each model that the bounds so far do not cover gives one more: a face of its own linear part of
//! the formula. So the result is a maximum, which needs no convex hull.

use holds_logic::{
    Arithmetic, Domain, Formula, Fraction, Int, Satisfiability, Solver, Symbol, Term, faces_around,
};

use super::cost::Cost;
use crate::budget::{MAX_BOUND_BASES, MAX_BOUND_FACES, MAX_FACTOR_BITS, NARROW_BITS};
use crate::facts::mentions_type_limit;

pub struct Extent<'a> {
    pub given: &'a Formula,
    pub is_base: &'a dyn Fn(Symbol) -> bool,
    pub solver: &'a mut Solver,
}

fn is_below(term: &Term, face: &Fraction) -> Formula {
    Formula::at_most(&term.scaled(face.denominator()), face.numerator())
}

impl Extent<'_> {
    /// A monotone cost that is at least `max(0, term) / divisor`, rounded down.
    pub fn share(&mut self, term: &Term, divisor: &Int) -> Option<Cost> {
        let faces = self.with_bases(term, |solver, bases| {
            upper(term, vec![Term::zero().into()], bases, solver)
        })?;
        let shares =
            faces.iter().map(|face| Cost::share(face.numerator(), &(face.denominator() * divisor)));
        shares.reduce(|all, one| all.greater(&one))
    }

    pub fn most(&mut self, term: &Term) -> Option<Cost> {
        Some(greatest(
            &self.with_bases(term, |solver, bases| upper(term, Vec::new(), bases, solver))?,
        ))
    }

    /// The faces that the term is never above.
    pub fn ceilings(&mut self, term: &Term) -> Vec<Fraction> {
        self.with_bases(term, |solver, bases| {
            let (mut found, mut broken) = (Vec::new(), Vec::new());
            for _ in 0..MAX_BOUND_FACES {
                let tighter = found.iter().map(|it: &Fraction| {
                    Formula::less(&term.scaled(it.denominator()), it.numerator())
                });
                let elsewhere = broken
                    .iter()
                    .map(|it| is_below(term, it).negated())
                    .filter(|_| found.is_empty());
                let Ok(mut faces) =
                    faces_where(&Formula::all(tighter.chain(elsewhere)), term, bases, solver)
                else {
                    break;
                };
                faces.retain(|face| !found.contains(face) && !broken.contains(face));
                if faces.is_empty() {
                    break;
                }
                for face in faces {
                    if solver.entails(&is_below(term, &face)).holds() {
                        &mut found
                    } else {
                        &mut broken
                    }
                    .push(face);
                }
            }
            found
        })
    }

    pub fn least(&mut self, term: &Term) -> Option<Cost> {
        let floors =
            self.ceilings(&-term).into_iter().map(|face| face.scaled(&Int::NEG_ONE, &Int::ONE));
        match Vec::from_iter(floors) {
            floors if floors.is_empty() => Some(self.most(&-term)?.negated()),
            floors => Some(greatest(&floors)),
        }
    }

    fn with_bases<R>(&mut self, term: &Term, work: impl FnOnce(&mut Solver, &[Term]) -> R) -> R {
        let is_base = self.is_base;
        self.solver.assuming(self.given, |solver| {
            solver.focused(&term.symbols(), |solver| {
                let own = term.symbols();
                let others = &Formula::all(solver.assumptions().iter().cloned()).symbols() - &own;
                let bases = own.into_iter().chain(others).filter(|symbol| is_base(*symbol));
                work(solver, &Vec::from_iter(bases.take(MAX_BOUND_BASES).map(Term::from)))
            })
        })
    }
}

enum NoModel {
    Unsatisfiable,
    Unknown,
}

/// The upper faces of the term around one model of `wanted`, the best first.
fn faces_where(
    wanted: &Formula,
    term: &Term,
    bases: &[Term],
    solver: &mut Solver,
) -> Result<Vec<Fraction>, NoModel> {
    let dimensions = Vec::from_iter([term.clone()].into_iter().chain(bases.iter().cloned()));
    let model = match solver.observe(wanted, &dimensions) {
        Satisfiability::Satisfiable(model) => model,
        Satisfiability::Unsatisfiable => return Err(NoModel::Unsatisfiable),
        Satisfiability::Unknown => return Err(NoModel::Unknown),
    };
    let mut faces = faces_around(solver, &dimensions, &model);
    let is_linear =
        term.monomials().all(|it| it.as_symbol().is_some_and(|it| bases.contains(&it.into())));
    faces.extend(is_linear.then(|| term.clone().into()));
    faces.retain(|face| {
        !mentions_type_limit(&Formula::at_most(&(term + &Term::from(spare())), face.numerator()))
            && face.denominator().bits() <= MAX_FACTOR_BITS
    });
    // A constant that a narrow type implies is no bound.
    let is_narrow = |it: Symbol| {
        matches!(it.domain(), Domain::Signed { .. } | Domain::Unsigned { bits: ..=NARROW_BITS })
    };
    let has_narrow = faces.iter().any(|face| face.numerator().symbols().into_iter().any(is_narrow));
    faces.sort_by_cached_key(|face| {
        let is_constant = face.numerator().as_constant().is_some();
        let value = model.value(face.numerator()).floor_divide(face.denominator());
        let is_loose =
            is_linear && face.numerator() != term && (face.numerator() - term).range().is_natural();
        (is_constant == has_narrow, is_loose, value, face.numerator().summands().len())
    });
    Ok(faces)
}

/// Keeps a comparison from being decided by the domains of its symbols.
fn spare() -> Symbol {
    Symbol::variable(usize::from(u16::MAX) << 12, Domain::Integer)
}

/// Faces of which one is at least the term, wherever the solver's assumptions hold.
fn upper(
    term: &Term,
    mut faces: Vec<Fraction>,
    bases: &[Term],
    solver: &mut Solver,
) -> Option<Vec<Fraction>> {
    let covered = |faces: &[Fraction]| Formula::any(faces.iter().map(|face| is_below(term, face)));
    let given = faces.len();
    loop {
        let found = match faces_where(&covered(&faces).negated(), term, bases, solver) {
            Ok(found) if faces.len() < MAX_BOUND_FACES => found,
            Err(NoModel::Unsatisfiable) => break,
            _ => return None,
        };
        // One face that serves everywhere is better than several.
        let mut is_enough = |face: &&Fraction| {
            solver.entails(&covered(&faces[..given]).or(&is_below(term, face))).holds()
        };
        if let Some(face) = found.iter().take(MAX_BOUND_FACES).find(&mut is_enough) {
            faces.truncate(given);
            faces.push(face.clone());
            break;
        }
        faces.push(found.into_iter().next()?);
    }
    for index in (given..faces.len()).rev() {
        let face = faces.remove(index);
        if faces.is_empty() || !solver.entails(&covered(&faces)).holds() {
            faces.push(face);
            let lower = faces[faces.len() - 1].plus(&Term::int(-1).into());
            let others = covered(&faces[..faces.len() - 1]);
            if !lower.numerator().constant().negative()
                && solver.entails(&others.or(&is_below(term, &lower))).holds()
            {
                faces.pop();
                faces.push(lower);
            }
        }
    }
    Some(if faces.is_empty() { vec![Term::zero().into()] } else { faces })
}

/// Exactly the greatest, as one face and how far the others rise above it.
fn greatest(faces: &[Fraction]) -> Cost {
    let Some(base) = faces.iter().min_by_key(|face| face.numerator().summands().len()) else {
        return Cost::int(0);
    };
    let rises = faces.iter().map(|face| {
        let rise = face.plus(&base.scaled(&Int::NEG_ONE, &Int::ONE));
        Cost::positive(rise.numerator()).scaled(&Int::ONE, rise.denominator())
    });
    Cost(base.clone()).plus(&rises.fold(Cost::int(0), |all, one| all.greater(&one)))
}
