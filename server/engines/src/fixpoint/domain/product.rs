//! The reduced product of octagons, affine equalities and congruences.

use super::congruences::Congruences;
use super::equalities::Equalities;
use super::intervals::Signed;
use super::octagons::Octagons;
use super::{Constraint, Domain, Empty, Linear, Renaming, Residue, Thresholds};
use crate::budget::{MAX_ESSENTIALS, MAX_REWRITINGS};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Product {
    octagons: Octagons,
    equalities: Equalities,
    congruences: Congruences,
}

impl Product {
    /// Positive multiples of the form, with their factors, rewritten by the equalities. Those of two
    /// symbols with unit coefficients are left out, as the octagon has them too.
    fn rewritings(&self, form: &Linear) -> Vec<(Linear, i128)> {
        let is_news = |row: &&Linear| {
            row.summands.len() > 2 || row.summands.iter().any(|(_, own)| own.abs() != 1)
        };
        let rows = self.equalities.rows().iter().filter(is_news);
        let steps = rows.flat_map(|row| {
            form.summands.iter().filter_map(|(symbol, _)| form.cancelled(*symbol, row))
        });
        let mut found = Vec::from_iter(self.equalities.reduced(form).into_iter().chain(steps));
        found.retain(|(other, _)| other != form && other.summands.len() <= form.summands.len() + 1);
        found.sort_by_key(|(other, _)| other.summands.len());
        found.dedup();
        found.truncate(MAX_REWRITINGS);
        found
    }

    /// Those of the `wanted` constraints that the others do not imply, simplest first.
    pub fn essentials(&self, wanted: impl Fn(&Constraint) -> bool) -> Vec<Constraint> {
        let mut kept = self.constraints();
        kept.retain(wanted);
        kept.sort_by_key(|constraint| {
            (!matches!(constraint, Constraint::Zero(_)), constraint.symbols().count())
        });
        kept.truncate(MAX_ESSENTIALS);
        for index in (0..kept.len()).rev() {
            let (candidate, mut others) = (kept.remove(index), Self::default());
            let is_consistent = kept
                .iter()
                .try_for_each(|other| others.assume(other))
                .and_then(|()| others.reduce())
                .is_ok();
            if !is_consistent || !others.entails(&candidate) {
                kept.insert(index, candidate);
            }
        }
        kept
    }

    fn assume_non_positive(&mut self, form: &Linear) -> Result<(), Empty> {
        self.octagons.assume(&Constraint::NonPositive(form.clone()))?;
        self.rewritings(form)
            .into_iter()
            .try_for_each(|(other, _)| self.octagons.assume(&Constraint::NonPositive(other)))
    }
}

impl Domain for Product {
    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        match constraint {
            Constraint::NonPositive(form) => {
                let class = self.congruences.residue(form);
                let slack =
                    if class.modulus > 1 { (-class.value).rem_euclid(class.modulus) } else { 0 };
                let form = form.plus(slack);
                if self.lower(&form) == Some(0) {
                    return self.assume(&Constraint::Zero(form));
                }
                self.assume_non_positive(&form)
            }
            Constraint::Zero(form) => {
                self.assume_non_positive(form)?;
                self.assume_non_positive(&form.negated())?;
                self.equalities.assume(constraint)?;
                self.congruences.assume(constraint)
            }
            Constraint::Multiple(form, modulus)
                if self.residue(form).modulo(*modulus).value != 0 =>
            {
                Err(Empty)
            }
            Constraint::Multiple(..) => self.congruences.assume(constraint),
        }
    }

    fn reduce(&mut self) -> Result<(), Empty> {
        for row in self.equalities.rows() {
            let is_unit = row.summands.iter().all(|(_, own)| own.abs() == 1);
            if row.summands.len() > 2 || !is_unit {
                [row, &row.negated()]
                    .into_iter()
                    .try_for_each(|side| self.octagons.assume_bounds(side))?;
                self.congruences.assume(&Constraint::Zero(row.clone()))?;
            } else if self.octagons.upper(row) != Some(0) || self.octagons.lower(row) != Some(0) {
                self.octagons.assume(&Constraint::Zero(row.clone()))?;
            }
        }
        for (symbol, class) in
            self.congruences.classes().iter().filter(|(_, class)| class.modulus > 1)
        {
            for sign in [1, -1] {
                let side = Signed::of((*symbol, sign));
                if let Some(bound) = self
                    .octagons
                    .intervals
                    .bound(side)
                    .filter(|bound| bound.abs() < i32::MAX.into())
                {
                    self.octagons.tighten(
                        side,
                        bound - (bound - sign * class.value).rem_euclid(class.modulus),
                    )?;
                }
            }
        }
        for (symbol, value) in self.octagons.intervals.constants() {
            if self.congruences.residue(&symbol.into()).modulus != 0 {
                self.equalities.assume(&Constraint::Zero(Linear::from(symbol).plus(-value)))?;
                self.congruences.refine(symbol, Residue::constant(value))?;
            }
        }
        Ok(())
    }

    fn rename(&mut self, renaming: Renaming) {
        self.octagons.rename(renaming);
        self.equalities.rename(renaming);
        self.congruences.rename(renaming);
    }

    fn join(&self, other: &Self) -> Self {
        Self {
            octagons: self.octagons.join(&other.octagons),
            equalities: self.equalities.join(&other.equalities),
            congruences: self.congruences.join(&other.congruences),
        }
    }

    fn constraints(&self) -> Vec<Constraint> {
        [self.equalities.constraints(), self.congruences.constraints(), self.octagons.constraints()]
            .concat()
    }

    fn size(&self) -> usize {
        self.octagons.size() + self.equalities.rows().len()
    }

    /// Two states that meet have most of their constraints in common, and those are passed over.
    fn meet(&mut self, other: &Self) -> Result<(), Empty> {
        let mut news = other.constraints();
        news.retain(|constraint| match constraint {
            Constraint::NonPositive(form) => !self.octagons.holds(form),
            Constraint::Zero(form) => !self.equalities.rows().contains(form),
            Constraint::Multiple(..) => true,
        });
        news.iter().try_for_each(|constraint| self.assume(constraint))
    }

    fn upper(&self, form: &Linear) -> Option<i128> {
        let rewritten = self
            .rewritings(form)
            .into_iter()
            .filter_map(|(other, scale)| Some(self.octagons.upper(&other)?.div_euclid(scale)));
        let class = self.congruences.residue(form);
        let bound = rewritten.chain(self.octagons.upper(form)).chain(class.as_constant()).min()?;
        Some(if class.modulus > 1 {
            bound - (bound - class.value).rem_euclid(class.modulus)
        } else {
            bound
        })
    }

    fn residue(&self, form: &Linear) -> Residue {
        let rewritten = self.equalities.reduced(form).filter(|(_, scale)| *scale == 1);
        let classes = rewritten
            .iter()
            .map(|(other, _)| other)
            .chain([form])
            .map(|form| self.congruences.residue(form));
        classes.max_by_key(|class| (class.modulus == 0, class.modulus)).unwrap_or(Residue::ANY)
    }

    fn entails(&self, constraint: &Constraint) -> bool {
        self.octagons.entails(constraint)
            || self.congruences.entails(constraint)
            || match constraint {
                Constraint::NonPositive(form) => self.upper(form).is_some_and(|most| most <= 0),
                Constraint::Zero(form) => {
                    self.upper(form) == Some(0) && self.lower(form) == Some(0)
                }
                Constraint::Multiple(form, modulus) => self.residue(form).is_multiple_of(*modulus),
            }
    }

    fn widen(&self, new: &Self, thresholds: &Thresholds) -> Self {
        Self {
            octagons: self.octagons.widen(&new.octagons, thresholds),
            equalities: self.equalities.join(&new.equalities),
            congruences: self.congruences.join(&new.congruences),
        }
    }

    fn narrow(&self, new: &Self, thresholds: &Thresholds) -> Self {
        let mut narrowed =
            Self { octagons: self.octagons.narrow(&new.octagons, thresholds), ..self.clone() };
        // Each new equality lowers the dimension, so there can be only so many.
        match narrowed.equalities.meet(&new.equalities) {
            Ok(()) => narrowed,
            Err(Empty) => self.clone(),
        }
    }
}
