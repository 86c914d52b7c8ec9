//! Affine equalities (Karr), as sparse rows in reduced echelon form.

use holds_logic::Symbol;

use super::linear::common_divisor;
use super::{Constraint, Domain, Empty, Linear, Renaming, Residue};

/// Each row is zero. Its last symbol is its pivot, which is positive and in no other row.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Equalities(Vec<Linear>);

fn pivot(row: &Linear) -> Option<Symbol> {
    row.summands.last().map(|(symbol, _)| *symbol)
}

fn normalised(row: Linear) -> Linear {
    let divisor = common_divisor(row.content(), row.constant);
    if row.summands.last().is_some_and(|(_, own)| *own < 0) { row.negated() } else { row }
        .divided(divisor)
}

impl Equalities {
    pub fn rows(&self) -> &[Linear] {
        &self.0
    }

    fn row_of(&self, symbol: Symbol) -> Option<&Linear> {
        self.0.binary_search_by_key(&Some(symbol), pivot).ok().map(|at| &self.0[at])
    }

    /// A positive multiple of the form, without pivots; and the factor.
    pub fn reduced(&self, form: &Linear) -> Option<(Linear, i128)> {
        let mut rows =
            form.summands.iter().filter_map(|(symbol, _)| Some((*symbol, self.row_of(*symbol)?)));
        rows.try_fold((form.clone(), 1), |(form, scale): (Linear, i128), (symbol, row)| {
            let (form, factor) = form.cancelled(symbol, row)?;
            Some((form, scale.checked_mul(factor)?))
        })
    }

    fn insert(&mut self, form: &Linear) -> Result<(), Empty> {
        let Some(row) = self.reduced(form).map(|(row, _)| normalised(row)) else { return Ok(()) };
        let Some(symbol) = pivot(&row).filter(|_| row.content() == 1) else {
            return if row.constant == 0 { Ok(()) } else { Err(Empty) };
        };
        self.substitute(symbol, &row);
        self.0.insert(self.0.partition_point(|other| pivot(other) < Some(symbol)), row);
        Ok(())
    }

    /// No symbol of `zero` may come after the pivot of a row that has `symbol`.
    fn substitute(&mut self, symbol: Symbol, zero: &Linear) {
        self.0.retain_mut(|row| {
            row.coefficient(symbol).is_none()
                || row.cancelled(symbol, zero).map(|(new, _)| *row = normalised(new)).is_some()
        });
    }

    /// A row that shows the set to be empty is left out.
    fn extend(&mut self, rows: impl IntoIterator<Item = Linear>) {
        rows.into_iter().for_each(|row| _ = self.insert(&row));
    }
}

impl Domain for Equalities {
    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        match constraint {
            Constraint::Zero(form) => self.insert(form),
            Constraint::NonPositive(form) if self.lower(form).is_some_and(|value| value > 0) => {
                Err(Empty)
            }
            _ => Ok(()),
        }
    }

    fn rename(&mut self, renaming: Renaming) {
        let forgotten = |row: &Linear| {
            row.summands
                .iter()
                .rev()
                .map(|(symbol, _)| *symbol)
                .find(|symbol| renaming(*symbol).is_none())
        };
        while let Some((at, symbol)) =
            self.0.iter().enumerate().find_map(|(at, row)| Some((at, forgotten(row)?)))
        {
            let row = self.0.remove(at);
            self.substitute(symbol, &row);
        }
        let moves = |row: &mut Linear| {
            row.summands.iter().any(|(symbol, _)| renaming(*symbol) != Some(*symbol))
        };
        let mut moved = Vec::from_iter(self.0.extract_if(.., moves));
        for row in &mut moved {
            row.summands
                .iter_mut()
                .for_each(|(symbol, _)| *symbol = renaming(*symbol).expect("it stays"));
            row.summands.sort();
        }
        self.extend(moved);
    }

    /// The intersection of the two row spaces, by Zassenhaus's algorithm.
    fn join(&self, other: &Self) -> Self {
        let is_in = |set: &Self, row: &Linear| {
            pivot(row).and_then(|symbol| set.row_of(symbol)) == Some(row)
        };
        let (shared, own): (Vec<_>, Vec<_>) =
            self.0.iter().cloned().partition(|row| is_in(other, row));
        let mut joined = Self(shared);
        // Each is a sum of rows of both, with the part of it that comes from this one.
        let mut basis: Vec<(Linear, Linear)> =
            own.into_iter().map(|row| (row.clone(), row)).collect();
        let leading = |form: &Linear| form.summands.last().map_or(form.constant, |(_, own)| *own);
        for row in other.0.iter().filter(|row| !is_in(self, row)) {
            let mut next = Some((row.clone(), Linear::default()));
            while let Some((sum, part)) = next.take() {
                match basis.iter().find(|(known, _)| pivot(known) == pivot(&sum)) {
                    _ if leading(&sum) == 0 => joined.extend([part]),
                    None => basis.push((sum, part)),
                    Some((known, known_part)) => {
                        let divisor = common_divisor(leading(known), leading(&sum));
                        let (factor, other_factor) =
                            (leading(known) / divisor, -leading(&sum) / divisor);
                        next = sum.combine(factor, known, other_factor).zip(part.combine(
                            factor,
                            known_part,
                            other_factor,
                        ));
                    }
                }
            }
        }
        joined
    }

    fn constraints(&self) -> Vec<Constraint> {
        self.0.iter().cloned().map(Constraint::Zero).collect()
    }

    fn residue(&self, form: &Linear) -> Residue {
        let value = self.reduced(form).and_then(|(form, scale)| {
            Some(form.as_constant().filter(|value| value % scale == 0)? / scale)
        });
        value.map_or(Residue::ANY, Residue::constant)
    }
}
