//! Which true facts are worth showing.

use holds_logic::{
    Arithmetic, Compound, Constraint, Formula, Int, Operator, Satisfiability, Shape, Solver,
    Symbol, Term, convex_hull,
};

use super::Vocabulary;

const MAX_FACTOR: u32 = 16;
const MAX_STRIDE: u32 = 4096;
/// How long a face must be to be more than the meeting of two corners, and how long if it is scaled.
const MIN_EXTENT: u32 = 4;
const MIN_SCALED_EXTENT: u32 = 40;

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
    let plain = |literal: &Formula| match literal.shape() {
        Shape::NonPositive(term) => {
            let largest = if term.symbols().into_iter().any(|symbol| vocabulary.is_pointer(symbol))
            {
                MAX_STRIDE
            } else {
                MAX_FACTOR
            };
            let mut scaled =
                term.summands().iter().map(|(_, own)| own.magnitude()).filter(|own| !own.is_one());
            let is_tidy = scaled
                .next()
                .is_none_or(|first| first <= Int::from(largest) && scaled.all(|own| own == first));
            let is_flat = term.monomials().all(|monomial| monomial.factors().iter().all(|atom| {
                !matches!(atom.as_compound(), Some(Compound::Apply(Operator::Modulo, _, by)) if by.constant().bits() > 32)
            }));
            !mentions_type_limit(literal) && term.summands().len() <= 4 && is_tidy && is_flat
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
    let extent = Int::from(if is_unit { MIN_EXTENT } else { MIN_SCALED_EXTENT });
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
