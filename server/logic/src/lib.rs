//! Integer arithmetic, exactly: terms and formulas, polyhedra, hulls, closed forms, and an SMT solver.
//!
//! This is the only crate that links Z3, and it uses Z3 only to assert, check and evaluate.

mod closed_form;
mod effort;
mod elimination;
mod hull;
mod ideal;
mod int;
mod language;
mod limits;
mod polyhedra;
mod presburger;
mod range;
mod solver;

pub use closed_form::Fraction;
pub use effort::Effort;
pub use elimination::Cube;
pub use hull::{
    Congruence, affine_hull, congruence_hull, convex_hull, equations_through, faces_around,
    implicant, polynomial_hull,
};
pub use int::{Arithmetic, Int};
pub use language::{
    Atom, Compound, Domain, Formula, Monomial, Operator, Packed, Shape, Slicer, Substitution,
    Symbol, Symbols, Term, Walk,
};
pub use polyhedra::{Affine, Constraint};
pub use presburger::{Conjunction, Literal, Solution, Valuation};
pub use range::Range;
pub use solver::{Application, Clause, Entailment, Model, Satisfiability, Solver, z3_version};
