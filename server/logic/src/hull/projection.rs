//! Projection of a conjunction of linear constraints, guided by one of its models.
//!
//! Fourier-Motzkin elimination where that adds few constraints; elsewhere only the bound that is
//! tightest in the model is used (Loos and Weispfenning), which gives a part of the projection that
//! still contains the model.

use rustc_hash::FxHashMap;

use crate::limits::MAX_ELIMINATION_GROWTH;
use crate::{Affine, Arithmetic, Constraint, Formula, Int, Model, Monomial, Shape, Term};

/// `Σ coefficient * unknown + constant`. Unknowns below the number of dimensions are kept.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Row {
    /// Sorted, with no zero.
    coefficients: Vec<(usize, Int)>,
    constant: Int,
}

impl Row {
    fn new(mut coefficients: Vec<(usize, Int)>, constant: Int) -> Self {
        coefficients.sort_by_key(|(at, _)| *at);
        coefficients.dedup_by(|later, kept| {
            let same = later.0 == kept.0;
            if same {
                kept.1 += &later.1;
            }
            same
        });
        coefficients.retain(|(_, own)| !own.is_zero());
        Self { coefficients, constant }
    }

    fn get(&self, unknown: usize) -> Option<&Int> {
        self.coefficients.iter().find(|(at, _)| *at == unknown).map(|(_, own)| own)
    }

    fn of(&self, unknown: usize) -> &Int {
        self.get(unknown).expect("the row has it")
    }

    fn hidden(&self, kept: usize) -> impl Iterator<Item = &(usize, Int)> {
        self.coefficients.iter().filter(move |(at, _)| *at >= kept)
    }

    /// Cancels `unknown` by adding a multiple of `pivot` to a positive multiple of this row.
    fn without(&self, unknown: usize, pivot: &Self) -> Self {
        let theirs = pivot.of(unknown);
        let parts = [(self, theirs.magnitude()), (pivot, -self.of(unknown) * theirs.signum())];
        let coefficients = parts.iter().flat_map(|(row, factor)| {
            let others = row.coefficients.iter().filter(|(at, _)| *at != unknown);
            others.map(move |(at, own)| (*at, own * factor))
        });
        let constant = parts.iter().map(|(row, factor)| &row.constant * factor).sum();
        Self::new(coefficients.collect(), constant).tightened()
    }

    /// Divides by the common divisor, rounding as `row <= 0` allows over the integers. An equation
    /// that has a solution needs no rounding.
    fn tightened(mut self) -> Self {
        let divisor = self
            .coefficients
            .iter()
            .fold(Int::ZERO, |divisor, (_, own)| divisor.common_divisor(own));
        if divisor > Int::ONE {
            self.coefficients.iter_mut().for_each(|(_, own)| *own /= &divisor);
            self.constant = -(-&self.constant).floor_divide(&divisor);
        }
        self
    }

    fn value(&self, values: &[Int]) -> Int {
        self.coefficients.iter().map(|(at, own)| own * &values[*at]).sum::<Int>() + &self.constant
    }

    fn dense(&self, dimension: usize) -> Affine {
        let coefficients = (0..dimension).map(|at| self.get(at).cloned().unwrap_or_default());
        Affine { coefficients: coefficients.collect(), constant: self.constant.clone() }
    }
}

pub fn project(literals: &[Formula], dimensions: &[Term], model: &Model) -> Vec<Constraint> {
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
        Row::new(coefficients.collect(), term.constant().clone())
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
        definition.coefficients.insert(0, (number, Int::NEG_ONE));
        equations.push(definition);
    }
    let equations = substitute_equations(equations, &mut inequations, kept);
    while let Some(unknown) = cheapest_unknown(&mut inequations, kept, values.len()) {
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
        let Some(&(unknown, _)) = pivot.hidden(kept).min_by_key(|(_, own)| own.magnitude()) else {
            remaining.extend((!pivot.coefficients.is_empty()).then_some(pivot));
            continue;
        };
        for row in equations.iter_mut().chain(&mut *inequations) {
            if row.get(unknown).is_some() {
                *row = row.without(unknown, &pivot);
            }
        }
    }
    remaining
}

/// First drops the rows that an unknown with bounds on one side only can always meet.
fn cheapest_unknown(rows: &mut Vec<Row>, kept: usize, count: usize) -> Option<usize> {
    loop {
        let mut bounds = vec![[0usize; 2]; count];
        for (unknown, coefficient) in rows.iter().flat_map(|row| row.hidden(kept)) {
            bounds[*unknown][usize::from(coefficient.positive())] += 1;
        }
        let before = rows.len();
        rows.retain(|row| row.hidden(kept).all(|(unknown, _)| !bounds[*unknown].contains(&0)));
        if rows.len() == before {
            let cost = |unknown: &usize| bounds[*unknown][0] * bounds[*unknown][1];
            return (kept..count).filter(|unknown| cost(unknown) > 0).min_by_key(cost);
        }
    }
}

fn eliminate(mut rows: Vec<Row>, unknown: usize, values: &[Int]) -> Vec<Row> {
    let (upper, lower): (Vec<_>, Vec<_>) = rows
        .extract_if(.., |row| row.get(unknown).is_some())
        .partition(|row| row.of(unknown).positive());
    let resolvents: Vec<Row> =
        if upper.len() * lower.len() <= MAX_ELIMINATION_GROWTH * (upper.len() + lower.len()) {
            upper
                .iter()
                .flat_map(|upper| lower.iter().map(|lower| upper.without(unknown, lower)))
                .collect()
        } else {
            let slack = |row: &Row, scale: &Row| -row.value(values) * scale.of(unknown).magnitude();
            let tightest = lower
                .iter()
                .min_by(|a, b| slack(a, b).cmp(&slack(b, a)))
                .expect("there is a lower bound");
            upper.iter().chain(&lower).map(|row| row.without(unknown, tightest)).collect()
        };
    // Of rows that differ only in their constant, the one with the greatest implies the other.
    for row in resolvents.into_iter().filter(|row| !row.coefficients.is_empty()) {
        match rows.iter_mut().find(|other| other.coefficients == row.coefficients) {
            Some(other) => other.constant = row.constant.max(other.constant.clone()),
            None => rows.push(row),
        }
    }
    rows
}
