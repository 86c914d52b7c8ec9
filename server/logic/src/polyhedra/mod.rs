//! Convex polyhedra over the rationals, with integer coefficients.

mod cone;

use cone::Cone;

use crate::{Arithmetic, Formula, Int, Term};

/// `coefficients · x + constant`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Affine {
    pub coefficients: Vec<Int>,
    pub constant: Int,
}

impl Affine {
    /// This form with a term for each dimension.
    pub fn at(&self, dimensions: &[Term]) -> Term {
        Term::combination(self.coefficients.iter().zip(dimensions), self.constant.clone())
    }

    pub(crate) fn from_vector(mut vector: Vec<Int>) -> Self {
        let constant = vector.pop().expect("the last entry is the constant");
        Self { coefficients: vector, constant }
    }

    fn to_vector(&self) -> Vec<Int> {
        self.coefficients.iter().chain([&self.constant]).cloned().collect()
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Constraint {
    Zero(Affine),
    NonPositive(Affine),
}

impl Constraint {
    pub fn form(&self) -> &Affine {
        let (Self::Zero(form) | Self::NonPositive(form)) = self;
        form
    }

    /// Says of `term` what this says of its form.
    pub fn relate(&self, term: &Term) -> Formula {
        match self {
            Self::Zero(_) => Formula::zero(term),
            Self::NonPositive(_) => Formula::non_positive(term),
        }
    }

    pub fn at(&self, dimensions: &[Term]) -> Formula {
        self.relate(&self.form().at(dimensions))
    }
}

pub(crate) fn dot(a: &[Int], b: &[Int]) -> Int {
    a.iter().zip(b).filter(|(a, b)| !a.is_zero() && !b.is_zero()).map(|(a, b)| a * b).sum()
}

/// `a_factor * a + b_factor * b`, divided by the entries' common divisor.
pub(crate) fn combine(a_factor: &Int, a: &[Int], b_factor: &Int, b: &[Int]) -> Vec<Int> {
    let mut sum: Vec<Int> = a.iter().zip(b).map(|(a, b)| a_factor * a + b_factor * b).collect();
    let divisor = sum.iter().fold(Int::ZERO, |divisor, entry| divisor.common_divisor(entry));
    if divisor > Int::ONE {
        sum.iter_mut().for_each(|entry| *entry /= &divisor);
    }
    sum
}

/// A polyhedron that grows by convex hulls.
#[derive(Clone)]
pub struct Polyhedron {
    /// The cone of the forms that are non-negative on it.
    valid_forms: Cone,
    dimension: usize,
}

impl Polyhedron {
    pub fn empty(dimension: usize) -> Self {
        Self { valid_forms: Cone::universe(dimension + 1), dimension }
    }

    /// The closed convex hull with the constraints' solutions; nothing if it has too many faces.
    pub fn join(&self, constraints: &[Constraint]) -> Option<Self> {
        let mut solutions = Cone::universe(self.dimension + 1);
        let mut scale = vec![Int::ZERO; self.dimension + 1];
        scale[self.dimension] = Int::ONE;
        solutions.intersect(&scale, false)?;
        let (equations, inequations): (Vec<_>, Vec<_>) =
            constraints.iter().partition(|constraint| matches!(constraint, Constraint::Zero(_)));
        for constraint in equations.into_iter().chain(inequations) {
            let negated: Vec<Int> =
                constraint.form().to_vector().iter().map(|entry| -entry).collect();
            solutions.intersect(&negated, matches!(constraint, Constraint::Zero(_)))?;
        }
        let mut joined = self.clone();
        if solutions.rays().any(|ray| ray[self.dimension].positive()) {
            solutions.lines().try_for_each(|line| joined.valid_forms.intersect(line, true))?;
            solutions.rays().try_for_each(|ray| joined.valid_forms.intersect(ray, false))?;
        }
        Some(joined)
    }

    /// A system without redundancy.
    pub fn constraints(&self) -> Vec<Constraint> {
        let equations = self
            .valid_forms
            .lines()
            .map(|line| Constraint::Zero(Affine::from_vector(line.to_vec())));
        let inequations = (self.valid_forms.rays())
            .map(|ray| Affine::from_vector(ray.iter().map(|entry| -entry).collect()))
            .filter(|form| form.coefficients.iter().any(|entry| !entry.is_zero()))
            .map(Constraint::NonPositive);
        equations.chain(inequations).collect()
    }
}
