//! Projection of a conjunction of linear constraints, guided by one of its models.
//!
//! Fourier-Motzkin elimination where that does not add constraints; elsewhere only the bound that is
//! tightest in the model is used (Loos and Weispfenning), which gives a part of the projection that
//! still contains the model.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::{Affine, Arithmetic, Constraint, Formula, Int, Model, Monomial, Shape, Term};

/// `Σ coefficient * unknown + constant`. Unknowns below the number of dimensions are kept.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    coefficients: BTreeMap<usize, Int>,
    constant: Int,
}

impl Row {
    fn combine(&self, factor: &Int, other: &Self, other_factor: &Int) -> Self {
        let mut coefficients: BTreeMap<_, _> =
            self.coefficients.iter().map(|(at, own)| (*at, own * factor)).collect();
        for (at, own) in &other.coefficients {
            *coefficients.entry(*at).or_default() += own * other_factor;
        }
        coefficients.retain(|_, coefficient| !coefficient.is_zero());
        Self { coefficients, constant: &self.constant * factor + &other.constant * other_factor }
    }

    /// Cancels `unknown` by adding a multiple of `pivot` to a positive multiple of this row.
    fn without(&self, unknown: usize, pivot: &Self) -> Self {
        let (own, theirs) = (&self.coefficients[&unknown], &pivot.coefficients[&unknown]);
        self.combine(&theirs.magnitude(), pivot, &(-own * theirs.signum())).tightened()
    }

    /// Divides by the common divisor, rounding as `row <= 0` allows over the integers. An equation
    /// that has a solution needs no rounding.
    fn tightened(mut self) -> Self {
        let divisor =
            self.coefficients.values().fold(Int::ZERO, |divisor, own| divisor.common_divisor(own));
        if divisor > Int::ONE {
            self.coefficients.values_mut().for_each(|own| *own /= &divisor);
            self.constant = -(-&self.constant).floor_divide(&divisor);
        }
        self
    }

    fn value(&self, values: &[Int]) -> Int {
        self.coefficients.iter().map(|(at, own)| own * &values[*at]).sum::<Int>() + &self.constant
    }

    fn dense(&self, dimension: usize) -> Affine {
        let coefficients =
            (0..dimension).map(|at| self.coefficients.get(&at).cloned().unwrap_or_default());
        Affine { coefficients: coefficients.collect(), constant: self.constant.clone() }
    }
}

pub(super) fn project(literals: &[Formula], dimensions: &[Term], model: &Model) -> Vec<Constraint> {
    let kept = dimensions.len();
    let mut values: Vec<Int> = dimensions.iter().map(|term| model.value(term)).collect();
    let mut numbers = FxHashMap::<Monomial, usize>::default();
    let mut row_of = |term: &Term| {
        let coefficients = term.summands().iter().map(|(monomial, coefficient)| {
            let number = *numbers.entry(monomial.clone()).or_insert_with(|| {
                values.push(model.of(monomial));
                values.len() - 1
            });
            (number, coefficient.clone())
        });
        Row { coefficients: coefficients.collect(), constant: term.constant().clone() }
    };
    let (mut equations, mut inequations) = (Vec::new(), Vec::new());
    for literal in literals {
        match literal.shape() {
            Shape::Zero(term) => equations.push(row_of(term)),
            Shape::NonPositive(term) => inequations.push(row_of(term)),
            _ => {}
        }
    }
    for (number, term) in dimensions.iter().enumerate() {
        let mut definition = row_of(term);
        definition.coefficients.insert(number, Int::NEG_ONE);
        equations.push(definition);
    }
    let equations = substitute_equations(equations, &mut inequations, kept);
    while let Some(unknown) = cheapest_unknown(&inequations, kept) {
        inequations = eliminate(inequations, unknown, &values);
    }
    inequations.retain(|row| !row.coefficients.is_empty());
    let equations = equations.iter().map(|row| Constraint::Zero(row.dense(kept)));
    equations
        .chain(inequations.iter().map(|row| Constraint::NonPositive(row.dense(kept))))
        .collect()
}

/// Uses up the equations that have an unknown to eliminate, and returns the others.
fn substitute_equations(mut equations: Vec<Row>, inequations: &mut [Row], kept: usize) -> Vec<Row> {
    let mut remaining = Vec::new();
    while let Some(pivot) = equations.pop() {
        let Some((&unknown, _)) =
            pivot.coefficients.range(kept..).min_by_key(|(_, own)| own.magnitude())
        else {
            remaining.extend((!pivot.coefficients.is_empty()).then_some(pivot));
            continue;
        };
        for row in equations.iter_mut().chain(&mut *inequations) {
            if row.coefficients.contains_key(&unknown) {
                *row = row.without(unknown, &pivot);
            }
        }
    }
    remaining
}

fn cheapest_unknown(rows: &[Row], kept: usize) -> Option<usize> {
    let mut bounds = BTreeMap::<usize, [usize; 2]>::new();
    for (unknown, coefficient) in rows.iter().flat_map(|row| row.coefficients.range(kept..)) {
        bounds.entry(*unknown).or_default()[usize::from(coefficient.positive())] += 1;
    }
    bounds.into_iter().min_by_key(|(_, [lower, upper])| lower * upper).map(|(unknown, _)| unknown)
}

fn eliminate(rows: Vec<Row>, unknown: usize, values: &[Int]) -> Vec<Row> {
    let (bounds, mut rest): (Vec<_>, Vec<_>) =
        rows.into_iter().partition(|row| row.coefficients.contains_key(&unknown));
    let (upper, lower): (Vec<_>, Vec<_>) =
        bounds.into_iter().partition(|row| row.coefficients[&unknown].positive());
    if upper.len() * lower.len() <= 2 * (upper.len() + lower.len()) {
        rest.extend(
            upper.iter().flat_map(|upper| lower.iter().map(|lower| upper.without(unknown, lower))),
        );
    } else {
        let slack =
            |row: &Row, scale: &Row| -row.value(values) * scale.coefficients[&unknown].magnitude();
        let tightest = lower
            .iter()
            .min_by(|a, b| slack(a, b).cmp(&slack(b, a)))
            .expect("there is a lower bound");
        rest.extend(upper.iter().chain(&lower).map(|row| row.without(unknown, tightest)));
    }
    // Of rows that differ only in their constant, the one with the greatest implies the others.
    rest.sort_by(|a, b| b.cmp(a));
    rest.dedup_by(|weaker, stronger| weaker.coefficients == stronger.coefficients);
    rest
}
