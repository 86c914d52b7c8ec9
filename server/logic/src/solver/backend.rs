//! Z3, told only linear formulas over named monomials, and on request what their products are.

use std::str::FromStr;

use rustc_hash::{FxHashMap, FxHashSet};
use z3::ast::{Bool, Int as Integer};
use z3::{Params, SatResult, StatisticsValue};

use super::{Model, Satisfiability, lemmas};
use crate::{Arithmetic, Atom, Compound, Formula, Int, Monomial, Operator, Shape, Term};

/// Z3 does not always honour its work limit in non-linear arithmetic.
const BACKSTOP_MILLISECONDS: u32 = 1500;

pub struct Backend {
    solver: z3::Solver,
    unknowns: FxHashMap<Monomial, Integer>,
    translated: FxHashMap<Formula, Bool>,
    /// The monomials whose lemmas are asserted, and the formulas whose monomials are among them.
    declared: Vec<Monomial>,
    is_declared: FxHashSet<Monomial>,
    covered: Vec<Formula>,
    is_covered: FxHashSet<Formula>,
    /// The lengths of `declared` and `covered` at each open scope.
    scopes: Vec<(usize, usize)>,
    limits: (u32, bool),
    work: u64,
}

fn numeral(value: &Int) -> Integer {
    match i64::try_from(value) {
        Ok(small) => Integer::from_i64(small),
        Err(_) if value.negative() => numeral(&-value).unary_minus(),
        Err(_) => Integer::from_str(&value.to_string()).expect("digits are a numeral"),
    }
}

fn value_of(numeral: &Integer) -> Option<Int> {
    numeral.as_i64().map(Int::from).or_else(|| {
        // Z3 prints a negative numeral as `(- 5)`.
        let digits: String =
            numeral.to_string().chars().filter(|c| *c == '-' || c.is_ascii_digit()).collect();
        digits.parse().ok()
    })
}

impl Backend {
    pub fn new() -> Self {
        let solver = z3::Solver::new();
        // An open scope makes Z3 choose its incremental engine from the start.
        solver.push();
        Self {
            solver,
            unknowns: FxHashMap::default(),
            translated: FxHashMap::default(),
            declared: Vec::new(),
            is_declared: FxHashSet::default(),
            covered: Vec::new(),
            is_covered: FxHashSet::default(),
            scopes: Vec::new(),
            limits: (0, false),
            work: 0,
        }
    }

    /// Z3's own count of the work done so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn push(&mut self) {
        self.solver.push();
        self.scopes.push((self.declared.len(), self.covered.len()));
    }

    pub fn pop(&mut self) {
        self.solver.pop(1);
        let (declared, covered) = self.scopes.pop().expect("a scope is open");
        for monomial in self.declared.drain(declared..) {
            self.is_declared.remove(&monomial);
        }
        for formula in self.covered.drain(covered..) {
            self.is_covered.remove(&formula);
        }
    }

    pub fn assert(&mut self, formula: &Formula) {
        self.cover(formula);
        let translated = self.formula(formula);
        self.solver.assert(translated);
    }

    pub fn declare(&mut self, term: &Term) {
        for monomial in term.monomials() {
            if self.is_declared.insert(monomial.clone()) {
                self.declared.push(monomial.clone());
                self.assert(&lemmas::bounds(&monomial.clone().into(), &monomial.range()));
                self.assert(&lemmas::lemma(monomial));
            }
        }
    }

    fn cover(&mut self, formula: &Formula) {
        if !self.is_covered.insert(formula.clone()) {
            return;
        }
        self.covered.push(formula.clone());
        match formula.shape() {
            Shape::NonPositive(term) | Shape::Zero(term) => self.declare(term),
            Shape::Not(inner) => self.cover(inner),
            Shape::All(parts) | Shape::Any(parts) => parts.iter().for_each(|part| self.cover(part)),
        }
    }

    /// Whether [`Self::assert_products`] might exclude the model.
    pub fn may_be_spurious(&self, model: &Model) -> bool {
        self.declared.iter().any(|monomial| {
            let own = model.of(monomial);
            match (lemmas::factorisation(monomial), monomial.as_atom().and_then(Atom::as_compound))
            {
                (Some((left, right)), _) => own != model.value(&left) * model.value(&right),
                (_, Some(Compound::Apply(operator @ Operator::PowerOfTwo, left, _))) => operator
                    .evaluate(&model.value(left), &Int::ZERO)
                    .is_some_and(|power| power != own),
                _ => false,
            }
        })
    }

    pub fn assert_products(&mut self) {
        for monomial in self.declared.clone() {
            self.assert(&lemmas::refinement(&monomial));
            if let Some((left, right)) = lemmas::factorisation(&monomial) {
                let product = Integer::mul(&[self.term(&left), self.term(&right)]);
                let definition = self.unknown(&monomial).eq(product);
                self.solver.assert(definition);
            }
        }
    }

    pub fn check(&mut self, work_limit: u32, non_linear: bool) -> Satisfiability {
        if self.limits != (work_limit, non_linear) {
            self.limits = (work_limit, non_linear);
            let mut parameters = Params::new();
            parameters.set_u32("rlimit", work_limit);
            parameters
                .set_u32("timeout", if non_linear { BACKSTOP_MILLISECONDS } else { u32::MAX });
            self.solver.set_params(&parameters);
        }
        let answer = self.solver.check();
        self.work = match self.solver.get_statistics().value("rlimit count") {
            Some(StatisticsValue::UInt(count)) => count.into(),
            Some(StatisticsValue::Double(count)) => count as u64,
            None => self.work,
        };
        match answer {
            SatResult::Unsat => Satisfiability::Unsatisfiable,
            SatResult::Sat => {
                self.model().map_or(Satisfiability::Unknown, Satisfiability::Satisfiable)
            }
            SatResult::Unknown => Satisfiability::Unknown,
        }
    }

    fn model(&self) -> Option<Model> {
        let found = self.solver.get_model()?;
        let values = self
            .declared
            .iter()
            .filter_map(|monomial| Some((monomial, self.unknowns.get(monomial)?)));
        let values = values.map(|(monomial, unknown)| {
            Some((monomial.clone(), value_of(&found.eval(unknown, true)?)?))
        });
        Some(Model { values: values.collect::<Option<_>>()? })
    }

    fn unknown(&mut self, monomial: &Monomial) -> Integer {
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

    fn term(&mut self, term: &Term) -> Integer {
        Integer::add(&[self.variable_part(term), numeral(term.constant())])
    }

    fn formula(&mut self, formula: &Formula) -> Bool {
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
