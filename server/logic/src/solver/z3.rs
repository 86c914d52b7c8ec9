//! Z3, for what the linear solver gives up on, and for products.

use std::str::FromStr;

use rustc_hash::FxHashMap;
use z3::ast::{Bool, Int as Integer};
use z3::{Params, SatResult, StatisticsValue};

use super::scope::Scope;
use super::{Model, Satisfiability, lemmas};
use crate::limits::{Z3_BACKSTOP_MILLISECONDS, Z3_FORMULA_OVERHEAD, Z3_QUERY_OVERHEAD};
use crate::{Arithmetic, Formula, Int, Monomial, Shape, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Products {
    /// Each is an unknown of its own.
    Named,
    Exact,
}

pub struct Z3 {
    solver: z3::Solver,
    unknowns: FxHashMap<Monomial, Integer>,
    translated: FxHashMap<Formula, Bool>,
}

/// Of the library that is loaded, which need not be the one that was linked against.
pub fn z3_version() -> &'static str {
    z3::full_version().trim_start_matches("Z3 ")
}

fn numeral(value: &Int) -> Integer {
    match i64::try_from(value) {
        Ok(small) => Integer::from_i64(small),
        Err(_) if value.negative() => numeral(&-value).unary_minus(),
        Err(_) => Integer::from_str(&value.to_string()).expect("digits are a numeral"),
    }
}

pub fn value_of(numeral: &Integer) -> Option<Int> {
    numeral.as_i64().map(Int::from).or_else(|| {
        // Z3 prints a negative numeral as `(- 5)`.
        let digits: String =
            numeral.to_string().chars().filter(|c| *c == '-' || c.is_ascii_digit()).collect();
        digits.parse().ok()
    })
}

impl Z3 {
    pub fn new() -> Self {
        Self {
            solver: z3::Solver::new(),
            unknowns: FxHashMap::default(),
            translated: FxHashMap::default(),
        }
    }

    /// Also gives the work done.
    pub fn check(
        &mut self,
        scope: &Scope,
        products: Products,
        budget: u64,
    ) -> (Satisfiability, u64) {
        let mut parameters = Params::new();
        parameters.set_u32("rlimit", budget as u32);
        parameters.set_u32("timeout", Z3_BACKSTOP_MILLISECONDS);
        self.solver.set_params(&parameters);
        self.solver.push();
        for formula in scope.formulas() {
            let translated = self.formula(formula);
            self.solver.assert(translated);
        }
        for monomial in scope.monomials().iter().filter(|_| products == Products::Exact) {
            if let Some((left, right)) = lemmas::factorisation(monomial) {
                let product = Integer::mul(&[self.term(&left), self.term(&right)]);
                let definition = self.unknown(monomial).eq(product);
                self.solver.assert(definition);
            }
        }
        let before = self.work();
        let answer = match self.solver.check() {
            SatResult::Unsat => Satisfiability::Unsatisfiable,
            SatResult::Sat => {
                self.model(scope).map_or(Satisfiability::Unknown, Satisfiability::Satisfiable)
            }
            SatResult::Unknown => Satisfiability::Unknown,
        };
        let work = self.work().saturating_sub(before);
        self.solver.pop(1);
        (answer, work + Z3_QUERY_OVERHEAD + Z3_FORMULA_OVERHEAD * scope.size() as u64)
    }

    /// Z3's own count, for the whole thread.
    fn work(&self) -> u64 {
        match self.solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(count)) => count.into(),
            Some(StatisticsValue::Double(count)) => count as u64,
            None => 0,
        }
    }

    fn model(&mut self, scope: &Scope) -> Option<Model> {
        let found = self.solver.get_model()?;
        let values = scope.monomials().iter().map(|monomial| {
            Some((monomial.clone(), value_of(&found.eval(&self.unknown(monomial), true)?)?))
        });
        Some(Model { values: values.collect::<Option<_>>()? })
    }

    pub fn unknown(&mut self, monomial: &Monomial) -> Integer {
        let name = self.unknowns.len() as u32;
        self.unknowns.entry(monomial.clone()).or_insert_with(|| Integer::new_const(name)).clone()
    }

    fn variable_part(&mut self, term: &Term) -> Integer {
        let summands: Vec<_> = (term.summands().iter())
            .map(|(monomial, coefficient)| match self.unknown(monomial) {
                unknown if coefficient.is_one() => unknown,
                unknown => Integer::mul(&[numeral(coefficient), unknown]),
            })
            .collect();
        match summands.as_slice() {
            [] => Integer::from_i64(0),
            [only] => only.clone(),
            _ => Integer::add(&summands),
        }
    }

    pub fn term(&mut self, term: &Term) -> Integer {
        Integer::add(&[self.variable_part(term), numeral(term.constant())])
    }

    pub fn formula(&mut self, formula: &Formula) -> Bool {
        if let Some(known) = self.translated.get(formula) {
            return known.clone();
        }
        let mut each =
            |parts: &[Formula]| parts.iter().map(|part| self.formula(part)).collect::<Vec<_>>();
        let translated = match (formula.as_constant(), formula.shape()) {
            (Some(value), _) => Bool::from_bool(value),
            (_, Shape::All(parts)) => Bool::and(&each(parts)),
            (_, Shape::Any(parts)) => Bool::or(&each(parts)),
            (_, Shape::Not(inner)) => self.formula(inner).not(),
            (_, Shape::NonPositive(term)) => {
                self.variable_part(term).le(numeral(&-term.constant()))
            }
            (_, Shape::Zero(term)) => self.variable_part(term).eq(numeral(&-term.constant())),
        };
        self.translated.insert(formula.clone(), translated.clone());
        translated
    }
}
