//! Guesses at a loop's invariants, from what its summary says of the states at its head.

use std::collections::BTreeSet;

use holds_logic::{
    Congruence, Formula, Operator, Satisfiability, Shape, Solver, Substitution, Symbol, Term,
    affine_hull, congruence_hull,
};

use super::Vocabulary;
use super::products::polynomial_equations;
use super::selection::{faces, relations};
use super::slicing::path_taken;
use crate::Fact;
use crate::budget::{
    MAX_CONVEX_DIMENSIONS, MAX_GUESSED_PATHS, MAX_GUESSED_TESTS, MAX_RELATED_AT_HEAD,
};
use crate::model::Transition;

pub struct Head<'a> {
    /// From the entry, before the first iteration and after any number.
    pub arrival: &'a Transition,
    pub reached: &'a Transition,
    pub body: &'a Transition,
    /// What the loop writes.
    pub subjects: Vec<Symbol>,
    pub vocabulary: &'a Vocabulary,
    /// Some check is open, so what no reader wants may yet be of use.
    pub for_proof: bool,
}

/// `premise ==> claim`
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Guess {
    pub premise: Option<Formula>,
    pub claim: Formula,
    /// It serves proofs, and is not shown.
    pub is_hidden: bool,
}

impl Guess {
    pub fn meaning(&self) -> Formula {
        self.premise
            .as_ref()
            .map_or_else(|| self.claim.clone(), |premise| premise.implies(&self.claim))
    }
}

fn is_linear(claim: &Formula) -> bool {
    claim.walk().monomials.iter().all(|part| part.as_symbol().is_some())
}

impl Head<'_> {
    /// The other variables that the subjects may be related to: those that the loop reads, and those
    /// that share something with the subjects' first values.
    fn context(&self, is_live: impl Fn(Symbol) -> bool) -> Vec<Symbol> {
        let read = self.body.walk().symbols;
        let origins: BTreeSet<Symbol> = self
            .subjects
            .iter()
            .flat_map(|subject| self.arrival.value(*subject).symbols())
            .collect();
        let candidates = self
            .vocabulary
            .words
            .keys()
            .copied()
            .filter(|variable| !self.body.updates.contains_key(variable) && is_live(*variable));
        let mut context: Vec<Symbol> = candidates
            .filter(|variable| {
                read.contains(variable)
                    || !self.arrival.value(*variable).symbols().is_disjoint(&origins)
            })
            .collect();
        context.sort_by_key(|variable| {
            (!read.contains(variable), self.vocabulary.words[variable].rank)
        });
        // Of several that are equal, one is enough.
        let mut values = BTreeSet::new();
        context.retain(|variable| {
            values.insert(self.arrival.value(*variable)) || read.contains(variable)
        });
        context.truncate(MAX_CONVEX_DIMENSIONS);
        context
    }

    pub fn guesses(
        &self,
        is_live: impl Fn(Symbol) -> bool,
        known: &[Formula],
        solver: &mut Solver,
    ) -> BTreeSet<Guess> {
        let context = self.context(is_live);
        let variables: Vec<Symbol> = self.subjects.iter().chain(&context).copied().collect();
        let is_in_scope =
            |claim: &&Formula| claim.symbols().iter().all(|symbol| variables.contains(symbol));
        let (mut claims, mut hidden): (Vec<_>, Vec<_>) = known
            .iter()
            .filter(is_in_scope)
            .filter(|claim| is_linear(claim))
            .cloned()
            .partition(|claim| claim.symbols().len() == 1);
        claims.extend(polynomial_equations(self.reached, &variables));
        let from_tests = self.near_tests(&variables);
        let mut from_paths = Vec::new();
        solver.assuming(&self.reached.image(variables.iter().copied()), |solver| {
            let is_constant = |variable: &Symbol| {
                context.contains(variable) && self.arrival.value(*variable).as_constant().is_some()
            };
            let varying: Vec<Symbol> =
                variables.iter().copied().filter(|variable| !is_constant(variable)).collect();
            claims.extend(self.equations(&varying, solver));
            from_paths = self.on_paths(&varying, solver);
            for subject in &self.subjects {
                claims.extend(faces(&[*subject], solver));
                claims.extend(self.congruence(*subject, solver));
            }
            let related = &varying[..varying.len().min(MAX_RELATED_AT_HEAD)];
            claims.extend(relations(related, self.vocabulary, solver));
            if self.for_proof {
                hidden.extend(faces(related, solver));
            }
        });
        let mut guesses: BTreeSet<Guess> = BTreeSet::new();
        for claim in from_tests.into_iter().chain(from_paths) {
            let is_bound = matches!(claim.shape(), Shape::NonPositive(_));
            let is_hidden = is_bound && !self.is_own_test(&claim);
            if let Some(premise) = self.at_start(&claim, &context).filter(|_| is_bound) {
                guesses.insert(Guess { premise: Some(premise), claim: claim.clone(), is_hidden });
            }
            if is_hidden && claim.symbols().len() > 2 { &mut hidden } else { &mut claims }
                .push(claim);
        }
        hidden.retain(|claim| !claims.contains(claim));
        hidden.extend(claims.extract_if(.., |claim| self.goes_without_saying(claim)));
        for (claims, is_hidden) in [(claims, false), (hidden, true)] {
            guesses.extend(claims.into_iter().map(|claim| Guess {
                premise: None,
                claim,
                is_hidden,
            }));
        }
        guesses.retain(|guess| self.for_proof || !guess.is_hidden);
        guesses.retain(|guess| {
            guess.claim.symbols().iter().any(|symbol| self.subjects.contains(symbol))
        });
        guesses
    }

    /// Whether it is the linear bound that one of the loop's tests leaves after a step.
    fn is_own_test(&self, claim: &Formula) -> bool {
        let is_near = |test: &Formula| match (test.shape(), claim.literal_term()) {
            (Shape::NonPositive(own), Some(term)) => own.plus(-1) == *term,
            (Shape::Not(equation), Some(term)) => Formula::zero(term) == *equation,
            _ => false,
        };
        self.body.guard.conjuncts().iter().any(is_near) && is_linear(claim)
    }

    /// That a pointer which moves is not null, or that memory is still as it was on entry.
    fn goes_without_saying(&self, claim: &Formula) -> bool {
        let word = |symbol: &Symbol| self.vocabulary.words.get(symbol).map(|word| &word.fact);
        match (claim.shape(), Vec::from_iter(claim.symbols()).as_slice()) {
            (Shape::NonPositive(_), [only]) => self.vocabulary.is_pointer(*only),
            (Shape::Zero(_), [now, before]) => {
                *claim == Formula::equal(&(*now).into(), &(*before).into())
                    && word(now).map(|now| Fact::AtEntry(now.clone().into())).as_ref()
                        == word(before)
            }
            _ => false,
        }
    }

    /// The loop's own tests, and what they become one step later.
    fn near_tests(&self, variables: &[Symbol]) -> Vec<Formula> {
        let tests = self.body.guard.walk().comparisons;
        let tests = tests
            .iter()
            .filter(|test| test.symbols().iter().all(|symbol| variables.contains(symbol)));
        let sides = tests.filter_map(Formula::literal_term).flat_map(|term| [term.clone(), -term]);
        sides
            .take(MAX_GUESSED_TESTS)
            .flat_map(|term| [0, -1].map(|slack| Formula::non_positive(&term.plus(slack))))
            .collect()
    }

    fn equations(&self, variables: &[Symbol], solver: &mut Solver) -> Vec<Formula> {
        let dimensions: Vec<Term> = variables.iter().map(|variable| (*variable).into()).collect();
        let basis: Vec<Term> =
            affine_hull(solver, &dimensions).iter().map(|form| form.at(&dimensions)).collect();
        // A basis is seldom the simplest way to say it, so add the combinations that drop a variable.
        let mut equations = basis.clone();
        for (index, a) in basis.iter().enumerate() {
            for (b, (monomial, own)) in basis[..index]
                .iter()
                .flat_map(|b| a.summands().iter().map(move |summand| (b, summand)))
            {
                equations.extend(
                    b.coefficient(monomial).map(|theirs| &a.scaled(theirs) - &b.scaled(own)),
                );
            }
        }
        equations.iter().map(Formula::zero).collect()
    }

    /// What holds along some paths that have gone round, polynomial equations included.
    fn on_paths(&self, variables: &[Symbol], solver: &mut Solver) -> Vec<Formula> {
        let idle = self
            .subjects
            .iter()
            .map(|subject| Formula::equal(&(*subject).into(), &self.arrival.value(*subject)));
        let mut seen = Formula::all(idle);
        let mut literals = Vec::new();
        for _ in 0..MAX_GUESSED_PATHS {
            let Satisfiability::Satisfiable(model) = solver.satisfy(&seen.negated()) else { break };
            let Some(path) = path_taken(
                self.reached,
                variables,
                &|symbol| variables.contains(&symbol),
                &model,
                true,
            ) else {
                break;
            };
            seen = seen.or(&Formula::all(path.literals.iter().cloned()));
            literals.extend(path.literals.into_iter().filter(|literal| {
                matches!(literal.shape(), Shape::Zero(_) | Shape::NonPositive(_))
            }));
        }
        literals
    }

    fn congruence(&self, subject: Symbol, solver: &mut Solver) -> Option<Formula> {
        let subject = Term::from(subject);
        let Congruence { residue, modulus } = congruence_hull(solver, &subject)?;
        let remainder =
            |term: &Term| Term::apply(Operator::Remainder, term, &Term::int(modulus.clone()));
        Some(if solver.entails(&Formula::non_positive(&-&subject)).holds() {
            Formula::equal(&remainder(&subject), &Term::int(residue).modulo(&modulus))
        } else {
            Formula::zero(&remainder(&subject.plus(-residue)))
        })
    }

    /// That `claim` holds before the first iteration, said of variables that the loop leaves alone.
    fn at_start(&self, claim: &Formula, context: &[Symbol]) -> Option<Formula> {
        let name = |symbol: Symbol| {
            context
                .iter()
                .copied()
                .find(|variable| self.arrival.value(*variable).as_symbol() == Some(symbol))
        };
        let first_value = |subject: Symbol| {
            let value = self.arrival.value(subject);
            let known = value.symbols().into_iter().all(|symbol| name(symbol).is_some());
            known.then(|| Substitution::new(|symbol| name(symbol).map(Term::from)).term(&value))
        };
        let premise = Substitution::new(|symbol| {
            self.subjects.contains(&symbol).then(|| first_value(symbol))?
        })
        .formula(claim);
        let is_settled = premise.symbols().iter().all(|symbol| context.contains(symbol));
        (is_settled && premise.as_constant().is_none()).then_some(premise)
    }
}
