//! The last resort: the program as Horn clauses, solved by guess and check, and then by Z3's Spacer.
//!
//! The methods are those of Flanagan and Leino, "Houdini, an Annotation Assistant for ESC/Java", and
//! of Komuravelli, Gurfinkel and Chaki, "SMT-Based Model Checking for Recursive Programs". Both only
//! propose: a solution proves a check once the solver has confirmed every clause.

mod guesses;
mod samples;
mod system;

use holds_logic::{Formula, Solver, Symbols};

use self::system::System;
use crate::bounded_index::{Aim, Graph, open_members};
use crate::budget::{
    GUESSES_WORK, HORN_WORK, MAX_GUESSED_SYSTEM, MAX_HORN_CHECKS, MAX_HORN_CLAUSES,
    MAX_SPACER_SYSTEM,
};
use crate::model::Program;
use crate::{Appeal, CheckRef, Lemma};

/// The checks that are proved, each with what its proof assumes of loops and of callees.
pub fn proofs(
    Appeal { job, code, .. }: &Appeal,
    checks: &[CheckRef],
) -> Vec<(CheckRef, Vec<Lemma>)> {
    let members = &open_members(job);
    let program =
        (!checks.is_empty() && !members.is_empty()).then(|| Program::new(job, members, false));
    let Some(program) = &program.flatten() else { return Vec::new() };
    let mut symbols = Symbols::after(program.functions.iter().map(|function| &function.symbols));
    let graph = &Graph::new(job, members, program, 1, Aim::Proof, &mut symbols);
    let has_cycle = program.functions.iter().any(|it| !it.model.paths.cycles.is_empty());
    // Without a loop or a call, the paths to a check have been tried exactly.
    if graph.rules.len() + graph.calls.len() > MAX_HORN_CLAUSES
        || !has_cycle && graph.calls.is_empty()
    {
        return Vec::new();
    }
    let (mut system, mut solver) = (System::new(graph), Solver::new(GUESSES_WORK));
    let size: usize = system.clauses.iter().map(|it| it.constraint.walk().size()).sum();
    let fits = |most: usize| size as u64 <= holds_logic::Effort::scale(most as u64);
    if !fits(MAX_GUESSED_SYSTEM) {
        return Vec::new();
    }
    let guessed =
        guesses::inductive(&system, &samples::gather(&system, code.as_ref()), &mut solver);
    let (own, mut spacer_runs) = (system.clauses.len(), 0..MAX_HORN_CHECKS);
    for clause in &mut system.clauses {
        clause.constraint =
            Formula::all(clause.body.iter().map(|it| it.meaning(&system.parameters, &guessed)))
                .and(&clause.constraint);
    }
    let proved = checks.iter().filter(|check| graph.places(check)).filter_map(|check| {
        system.clauses.truncate(own);
        solver.renew(GUESSES_WORK);
        for (point, obligation) in graph.obligations(check) {
            let known = Formula::all(system.predicates.get(&point).map(|it| guessed[*it].clone()));
            system.add(point, &known.and(&obligation.fails), None, None);
        }
        let mut goals = system.clauses[own..].iter();
        if goals.all(|goal| solver.entails_exactly(&goal.constraint.negated()).holds()) {
            return Some((check.clone(), system.lemmas(job, &guessed)));
        }
        let solution = spacer_runs
            .next()
            .filter(|_| fits(MAX_SPACER_SYSTEM))
            .and_then(|_| solver.solve_horn(&system.parameters, &system.clauses, HORN_WORK))?;
        Some((check.clone(), system.lemmas(job, &solution)))
    });
    proved.collect()
}
