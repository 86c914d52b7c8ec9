//! Which true facts are worth showing.

use holds_logic::{Arithmetic, Constraint, Formula, Int, Shape, Solver, Symbol, Term, convex_hull};

use super::Vocabulary;

/// Whether a constant is there because of the width of a type.
pub fn mentions_type_limit(formula: &Formula) -> bool {
    let near_limit = |number: &Int| {
        let magnitude = number.magnitude();
        magnitude.bits() > 32
            || [31usize, 32].iter().any(|bits| (&magnitude - (Int::ONE << *bits)).bits() <= 16)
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
    let is_pointer =
        |symbol: Symbol| vocabulary.words.get(&symbol).is_some_and(|word| word.ty.is_pointer());
    let plain = |literal: &Formula| match literal.shape() {
        Shape::NonPositive(term) => {
            let scaled =
                term.summands().iter().filter(|(_, own)| !own.magnitude().is_one()).count();
            let small = term.summands().iter().all(|(_, own)| own.magnitude() <= Int::from(4));
            let is_tidy = scaled == 0 || scaled == 1 && (small || term.constant().is_zero());
            !mentions_type_limit(literal)
                && term.summands().len() <= 4
                && (is_tidy || term.symbols().into_iter().any(is_pointer))
        }
        _ => literal.literal_term().is_some_and(|term| term.summands().len() <= 6),
    };
    formula.walk().comparisons.iter().all(plain) && vocabulary.can_phrase(formula)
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
