//! Which true facts are worth showing.

use holds_logic::{
    Arithmetic, Atom, Compound, Constraint, Formula, Int, Monomial, Operator, Satisfiability,
    Shape, Solver, Symbol, Term, convex_hull,
};

use super::Vocabulary;
use crate::budget::{
    MAX_EQUATION_SUMMANDS, MAX_INEQUALITY_SUMMANDS, MAX_SHOWN_FACTOR, MAX_SHOWN_STRIDE,
    MIN_FACE_EXTENT, MIN_SCALED_FACE_EXTENT,
};

/// Whether a constant is there because of the width of a type.
pub fn mentions_type_limit(formula: &Formula) -> bool {
    let near_limit = |number: &Int| {
        let magnitude = number.magnitude();
        magnitude.bits() > 32
            || [31usize, 32].iter().any(|bits| (&magnitude - (Int::ONE << *bits)).bits() <= 16)
            || magnitude == Int::from(u16::MAX)
    };
    formula
        .walk()
        .comparisons
        .iter()
        .filter_map(Formula::literal_term)
        .any(|term| near_limit(term.constant()))
}

/// Hulls have many faces that mean nothing to a reader, such as `3*x + 7*y <= 41`.
pub fn is_natural(formula: &Formula, vocabulary: &Vocabulary) -> bool {
    let is_plain = |literal: &Formula| match literal.shape() {
        Shape::NonPositive(term) => !mentions_type_limit(literal) && is_tidy(term, vocabulary),
        _ => literal.literal_term().is_some_and(|it| it.summands().len() <= MAX_EQUATION_SUMMANDS),
    };
    formula.walk().comparisons.iter().all(is_plain) && vocabulary.can_phrase(formula)
}

/// Whether an inequality has few summands, at most one small scale, and no wrap of a wide type.
fn is_tidy(term: &Term, vocabulary: &Vocabulary) -> bool {
    let has_pointer = term.symbols().into_iter().any(|symbol| vocabulary.is_pointer(symbol));
    let largest = Int::from(if has_pointer { MAX_SHOWN_STRIDE } else { MAX_SHOWN_FACTOR });
    let mut scales =
        term.summands().iter().map(|(_, own)| own.magnitude()).filter(|it| !it.is_one());
    let is_wide_wrap = |atom: &Atom| match atom.as_compound() {
        Some(Compound::Apply(Operator::Modulo, _, by)) => by.constant().bits() > 32,
        _ => false,
    };
    term.summands().len() <= MAX_INEQUALITY_SUMMANDS
        && scales.next().is_none_or(|first| first <= largest && scales.all(|own| own == first))
        && !term.monomials().any(|monomial| monomial.factors().iter().any(is_wide_wrap))
        && !term.monomials().any(scales_its_exponent)
}

/// As `i*(1 << (n - i))` does. A counter's step is then only restated as a ratio.
fn scales_its_exponent(monomial: &Monomial) -> bool {
    let has_factor = |symbol| monomial.factors().contains(&Atom::Symbol(symbol));
    monomial.factors().iter().any(|atom| match atom.as_compound() {
        Some(Compound::Apply(Operator::Power, exponent, _)) => {
            exponent.symbols().into_iter().any(has_factor)
        }
        _ => false,
    })
}

/// Lower is better: equations first, then short bounds, then anything conditional.
pub fn preference(formula: &Formula) -> impl Ord + use<> {
    let kind = match formula.shape() {
        Shape::Zero(_) => 0,
        Shape::NonPositive(_) => 1,
        _ => 2,
    };
    let weight = |term: &Term| term.summands().iter().map(|(_, own)| own.bits()).sum::<usize>();
    let size: usize =
        formula.walk().comparisons.iter().filter_map(Formula::literal_term).map(weight).sum();
    (kind, formula.walk().size() + size, formula.symbols())
}

/// Drops each item that the others and the types imply, starting from the last.
pub fn drop_implied<T>(
    items: &mut Vec<T>,
    meaning: impl Fn(&T) -> Formula,
    vocabulary: &Vocabulary,
    solver: &mut Solver,
) {
    let mut meanings: Vec<Formula> = items.iter().map(meaning).collect();
    solver.assuming(&vocabulary.types(&meanings), |solver| {
        for index in (0..items.len()).rev() {
            let claim = meanings.remove(index);
            if solver
                .entails_exactly(&Formula::all(meanings.iter().cloned()).implies(&claim))
                .holds()
            {
                items.remove(index);
            } else {
                meanings.insert(index, claim);
            }
        }
    });
}

/// The faces of the convex hull of some variables under the solver's assumptions.
pub fn faces(variables: &[Symbol], solver: &mut Solver) -> Vec<Formula> {
    let dimensions: Vec<Term> = variables.iter().map(|variable| (*variable).into()).collect();
    let hull = convex_hull(solver, &dimensions);
    hull.iter()
        .map(|constraint: &Constraint| constraint.at(&dimensions))
        .filter(|face| face.as_constant().is_none())
        .collect()
}

/// The faces that relate variables, without those that only cut a corner off their own bounds.
pub fn relations(
    variables: &[Symbol],
    vocabulary: &Vocabulary,
    solver: &mut Solver,
) -> Vec<Formula> {
    solver.focused(&variables.iter().copied().collect(), |solver| {
        let mut found = faces(variables, solver);
        found.retain(|face| match face.shape() {
            _ if face.symbols().len() < 2 || !is_natural(face, vocabulary) => false,
            Shape::NonPositive(term) => is_telling(term, vocabulary, solver),
            _ => true,
        });
        found
    })
}

fn is_telling(face: &Term, vocabulary: &Vocabulary, solver: &mut Solver) -> bool {
    let touches = Formula::zero(face);
    let Satisfiability::Satisfiable(model) = solver.satisfy(&touches) else { return false };
    let is_unit = face.summands().iter().all(|(_, own)| own.magnitude().is_one());
    let extent = Int::from(if is_unit { MIN_FACE_EXTENT } else { MIN_SCALED_FACE_EXTENT });
    let is_far = face.monomials().map(|monomial| {
        let at = model.of(monomial);
        Formula::within(
            &monomial.clone().into(),
            &holds_logic::Range::new(&at - &extent + 1, &at + &extent - 1),
        )
        .negated()
    });
    // A pointer that is either null or another one is not thereby below it.
    let pointers = face.symbols().into_iter().filter(|symbol| vocabulary.is_pointer(*symbol));
    let is_apart =
        Formula::all(pointers.map(|pointer| Formula::less(&Term::zero(), &pointer.into())));
    [touches.and(&Formula::all(is_far)), is_apart.and(&touches.negated())]
        .iter()
        .all(|query| matches!(solver.satisfy(query), Satisfiability::Satisfiable(_)))
}

#[test]
fn a_power_may_scale_any_variable_but_those_of_its_exponent() {
    let variable = |index| Term::from(Symbol::variable(index, holds_logic::Domain::Integer));
    let (i, n) = (variable(0), variable(1));
    let is_odd = |exponent: &Term| {
        (&i * &Term::power(&2.into(), exponent)).monomials().any(scales_its_exponent)
    };
    assert!(is_odd(&(&n - &i)) && !is_odd(&n));
}
