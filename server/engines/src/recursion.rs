//! Summaries for the members of a small recursive SCC, found together, before any is analysed alone.

use std::sync::Arc;

use holds_logic::{Formula, Packed, Symbols};

use crate::budget::{MAX_RECURSIVE_EDGES, MAX_RECURSIVE_MEMBERS};
use crate::export::{Exporter, OpenCheck, Situation, returning};
use crate::fixpoint::{Constraint, Coreach, Domain, Precision, Product, Reach};
use crate::program::Program;
use crate::summary::Deferred;
use crate::transition::Transition;
use crate::{Engine, Job, Summary};

pub struct Recursion<'a> {
    job: &'a Job,
    program: Program,
    /// Each member's frame has its index.
    reach: Option<Reach<Product>>,
    /// For each member, the paths to its exit.
    returned: Vec<Transition>,
    symbols: Symbols,
}

impl<'a> Recursion<'a> {
    pub fn new(job: &'a Job) -> Option<Self> {
        let edges: usize = job.members.iter().map(|member| member.procedure.edges.len()).sum();
        if job.members.len() > MAX_RECURSIVE_MEMBERS || edges > MAX_RECURSIVE_EDGES {
            return None;
        }
        let program = Program::new(job, &Vec::from_iter(&job.members), false)?;
        let mut symbols =
            Symbols::after(program.functions.iter().map(|function| &function.symbols));
        let roots = (0..job.members.len()).map(|index| (index, Product::default())).collect();
        let precision = Precision { call_depth: None, solver: job.settings.solver };
        let reach = (job.settings.engines.contains(&Engine::Fixpoint))
            .then(|| Reach::new(&program.functions, &program.indices, roots, precision).ok())
            .flatten();
        let returned = program.functions.iter().enumerate().map(|(index, function)| {
            let exit = reach.as_ref().map_or(Some(Vec::new()), |reach| {
                Some(reach.frames[index].states[function.model.exit].as_ref()?.constraints())
            });
            returning(&function.model, exit.as_deref(), &mut symbols)
        });
        let returned = returned.collect();
        Some(Self { job, program, reach, returned, symbols })
    }

    /// What the members may assume of a call of one of them. `alone` has what an analysis of each
    /// found without regard to the checks in the frames below it.
    pub fn summary(&mut self, member: usize, alone: &[Option<Arc<Summary>>]) -> Arc<Summary> {
        let anywhere = Situation::anywhere;
        let requirements = alone[member].iter().flat_map(|summary| {
            summary.requirements.iter().map(move |(id, broken)| (summary, id, broken))
        });
        let requirements =
            Vec::from_iter(requirements.map(|(summary, id, broken)| {
                (*id, anywhere(self.imported(member, summary, broken)))
            }));
        let mut open: Vec<OpenCheck> = Vec::new();
        let is_deferring = self.job.members[member].callers == crate::Callers::Known;
        for (owner, summary) in alone
            .iter()
            .enumerate()
            .filter(|_| is_deferring)
            .filter_map(|(owner, summary)| Some((owner, summary.as_ref()?)))
        {
            for Deferred { check, fails, loss, .. } in &summary.deferred {
                let fails = self.imported(owner, summary, fails);
                let fails = anywhere(self.leading_to(member, owner, &fails));
                open.push(OpenCheck {
                    check: check.clone(),
                    reached: anywhere(Formula::constant(true)),
                    fails,
                    loss: loss.clone(),
                });
            }
        }
        let mut exporter =
            Exporter { model: &self.program.functions[member].model, symbols: &mut self.symbols };
        exporter
            .summary(&self.returned[member], &Formula::constant(true), &requirements, &open)
            .into()
    }

    /// A summary's condition, over the variables of the member's own model.
    fn imported(&mut self, member: usize, summary: &Summary, condition: &Packed) -> Formula {
        let variables = &self.program.functions[member].model.variables;
        let instance = condition.unpack(|symbol| {
            let input = (!symbol.is_fresh()).then(|| &summary.inputs[symbol.index()]);
            let own = input.and_then(|input| {
                variables.iter().find(|variable| variable.input.as_ref() == Some(input))
            });
            own.map_or_else(|| self.symbols.fresh(symbol.domain()), |variable| variable.symbol)
                .into()
        });
        instance.0
    }

    /// Contains the inputs of `member` on which it, or a frame below it, starts `owner` in `goal`.
    fn leading_to(&mut self, member: usize, owner: usize, goal: &Formula) -> Formula {
        let Some(reach) = &self.reach else { return Formula::constant(true) };
        let goals = vec![(owner, self.program.functions[owner].model.entry, goal.clone())];
        let entry = Coreach::new(&self.program.functions, reach, goals, self.job.settings.solver)
            .on_entry(member);
        entry.map_or(Formula::constant(false), |entry| {
            Formula::all(entry.constraints().iter().map(Constraint::formula))
        })
    }
}
