//! Postconditions: each output by cases where it has them, and else its bounds.

use holds_logic::{Formula, Solver, Symbol, Term, affine_hull};

use super::Vocabulary;
use super::cases::{Case, Findings, Search};
use super::phrase::chained;
use super::selection::{drop_implied, faces, is_natural, preference};
use crate::Fact;
use crate::budget::{DESCRIPTION_WORK, MAX_ENSURES_SHOWN, MAX_OUTPUTS_SHOWN};
use crate::model::Model;
use crate::transition::Transition;

const MAX_RELATED_INPUTS: usize = 4;
const MAX_ALTERNATIVES: usize = 4;

/// The facts, and what they mean over the inputs and the outputs' variables.
pub fn ensures(
    model: &Model,
    returned: &Transition,
    vocabulary: &Vocabulary,
    solver: &mut Solver,
) -> (Vec<Fact>, Formula) {
    let outputs = model.outputs.iter().filter(|output| {
        vocabulary.has(output.variable) && returned.updates.contains_key(&output.variable)
    });
    let outputs: Vec<_> = outputs.take(MAX_OUTPUTS_SHOWN).collect();
    let result = outputs.first().filter(|output| output.is_result).map(|output| output.variable);
    let is_input =
        |symbol: Symbol| vocabulary.has(symbol) && model.variable(symbol).input.is_some();
    let image = returned.image(outputs.iter().map(|output| output.variable));
    let typed = model.typed_inputs(&image.symbols());
    let mut cases: Vec<Case> = Vec::new();
    solver.assuming(&image, |solver| {
        for output in outputs.iter().map(|output| output.variable) {
            let search = Search {
                returned,
                output,
                result: result.filter(|result| *result != output),
                is_input: &is_input,
                vocabulary,
            };
            cases.extend(
                solver.rationed(DESCRIPTION_WORK, |solver| describe(&search, &typed, solver)),
            );
        }
    });
    drop_implied(&mut cases, Case::meaning, vocabulary, solver);
    let meaning = Formula::all(cases.iter().map(Case::meaning));
    (lines(cases, vocabulary), meaning)
}

fn unconditional(conclusion: Formula) -> Case {
    Case { condition: Vec::new(), conclusion: vec![conclusion] }
}

fn describe(search: &Search, typed: &Formula, solver: &mut Solver) -> Vec<Case> {
    let value = search.returned.value(search.output);
    let direct = Formula::equal(&search.output.into(), &value);
    if value.symbols().into_iter().all(search.is_input) && search.vocabulary.can_phrase(&direct) {
        return vec![unconditional(direct)];
    }
    if value.as_symbol().is_some_and(|symbol| !search.returned.guard.symbols().contains(&symbol)) {
        return Vec::new();
    }
    let mut findings = solver.assuming(typed, |solver| search.run(solver));
    findings.cases.sort_by_cached_key(|case| {
        (case.condition.len(), std::cmp::Reverse(case.conclusion[0].walk().size()))
    });
    if !findings.complete {
        let bounds = bounds(search, &findings, typed, solver);
        findings.cases.splice(0..0, bounds.into_iter().map(unconditional));
    }
    findings.cases
}

/// What holds of the output on every path.
fn bounds(
    search: &Search,
    findings: &Findings,
    typed: &Formula,
    solver: &mut Solver,
) -> Vec<Formula> {
    let output = search.output;
    let on_paths: Vec<Vec<Formula>> =
        (findings.cases.iter().map(|case| &case.conclusion).chain(&findings.leftovers))
            .cloned()
            .collect();
    let mut related: Vec<Symbol> = Vec::new();
    let mentioned =
        on_paths.iter().flatten().flat_map(Formula::symbols).chain(search.returned.guard.symbols());
    for symbol in mentioned.filter(|symbol| (search.is_input)(*symbol)) {
        let alike = search.vocabulary.words[&symbol].ty.is_pointer()
            == search.vocabulary.words[&output].ty.is_pointer();
        if alike && !related.contains(&symbol) && related.len() < MAX_RELATED_INPUTS {
            related.push(symbol);
        }
    }
    let dimensions: Vec<Term> = [output]
        .iter()
        .chain(&related)
        .chain(&search.result)
        .map(|symbol| (*symbol).into())
        .collect();
    let mut guesses: Vec<Formula> = affine_hull(solver, &dimensions)
        .iter()
        .map(|form| Formula::zero(&form.at(&dimensions)))
        .collect();
    guesses.extend(faces(&[output], solver));
    related.iter().for_each(|input| guesses.extend(faces(&[output, *input], solver)));
    guesses.extend(on_paths.iter().flatten().cloned());
    guesses.push(Formula::zero(&output.into()).negated());
    if findings.exhausted {
        let mut alternatives: Vec<Formula> = on_paths
            .into_iter()
            .map(|mut literals| {
                literals.sort_by_cached_key(preference);
                literals.truncate(
                    if literals
                        .first()
                        .is_some_and(|first| matches!(first.shape(), holds_logic::Shape::Zero(_)))
                    {
                        1
                    } else {
                        2
                    },
                );
                Formula::all(literals)
            })
            .collect();
        alternatives.sort();
        alternatives.dedup();
        // An alternative that the others cover adds nothing.
        let mut negations: Vec<Formula> = alternatives.iter().map(Formula::negated).collect();
        let mut plain = Solver::new(DESCRIPTION_WORK);
        drop_implied(&mut negations, Formula::clone, search.vocabulary, &mut plain);
        if (2..=MAX_ALTERNATIVES).contains(&negations.len()) {
            guesses.push(Formula::any(negations.iter().map(Formula::negated)));
        }
    }
    guesses
        .retain(|guess| guess.symbols().contains(&output) && is_natural(guess, search.vocabulary));
    guesses.sort_by_cached_key(|guess| {
        (!matches!(guess.shape(), holds_logic::Shape::Any(_)), preference(guess))
    });
    guesses.dedup();
    let mut confirmed = solver.assuming(typed, |solver| solver.entailed(&guesses)).into_iter();
    guesses.retain(|_| confirmed.next() == Some(true));
    guesses
}

/// Cases with one condition share a line, and so do the two bounds of one term.
fn lines(cases: Vec<Case>, vocabulary: &Vocabulary) -> Vec<Fact> {
    let mut merged: Vec<Case> = Vec::new();
    for case in cases {
        let condition = |case: &Case| Formula::all(case.condition.iter().cloned());
        match merged
            .iter_mut()
            .find(|earlier| !case.condition.is_empty() && condition(earlier) == condition(&case))
        {
            Some(earlier) => earlier.conclusion.extend(case.conclusion),
            None => merged.push(case),
        }
    }
    merged.sort_by_key(|case| !case.condition.is_empty());
    let mut facts: Vec<Fact> = Vec::new();
    for case in merged {
        let Some(conclusion) = vocabulary.conjunction(&case.conclusion) else { continue };
        if !case.condition.is_empty() {
            facts.extend(
                vocabulary
                    .conjunction(&case.condition)
                    .map(|condition| Fact::Implies(condition.into(), conclusion.into())),
            );
        } else if let Some((chain, earlier)) =
            facts.iter_mut().find_map(|earlier| Some((chained(earlier, &conclusion)?, earlier)))
        {
            *earlier = chain;
        } else {
            facts.push(conclusion);
        }
    }
    facts.truncate(MAX_ENSURES_SHOWN);
    facts
}
