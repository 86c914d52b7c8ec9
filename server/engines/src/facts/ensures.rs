//! Postconditions: each output by cases where it has them, and else its bounds.

use holds_logic::{Compound, Formula, Operator, Slicer, Solver, Substitution, Symbol, Term};

use super::Vocabulary;
use super::bounds::bounds;
use super::cases::{Case, Search};
use super::lines::lines;
use super::selection::drop_implied;
use crate::Fact;
use crate::budget::{DESCRIBED_FORMULA, DESCRIPTION_WORK, MAX_OUTPUTS_SHOWN, MAX_UNSLICED_FORMULA};
use crate::model::{Model, Transition};

pub struct Postconditions {
    pub facts: Vec<Fact>,
    /// Over the inputs and the outputs' variables.
    pub meaning: Formula,
    pub is_exact: bool,
}

pub fn ensures(
    model: &Model,
    returned: &Transition,
    vocabulary: &Vocabulary,
    solver: &mut Solver,
) -> Postconditions {
    let outputs = model.outputs.iter().filter(|output| {
        vocabulary.has(output.variable) && returned.updates.contains_key(&output.variable)
    });
    let outputs: Vec<_> = outputs.take(MAX_OUTPUTS_SHOWN).collect();
    let result = outputs.first().filter(|output| output.is_result).map(|output| output.variable);
    let is_input =
        |symbol: Symbol| vocabulary.has(symbol) && model.variable(symbol).input.is_some();
    let is_large = !outputs.is_empty() && returned.guard.walk().size() > MAX_UNSLICED_FORMULA;
    let slicer = is_large.then(|| Slicer::new(returned.guard.clone()));
    let mut cases: Vec<Case> = Vec::new();
    let mut is_exact = !outputs.is_empty()
        && outputs.len() == model.outputs.len()
        && model.effects.regions.is_empty();
    for output in outputs {
        let (variable, value) = (output.variable, returned.value(output.variable));
        let sliced = slicer.as_ref().map(|slicer| Transition {
            guard: slicer.around(&value.symbols(), DESCRIBED_FORMULA),
            updates: [(variable, value)].into(),
        });
        let result = result.filter(|result| *result != variable && !is_large);
        let returned = sliced.as_ref().unwrap_or(returned);
        let search = Search { returned, output: variable, result, is_input: &is_input, vocabulary };
        let image = returned.image([variable].into_iter().chain(result));
        let before = model.variables.iter().filter(|input| is_input(input.symbol)).find(|input| {
            matches!(&input.input, Some(holds_ir::Expr::Load(access)) if **access == output.access)
        });
        let unchanged =
            before.map(|before| Formula::equal(&variable.into(), &before.symbol.into()));
        solver.assuming(&image.and(&model.typed_inputs(&image.symbols())), |solver| {
            let (found, is_complete) =
                solver.rationed(DESCRIPTION_WORK, |solver| describe(&search, unchanged, solver));
            is_exact &= is_complete;
            cases.extend(found.into_iter().map(|case| with_c_division(case, solver)));
        });
    }
    let required =
        returned.guard.conjuncts().iter().filter(|part| {
            part.literal_term().is_some() && part.symbols().into_iter().all(is_input)
        });
    solver.renew(DESCRIPTION_WORK);
    solver.assuming(&Formula::all(required.cloned()), |solver| {
        drop_implied(&mut cases, Case::meaning, vocabulary, solver)
    });
    let meaning = Formula::all(cases.iter().map(Case::meaning));
    let (facts, is_whole) = lines(cases, vocabulary);
    Postconditions { facts, meaning, is_exact: is_exact && is_whole }
}

fn unconditional(conclusion: Formula) -> Case {
    Case { condition: Vec::new(), conclusion: vec![conclusion] }
}

/// Also says whether the cases give the output from the inputs alone.
fn describe(search: &Search, unchanged: Option<Formula>, solver: &mut Solver) -> (Vec<Case>, bool) {
    let value = search.returned.value(search.output);
    let direct = Formula::equal(&search.output.into(), &value);
    if value.symbols().into_iter().all(search.is_input) && search.vocabulary.can_phrase(&direct) {
        return (vec![unconditional(direct)], true);
    }
    if value.as_symbol().is_some_and(|symbol| !search.returned.guard.symbols().contains(&symbol)) {
        return (Vec::new(), false);
    }
    let mut findings = search.run(solver);
    findings.cases.sort_by_cached_key(|case| {
        (case.condition.len(), std::cmp::Reverse(case.conclusion[0].walk().size()))
    });
    let is_unchanged =
        |case: &Case| !case.condition.is_empty() && case.conclusion.first() == unchanged.as_ref();
    // That an early return changes nothing is worth a line only as one half of the whole story.
    if !findings.complete || findings.cases.iter().filter(|case| is_unchanged(case)).count() > 1 {
        let bounds = bounds(search, &findings, solver);
        findings.cases.retain(|case| !is_unchanged(case));
        findings.cases.splice(0..0, bounds.into_iter().map(unconditional));
        return (findings.cases, false);
    }
    let is_determined = findings.cases.iter().all(|case| case.gives(search.output));
    (findings.cases, is_determined)
}

/// The case with `/` and `%` in place of shifts and masks, where that means the same.
fn with_c_division(case: Case, solver: &mut Solver) -> Case {
    let mut truncating = Substitution::new(|_| None).rewriting(|compound| match compound {
        Compound::Apply(Operator::FloorDivide, left, right) => {
            Some(Term::apply(Operator::Divide, left, right))
        }
        _ => None,
    });
    let mut each = |parts: &[Formula]| parts.iter().map(|part| truncating.formula(part)).collect();
    let other = Case { condition: each(&case.condition), conclusion: each(&case.conclusion) };
    let is_same = |solver: &mut Solver| {
        let pairs = case
            .condition
            .iter()
            .chain(&case.conclusion)
            .zip(other.condition.iter().chain(&other.conclusion));
        solver.entails(&Formula::all(pairs.map(|(a, b)| a.implies(b).and(&b.implies(a))))).holds()
    };
    if other != case && is_same(solver) { other } else { case }
}
