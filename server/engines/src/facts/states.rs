//! An abstract state as a few facts, chosen without the SMT solver.

use holds_logic::{Formula, Operator, Symbol, Term};

use super::Vocabulary;
use super::comparison::add_chained;
use super::selection::is_natural;
use crate::Fact;
use crate::budget::{MAX_LINE_WIDTH, MAX_STATE_FACTS};
use crate::fixpoint::{Constraint, Domain, Product};

/// What the state says that mentions a subject, beyond what the types and the other variables do.
pub fn describe(
    state: &Product,
    is_subject: impl Fn(Symbol) -> bool,
    vocabulary: &Vocabulary,
) -> Vec<Fact> {
    let mut state = state.clone();
    state.retain(|symbol| vocabulary.has(symbol));
    let formula = |constraint: &Constraint| match constraint {
        // C's `%` has the sign of its dividend.
        Constraint::Multiple(form, modulus) => {
            let variable = form.plus(-form.constant);
            let is_natural = state.lower(&variable).is_some_and(|least| least >= 0);
            let (dividend, rest) = if is_natural {
                (variable, (-form.constant).rem_euclid(*modulus))
            } else {
                (form.clone(), 0)
            };
            Formula::equal(
                &Term::apply(Operator::Remainder, &dividend.term(), &Term::int(*modulus)),
                &Term::int(rest),
            )
        }
        _ => constraint.formula(),
    };
    let is_idle = |constraint: &Constraint| match constraint {
        // Any two values are congruent modulo their difference.
        Constraint::Multiple(form, modulus) => state
            .upper(form)
            .zip(state.lower(form))
            .is_some_and(|(most, least)| most - least <= *modulus),
        Constraint::NonPositive(form) => {
            let capacity = |atom: &holds_logic::Atom| {
                holds_logic::Monomial::from(atom.clone())
                    .as_symbol()
                    .map(|symbol| vocabulary.words[&symbol].capacity.clone())
            };
            form.term()
                .range_given(&mut |atom| capacity(atom).unwrap_or_else(|| atom.range()))
                .at_most(&0.into())
        }
        _ => false,
    };
    // Where the type does not imply it, a bound of 65535 comes from a mask or a cast.
    let is_short_range = |constraint: &Constraint| {
        matches!(constraint, Constraint::NonPositive(form)
            if form.summands.len() == 1 && form.constant.abs() == u16::MAX.into())
    };
    let shown = state.essentials(|constraint| {
        constraint.symbols().any(&is_subject)
            && !is_idle(constraint)
            && !constraint.symbols().all(|symbol| vocabulary.words[&symbol].is_address)
            && (is_short_range(constraint) || is_natural(&formula(constraint), vocabulary))
    });
    let mut facts = Vec::new();
    for fact in shown.iter().filter_map(|constraint| vocabulary.phrase(&formula(constraint))) {
        add_chained(&mut facts, fact);
    }
    facts.retain(|fact| fact.width() <= MAX_LINE_WIDTH);
    facts.truncate(MAX_STATE_FACTS);
    facts
}
