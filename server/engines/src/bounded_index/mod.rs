//! Bounded-index underapproximation (Ganty, Iosif and Konečný, "Underapproximation of Procedure
//! Summaries for Integer Programs").
//!
//! Everything found here is a set of real runs of the model, however deep they are. When one more
//! index adds nothing, the set is inductive and so has all runs.

mod acceleration;
mod graph;
mod piece;
mod query;
mod search;
mod summaries;
#[cfg(test)]
mod tests;
mod unfolding;

use holds_logic::{Formula, Solver, Substitution, Symbols};

pub use self::graph::{Aim, Graph, Point, expected};
use self::query::Means;
pub use self::search::{Exploration, explore, open_members, proofs, witnesses};
use self::summaries::Summaries;
use crate::budget::{INDEX_WORK, MAX_INDEXED_EDGES};
use crate::model::{Function, Plainness, Program};
use crate::{Job, Member};

pub fn is_small(members: &[&Member]) -> bool {
    members.iter().map(|member| member.procedure.edges.len()).sum::<usize>() <= MAX_INDEXED_EDGES
}

fn means(program: &Program) -> Means {
    let symbols = Symbols::after(program.functions.iter().map(|function| &function.symbols));
    Means { solver: Solver::new(INDEX_WORK), symbols }
}

/// For each member of a recursive SCC, the exact relation between its inputs and its outputs.
pub fn exact_relations(job: &Job, program: &Program) -> Option<Vec<Formula>> {
    let members = Vec::from_iter(&job.members);
    // A model that forgets values seldom has a relation worth finding.
    let is_exact = |(member, function): (&&Member, &Function)| {
        let plainness = Plainness::new(&member.procedure, &function.model);
        (0..member.procedure.edges.len()).all(|edge| plainness.is_lossless(edge))
    };
    members.iter().zip(&program.functions).all(is_exact).then_some(())?;
    let mut means = means(program);
    let graph = Graph::new(job, &members, program, members.len(), Aim::Proof, &mut means.symbols);
    let summaries = Summaries::new(&graph, &mut means);
    let relations = program.functions.iter().enumerate().map(|(index, function)| {
        let outputs = expected(&function.model).zip(&function.model.outputs);
        let outputs = Vec::from_iter(outputs);
        let returned = summaries.of(index).iter().map(|piece| piece.states.clone());
        Substitution::new(|symbol| {
            Some(outputs.iter().find(|it| it.0 == symbol)?.1.variable.into())
        })
        .formula(&Formula::any(returned))
    });
    summaries.are_exact.then(|| relations.collect())
}
