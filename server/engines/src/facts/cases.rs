//! An output's value by cases: follow one path, solve it for the output, widen the path's condition
//! as far as the solver allows, and repeat outside that condition.

use holds_logic::{
    Atom, Compound, Cube, Formula, Model, Operator, Satisfiability, Shape, Solver, Symbol, Term,
};

use super::Vocabulary;
use super::selection::{is_natural, mentions_type_limit, preference};
use super::slicing::path_taken;
use crate::budget::{MAX_CASES, MAX_CONDITION_LITERALS, MAX_PATH_CONDITIONS};
use crate::model::Transition;

#[derive(Clone, Debug, PartialEq)]
pub struct Case {
    pub condition: Vec<Formula>,
    pub conclusion: Vec<Formula>,
}

impl Case {
    /// Whether its conclusion leaves the output one value.
    pub fn gives(&self, output: Symbol) -> bool {
        let mut monomials =
            self.conclusion.iter().filter_map(Formula::literal_term).flat_map(Term::monomials);
        monomials.all(|it| it.as_symbol().is_some() || !it.symbols().contains(&output))
    }

    pub fn meaning(&self) -> Formula {
        Formula::all(self.condition.iter().cloned())
            .implies(&Formula::all(self.conclusion.iter().cloned()))
    }
}

/// The solver assumes the image of `returned`.
pub struct Search<'a> {
    pub returned: &'a Transition,
    pub output: Symbol,
    /// The result, if it is another output. Its value can serve as a condition.
    pub result: Option<Symbol>,
    pub is_input: &'a dyn Fn(Symbol) -> bool,
    pub vocabulary: &'a Vocabulary,
}

#[derive(Default)]
pub struct Findings {
    pub cases: Vec<Case>,
    /// Whether the cases give the output on every path.
    pub complete: bool,
    /// What each path that no case covers says of the output.
    pub leftovers: Vec<Vec<Formula>>,
    /// Whether every path is under a case or a leftover.
    pub exhausted: bool,
}

impl Search<'_> {
    pub fn run(&self, solver: &mut Solver) -> Findings {
        let mut findings = Findings::default();
        let mut covered = Formula::constant(false);
        for _ in 0..=MAX_CASES {
            let model = match solver.satisfy(&covered.negated()) {
                Satisfiability::Satisfiable(model) => model,
                Satisfiability::Unsatisfiable => {
                    (findings.exhausted, findings.complete) = (true, findings.leftovers.is_empty());
                    break;
                }
                Satisfiability::Unknown => break,
            };
            let Some(path) = self.path(&model, true) else { break };
            let region = match self.best_case(&path, &model, solver) {
                Some(case) => {
                    findings.cases.push(case);
                    findings.cases.last().map(|case| case.condition.clone())
                }
                None => {
                    let is_said = |literal: &&Formula| {
                        literal.symbols().contains(&self.output)
                            && is_natural(literal, self.vocabulary)
                    };
                    findings
                        .leftovers
                        .push(path.literals.iter().filter(is_said).cloned().collect());
                    findings.leftovers.last().cloned()
                }
            };
            let region = Formula::all(region.into_iter().flatten());
            if covered.or(&region) == covered {
                break;
            }
            covered = covered.or(&region);
        }
        findings
    }

    fn path(&self, model: &Model, unwrap: bool) -> Option<Cube> {
        path_taken(
            self.returned,
            &[self.output],
            &|symbol| symbol == self.output || (self.is_input)(symbol),
            model,
            unwrap,
        )
    }

    /// The case of the model's path. If that gives none, or one about a type's limits, the path is
    /// tried with its wraps left in, and then with the output fixed at its value.
    fn best_case(&self, path: &Cube, model: &Model, solver: &mut Solver) -> Option<Case> {
        let mut case = self.case_of(path, model, solver);
        if case.as_ref().is_none_or(|case| case.condition.iter().any(mentions_type_limit)) {
            let wrapping = self.path(model, false).filter(|other| other.literals != path.literals);
            case = wrapping.and_then(|path| self.case_of(&path, model, solver)).or(case);
        }
        let is_residue = |literal: &Formula| {
            let mut monomials = literal.literal_term().into_iter().flat_map(Term::monomials);
            monomials.any(|it| {
                let compound = it.as_atom().and_then(Atom::as_compound);
                matches!(compound, Some(Compound::Apply(Operator::Modulo, ..)))
                    && it.symbols().contains(&self.output)
            })
        };
        if case.is_none() && path.literals.iter().any(is_residue) {
            let value = Term::int(model.of(&self.output.into()));
            let fixed = Formula::equal(&self.output.into(), &value);
            let path = Cube::new(path.literals.iter().cloned().chain([fixed]));
            case = self.case_of(&path, model, solver);
        }
        case
    }

    fn case_of(&self, path: &Cube, model: &Model, solver: &mut Solver) -> Option<Case> {
        let (about, mut condition): (Vec<Formula>, Vec<Formula>) = path
            .literals
            .iter()
            .filter(|literal| self.vocabulary.can_phrase(literal))
            .cloned()
            .partition(|literal| literal.symbols().contains(&self.output));
        let gives_output = |literal: &&Formula| match literal.shape() {
            Shape::Zero(term) => term.coefficient(&self.output.into()).is_some(),
            _ => false,
        };
        let conclusion =
            about.iter().filter(gives_output).min_by_key(|equation| preference(equation))?.clone();
        // What else the path says of the output is, by the equation, a condition on the inputs.
        let rest = Cube::new(about).projected(&|symbol| symbol != self.output);
        condition.extend(
            rest.literals.into_iter().filter(|literal| self.vocabulary.can_phrase(literal)),
        );
        condition.sort_by_cached_key(|literal| {
            (mentions_type_limit(literal), literal.walk().size(), preference(literal))
        });
        condition.dedup();
        condition.truncate(MAX_PATH_CONDITIONS);

        let mut holds_under = |condition: &[Formula]| {
            solver
                .entails_exactly(&Formula::all(condition.iter().cloned()).implies(&conclusion))
                .holds()
        };
        let linear = Vec::from_iter(
            condition
                .iter()
                .filter(|literal| literal.literal_term().is_none_or(|term| term.degree() < 2))
                .cloned(),
        );
        if linear.len() < condition.len() && holds_under(&linear) {
            condition = linear;
        } else if !holds_under(&condition) {
            let result = Term::from(self.result?);
            let returned = Formula::equal(&result, &Term::int(model.value(&result)));
            condition
                .insert(0, Some(returned).filter(|returned| self.vocabulary.can_phrase(returned))?);
            if !holds_under(&condition) {
                return None;
            }
        }
        let condition = self.widened(condition, holds_under);
        (condition.len() <= MAX_CONDITION_LITERALS)
            .then(|| Case { condition, conclusion: vec![conclusion] })
    }

    /// Drops or weakens each literal, from the last, where the conclusion still holds.
    fn widened(
        &self,
        mut condition: Vec<Formula>,
        mut holds_under: impl FnMut(&[Formula]) -> bool,
    ) -> Vec<Formula> {
        for index in (0..condition.len()).rev() {
            let literal = condition.remove(index);
            if holds_under(&condition) {
                continue;
            }
            condition.insert(index, literal.clone());
            let is_input = |weaker: &Formula| weaker.symbols().into_iter().all(self.is_input);
            for weaker in weakenings(&literal)
                .into_iter()
                .filter(|weaker| is_input(weaker) && self.vocabulary.can_phrase(weaker))
            {
                let stronger = std::mem::replace(&mut condition[index], weaker);
                if holds_under(&condition) {
                    break;
                }
                condition[index] = stronger;
            }
        }
        condition
    }
}

fn weakenings(literal: &Formula) -> Vec<Formula> {
    match literal.shape() {
        // `n > 0` may become `n >= 0` or `n != 0`, but `c > 47` stays.
        Shape::NonPositive(term) if term.constant().is_one() => {
            vec![Formula::non_positive(&term.plus(-1)), Formula::zero(&term.plus(-1)).negated()]
        }
        Shape::NonPositive(term) => vec![Formula::zero(&term.plus(-1)).negated()],
        Shape::Zero(term) if !term.range().is_natural() && !(-term).range().is_natural() => {
            vec![Formula::non_positive(term), Formula::non_positive(&-term)]
        }
        _ => Vec::new(),
    }
}
