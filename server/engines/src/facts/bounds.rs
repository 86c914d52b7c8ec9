//! What holds of an output on every path: its few values, or its bounds, with an error code apart.

use holds_logic::{Formula, Int, Satisfiability, Shape, Solver, Symbol, Term, affine_hull};

use super::cases::{Findings, Search};
use super::selection::{faces, is_natural, preference, relations};
use crate::budget::{
    MAX_BOUNDS_BESIDE_ERROR, MAX_LISTED_TERMS, MAX_LISTED_VALUES, MAX_RELATED_INPUTS,
};

/// The solver assumes the paths to the exit. What is listed first is shown for choice.
pub fn bounds(search: &Search, findings: &Findings, solver: &mut Solver) -> Vec<Formula> {
    let output = search.output;
    let on_paths = findings.cases.iter().map(|case| &case.conclusion).chain(&findings.leftovers);
    let on_paths: Vec<Formula> = on_paths.flatten().cloned().collect();
    let is_pointer = |symbol: &Symbol| search.vocabulary.is_pointer(*symbol);
    let mut related: Vec<Symbol> = Vec::new();
    for symbol in on_paths.iter().flat_map(Formula::symbols).chain(search.returned.guard.symbols())
    {
        if (search.is_input)(symbol)
            && is_pointer(&symbol) == is_pointer(&output)
            && !related.contains(&symbol)
        {
            related.push(symbol);
        }
    }
    related.truncate(MAX_RELATED_INPUTS);

    let mut guesses = Vec::new();
    if let Some(values) = values(output, solver).filter(|_| !is_pointer(&output)) {
        let is_run =
            values.len() > 2 && &values[values.len() - 1] - &values[0] < Int::from(values.len());
        let each =
            values.into_iter().map(|value| Formula::equal(&output.into(), &Term::int(value)));
        guesses.extend(if is_run { faces(&[output], solver) } else { vec![Formula::any(each)] });
    } else {
        let everywhere = hull(search, &related, solver);
        guesses.extend(everywhere.iter().cloned());
        let is_single = |literal: &&Formula| !matches!(literal.shape(), Shape::Not(_));
        guesses.extend(on_paths.iter().filter(is_single).cloned());
        guesses.push(Formula::zero(&output.into()).negated());
        guesses.sort_by_cached_key(preference);
        guesses.extend(apart_from_error(search, &related, &everywhere, solver));
        guesses.splice(0..0, alternatives(findings));
    }
    guesses
        .retain(|guess| guess.symbols().contains(&output) && is_natural(guess, search.vocabulary));
    guesses.dedup();
    let mut confirmed = solver.entailed(&guesses).into_iter();
    guesses.retain(|_| confirmed.next() == Some(true));
    guesses
}

/// All its values in order, if they are few.
fn values(output: Symbol, solver: &mut Solver) -> Option<Vec<Int>> {
    let (term, mut found) = ([Term::from(output)], Vec::<Int>::new());
    while found.len() <= MAX_LISTED_VALUES {
        let others = found.iter().map(|value| Formula::zero(&term[0].plus(-value)).negated());
        match solver.observe(&Formula::all(others), &term) {
            Satisfiability::Satisfiable(model) => found.push(model.value(&term[0])),
            Satisfiability::Unsatisfiable => {
                found.sort();
                return Some(found);
            }
            Satisfiability::Unknown => break,
        }
    }
    None
}

fn hull(search: &Search, related: &[Symbol], solver: &mut Solver) -> Vec<Formula> {
    let variables = [search.output].into_iter().chain(related.iter().copied()).chain(search.result);
    let dimensions: Vec<Term> = variables.map(Term::from).collect();
    let equations = affine_hull(solver, &dimensions);
    let mut found: Vec<Formula> =
        equations.iter().map(|form| Formula::zero(&form.at(&dimensions))).collect();
    found.extend(faces(&[search.output], solver));
    for input in related {
        found.extend(relations(&[search.output, *input], search.vocabulary, solver));
    }
    found
}

/// `\result == -1 || 0 <= \result < n`, where setting one value apart says more.
fn apart_from_error(
    search: &Search,
    related: &[Symbol],
    everywhere: &[Formula],
    solver: &mut Solver,
) -> Option<Formula> {
    let output = Term::from(search.output);
    let code = if search.vocabulary.is_pointer(search.output) {
        Formula::zero(&output)
    } else {
        everywhere.iter().find_map(|face| match face.shape() {
            Shape::NonPositive(term) => (&output + term)
                .as_constant()
                .filter(|least| **least < Int::ZERO)
                .map(|_| Formula::zero(term)),
            _ => None,
        })?
    };
    if related.is_empty() || solver.entails(&code.negated()).holds() {
        return None;
    }
    let mut rest = solver.assuming(&code.negated(), |solver| hull(search, related, solver));
    rest.retain(|face| {
        face.symbols().contains(&search.output) && is_natural(face, search.vocabulary)
    });
    if search.vocabulary.is_pointer(search.output) {
        rest.retain(|face| face.symbols().len() > 1);
    }
    rest.sort_by_cached_key(preference);
    rest.dedup();
    rest.truncate(MAX_BOUNDS_BESIDE_ERROR);
    rest.iter().any(|face| face.symbols().len() > 1).then(|| code.or(&Formula::all(rest)))
}

/// `\result == \null || \result == buffer`, where every path gives one of a few terms.
fn alternatives(findings: &Findings) -> Option<Formula> {
    let on_paths = findings.cases.iter().map(|case| &case.conclusion).chain(&findings.leftovers);
    let equation = |literals: &Vec<Formula>| {
        let equations = literals.iter().filter(|literal| matches!(literal.shape(), Shape::Zero(_)));
        equations.min_by_key(|literal| preference(literal)).cloned()
    };
    let any = Formula::any(on_paths.map(equation).collect::<Option<Vec<_>>>()?);
    // Neighbours such as `p`, `p + 1` and `p + 2` read better as bounds.
    let are_neighbours = |parts: &[Formula]| {
        parts.len() > 2 && parts.windows(2).all(|pair| pair[0].symbols() == pair[1].symbols())
    };
    let Shape::Any(parts) = any.shape() else { return None };
    (findings.exhausted && parts.len() <= MAX_LISTED_TERMS && !are_neighbours(parts)).then_some(any)
}
