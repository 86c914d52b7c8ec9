//! Transition formulas: relations between the states before and after some paths.

use std::collections::{BTreeMap, BTreeSet};

use holds_logic::{Arithmetic, Formula, Shape, Substitution, Symbol, Symbols, Term, Walk};

/// Variables stand for their values before; fresh symbols are existentially quantified.
#[derive(Clone, Debug)]
pub struct Transition {
    pub guard: Formula,
    /// The value after, for each variable that may change.
    pub updates: BTreeMap<Symbol, Term>,
}

impl Transition {
    pub fn assume(guard: Formula) -> Self {
        Self { guard, updates: BTreeMap::new() }
    }

    pub fn identity() -> Self {
        Self::assume(Formula::constant(true))
    }

    pub fn impossible() -> Self {
        Self::assume(Formula::constant(false))
    }

    /// Gives the variables any values.
    pub fn havoc(variables: impl IntoIterator<Item = Symbol>, symbols: &mut Symbols) -> Self {
        let updates = variables
            .into_iter()
            .map(|variable| (variable, symbols.fresh(variable.domain()).into()));
        Self { guard: Formula::constant(true), updates: updates.collect() }
    }

    pub fn value(&self, variable: Symbol) -> Term {
        self.updates.get(&variable).cloned().unwrap_or_else(|| variable.into())
    }

    /// Turns what is said of the state after into what is said of the state before.
    /// Its fresh symbols are renamed, to keep them apart from this transition's.
    pub fn afterwards<'a>(&'a self, symbols: &'a mut Symbols) -> Substitution<'a> {
        Substitution::new(move |symbol| {
            if symbol.is_fresh() {
                Some(symbols.fresh(symbol.domain()).into())
            } else {
                self.updates.get(&symbol).cloned()
            }
        })
    }

    /// What `claim`, which has no fresh symbols, says of the state after.
    pub fn after(&self, claim: &Formula) -> Formula {
        Substitution::new(|symbol| self.updates.get(&symbol).cloned()).formula(claim)
    }

    /// Like [`Self::after`], for a term.
    pub fn term_after(&self, term: &Term) -> Term {
        Substitution::new(|symbol| self.updates.get(&symbol).cloned()).term(term)
    }

    fn substituted(&self, mut substitution: Substitution) -> Self {
        let updates = self
            .updates
            .iter()
            .map(|(variable, value)| (*variable, substitution.term(value)))
            .collect();
        Self { guard: substitution.formula(&self.guard), updates }
    }

    /// Its part on which a test of the state before is true.
    pub fn given(&self, test: &Formula) -> Self {
        let known = self.substituted(Substitution::new(|_| None).knowing(test));
        Self { guard: known.guard.and(test), ..known }
    }

    /// With fresh symbols for the values before of the `hidden` variables.
    pub fn hiding(&self, hidden: impl Fn(Symbol) -> bool, symbols: &mut Symbols) -> Self {
        self.substituted(Substitution::new(|symbol| {
            (!symbol.is_fresh() && hidden(symbol)).then(|| symbols.fresh(symbol.domain()).into())
        }))
    }

    /// The same relation, without those of the `wanted` fresh symbols that an equation defines.
    pub fn solved_for(mut self, wanted: impl Fn(Symbol) -> bool) -> Self {
        let definition = |equation: &Formula| {
            let Shape::Zero(zero) = equation.shape() else { return None };
            zero.summands().iter().rev().find_map(|(monomial, own)| {
                let symbol = monomial
                    .as_symbol()
                    .filter(|symbol| wanted(*symbol) && own.magnitude().is_one())?;
                let value = &Term::from(symbol) - &zero.scaled(own);
                (!value.symbols().contains(&symbol)).then_some((symbol, value))
            })
        };
        while let Some((symbol, value)) = self
            .guard
            .conjuncts()
            .iter()
            .filter_map(definition)
            .min_by_key(|(_, value)| value.degree())
        {
            self = self.substituted(Substitution::of(symbol, &value));
            self.guard = self.guard.and(&Formula::within(&value, &symbol.domain().range()));
        }
        self
    }

    pub fn then(&self, next: &Self, symbols: &mut Symbols) -> Self {
        let mut afterwards = self.afterwards(symbols);
        let guard = self.guard.and(&afterwards.formula(&next.guard));
        if guard.is_false() {
            return Self::impossible();
        }
        let mut updates = self.updates.clone();
        for (variable, term) in &next.updates {
            match afterwards.term(term) {
                value if value.as_symbol() == Some(*variable) => updates.remove(variable),
                value => updates.insert(*variable, value),
            };
        }
        Self { guard, updates }
    }

    /// The union, on the variables that `matters` accepts. It adds a symbol only where they differ.
    pub fn join(
        options: &[&Self],
        matters: impl Fn(Symbol) -> bool,
        symbols: &mut Symbols,
    ) -> Self {
        let options: Vec<&Self> =
            options.iter().copied().filter(|option| !option.guard.is_false()).collect();
        let Some((first, others)) = options.split_first() else { return Self::impossible() };
        let shared = |part: &Formula| {
            others.iter().all(|other| other.guard.conjuncts().binary_search(part).is_ok())
        };
        let common: Vec<Formula> =
            first.guard.conjuncts().iter().filter(|part| shared(part)).cloned().collect();
        let mut branches: Vec<Vec<Formula>> = (options.iter())
            .map(|option| {
                option
                    .guard
                    .conjuncts()
                    .iter()
                    .filter(|part| common.binary_search(part).is_err())
                    .cloned()
                    .collect()
            })
            .collect();
        let changed: BTreeSet<Symbol> =
            options.iter().flat_map(|option| option.updates.keys().copied()).collect();
        let mut updates = BTreeMap::new();
        for variable in changed.into_iter().filter(|variable| matters(*variable)) {
            let mut value = first.value(variable);
            if others.iter().any(|other| other.value(variable) != value) {
                value = symbols.fresh(variable.domain()).into();
                for (branch, option) in branches.iter_mut().zip(&options) {
                    branch.push(Formula::equal(&value, &option.value(variable)));
                }
            }
            updates.insert(variable, value);
        }
        let choice = Formula::any(branches.into_iter().map(Formula::all));
        Self { guard: Formula::all(common.into_iter().chain([choice])), updates }
    }

    /// The states after, with each of `variables` standing for its value there.
    /// The transition must not read those of them that it changes.
    pub fn image(&self, variables: impl IntoIterator<Item = Symbol>) -> Formula {
        let values = variables
            .into_iter()
            .map(|variable| Formula::equal(&variable.into(), &self.value(variable)));
        Formula::all(values.chain([self.guard.clone()]))
    }

    pub fn walk(&self) -> Walk {
        let mut walk = self.guard.walk();
        self.updates.values().for_each(|term| walk.term(term));
        walk
    }
}
