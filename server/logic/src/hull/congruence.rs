//! The finest residue class that contains a term's values.

use crate::limits::MAX_CONGRUENCE_ROUNDS;
use crate::{Arithmetic, Formula, Int, Satisfiability, Solver, Term};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Congruence {
    pub residue: Int,
    /// At least 2.
    pub modulus: Int,
}

/// Nothing if the term is constant, or no modulus is confirmed.
pub fn congruence_hull(solver: &mut Solver, term: &Term) -> Option<Congruence> {
    solver.focused(&term.symbols(), |solver| grow(solver, term))
}

fn grow(solver: &mut Solver, term: &Term) -> Option<Congruence> {
    let observed = std::slice::from_ref(term);
    let Satisfiability::Satisfiable(first) = solver.observe(&Formula::constant(true), observed)
    else {
        return None;
    };
    let residue = first.value(term);
    let distance = term.plus(-&residue);
    let mut modulus = Int::ZERO;
    for _ in 0..MAX_CONGRUENCE_ROUNDS {
        let rest = if modulus.is_zero() { distance.clone() } else { distance.modulo(&modulus) };
        match solver.observe(&Formula::zero(&rest).negated(), observed) {
            Satisfiability::Satisfiable(model) => {
                modulus = modulus.common_divisor(&model.value(&distance))
            }
            Satisfiability::Unsatisfiable if !modulus.is_zero() => {
                let upper = residue.modulo(&modulus);
                let residue = if &upper * 2 > modulus { upper - &modulus } else { upper };
                return Some(Congruence { residue, modulus });
            }
            Satisfiability::Unsatisfiable | Satisfiability::Unknown => return None,
        }
        if modulus.is_one() {
            return None;
        }
    }
    None
}
