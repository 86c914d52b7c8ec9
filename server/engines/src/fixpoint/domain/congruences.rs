//! Congruences (Granger): a residue class for each symbol.

use holds_logic::Symbol;

use super::linear::{common_divisor, fitting};
use super::table::Table;
use super::{Constraint, Domain, Empty, Linear, Renaming};

/// `value` plus any multiple of `modulus`, which is 0 for a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Residue {
    pub value: i128,
    pub modulus: i128,
}

impl Residue {
    pub const ANY: Self = Self { value: 0, modulus: 1 };

    pub fn new(value: i128, modulus: i128) -> Self {
        Self { value: if modulus == 0 { value } else { value.rem_euclid(modulus) }, modulus }
    }

    pub fn constant(value: i128) -> Self {
        Self::new(value, 0)
    }

    pub fn as_constant(self) -> Option<i128> {
        (self.modulus == 0).then_some(self.value)
    }

    pub fn is_multiple_of(self, modulus: i128) -> bool {
        self.value % modulus == 0 && self.modulus % modulus == 0
    }

    /// With any multiple of `modulus` added.
    pub fn modulo(self, modulus: i128) -> Self {
        Self::new(self.value, common_divisor(self.modulus, modulus))
    }

    fn join(self, other: Self) -> Self {
        self.modulo(other.modulus).modulo(self.value - other.value)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Congruences(Table<Symbol, Residue>);

impl Congruences {
    pub fn classes(&self) -> &[(Symbol, Residue)] {
        self.0.entries()
    }

    fn get(&self, symbol: Symbol) -> Residue {
        self.0.get(symbol).unwrap_or(Residue::ANY)
    }

    /// Keeps the finer of two classes.
    pub fn refine(&mut self, symbol: Symbol, new: Residue) -> Result<(), Empty> {
        let old = self.get(symbol);
        if old.modulo(new.modulus) != new.modulo(old.modulus) {
            return Err(Empty);
        }
        if old.modulus != 0
            && (new.modulus == 0 || new.modulus > old.modulus && new.modulus % old.modulus == 0)
        {
            self.0.set(symbol, new);
        }
        Ok(())
    }

    fn of_sum(
        &self,
        summands: impl IntoIterator<Item = (Symbol, i128)>,
        constant: i128,
    ) -> Residue {
        let sum =
            summands.into_iter().try_fold(Residue::constant(constant), |sum, (symbol, own)| {
                let class = self.get(symbol);
                let value = fitting(class.value.checked_mul(own)?.checked_add(sum.value)?)?;
                Some(
                    Residue::new(value, sum.modulus)
                        .modulo(fitting(class.modulus.checked_mul(own)?)?),
                )
            });
        sum.unwrap_or(Residue::ANY)
    }
}

impl Domain for Congruences {
    fn assume(&mut self, constraint: &Constraint) -> Result<(), Empty> {
        let (form, modulus) = match constraint {
            Constraint::NonPositive(form) => {
                return if self.lower(form).is_some_and(|value| value > 0) {
                    Err(Empty)
                } else {
                    Ok(())
                };
            }
            Constraint::Zero(form) => (form, 0),
            Constraint::Multiple(form, modulus) => (form, *modulus),
        };
        if self.residue(form).modulo(modulus).value != 0 {
            return Err(Empty);
        }
        for (symbol, own) in &form.summands {
            let others = form
                .summands
                .iter()
                .filter(|(other, _)| other != symbol)
                .map(|(other, own)| (*other, -own));
            let product = self.of_sum(others, -form.constant).modulo(modulus);
            if product.is_multiple_of(*own) {
                self.refine(
                    *symbol,
                    Residue::new(product.value / own, product.modulus / own.abs()),
                )?;
            }
        }
        Ok(())
    }

    fn rename(&mut self, renaming: Renaming) {
        self.0.rekey(renaming);
    }

    fn join(&self, other: &Self) -> Self {
        let joined =
            self.classes().iter().map(|(symbol, class)| (*symbol, class.join(other.get(*symbol))));
        Self(joined.filter(|(_, class)| class.modulus != 1).collect())
    }

    fn constraints(&self) -> Vec<Constraint> {
        let constraints = self.classes().iter().map(|(symbol, class)| {
            match (Linear::from(*symbol).plus(-class.value), class.modulus) {
                (form, 0) => Constraint::Zero(form),
                (form, modulus) => Constraint::Multiple(form, modulus),
            }
        });
        constraints.collect()
    }

    fn residue(&self, form: &Linear) -> Residue {
        self.of_sum(form.summands.iter().copied(), form.constant)
    }
}
