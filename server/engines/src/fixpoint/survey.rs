//! Answers to questions about values and call stacks, from the fixpoint engine.

use holds_ir::{CallId, Expr, NodeId, Symbol as Name};
use holds_logic::{Domain as Values, Formula, Symbol};
use serde::{Deserialize, Serialize};

use super::domain::States;
use super::solver::Lattice;
use super::transfer::{Step, is_of_model};
use super::{Coreach, Domain, Precision, Product, Reach};
use crate::budget::{MAX_STACK_SEARCH, MAX_STACKS, STACKS_FUEL};
use crate::facts::{Namer, describe};
use crate::model::Program;
use crate::{Callers, Fact, Job};

/// The call-stack analysis of some functions. A member whose callers are [`Callers::Known`] is
/// entered only from other members.
pub struct Survey {
    job: Job,
    /// Absent if it was too much work. Then nothing is known.
    analysis: Option<(Program, Reach<Product>)>,
    /// How many of the frames are roots.
    roots: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CallSite {
    pub caller: Name,
    pub call: CallId,
}

#[derive(Clone, Debug, Default)]
pub struct Stacks {
    pub found: Vec<Stack>,
    /// False if there may be more than are listed.
    pub is_complete: bool,
}

#[derive(Clone, Debug)]
pub struct Stack {
    /// Outermost first, each with what holds in the caller, given that the node is then reached.
    pub calls: Vec<(CallSite, Vec<Fact>)>,
    /// Recursion may repeat some of the calls.
    pub repeats: bool,
    /// What holds at the node.
    pub facts: Vec<Fact>,
}

/// The frames that share one sequence of calls.
struct Branch {
    /// Each as a function and an edge, with the states there that lead on.
    calls: Vec<(usize, usize, States<Product>)>,
    frames: Vec<usize>,
    /// Recursion may lead back to one of the calls, from this frame or from one above it.
    repeats: bool,
}

impl Survey {
    pub fn new(job: Job) -> Self {
        let is_root = |(_, member): &(usize, &crate::Member)| member.callers != Callers::Known;
        let roots = Vec::from_iter(
            job.members
                .iter()
                .enumerate()
                .filter(is_root)
                .map(|(index, _)| (index, Product::default())),
        );
        let analysis =
            Program::new(&job, &Vec::from_iter(&job.members), true).and_then(|program| {
                let reach =
                    [Some(job.settings.call_depth), None].into_iter().find_map(|call_depth| {
                        Reach::new(
                            &program.functions,
                            &program.indices,
                            roots.clone(),
                            Precision::new(call_depth, job.settings.solver),
                        )
                        .ok()
                    })?;
                Some((program, reach))
            });
        Self { job, analysis, roots: roots.len() }
    }

    fn about(&self, function: &Name) -> Option<(&Program, &Reach<Product>, usize)> {
        let (program, reach) = self.analysis.as_ref()?;
        Some((program, reach, *program.indices.get(function)?))
    }

    fn naming<R>(&self, program: &Program, function: usize, work: impl FnOnce(Namer) -> R) -> R {
        program.naming(&self.job, &self.job.members[function].procedure, work)
    }

    fn site(&self, program: &Program, function: usize, edge: usize) -> CallSite {
        let call =
            program.functions[function].model.edges[edge].call.as_ref().expect("it is open").id;
        CallSite { caller: self.job.members[function].procedure.symbol.clone(), call }
    }

    /// The range and relations of an integer expression that is evaluated or was just stored at the
    /// node, with `text` standing for it. Nothing if no run gets there.
    pub fn value(
        &self,
        function: &Name,
        node: NodeId,
        expr: &Expr,
        text: &str,
    ) -> Option<Vec<Fact>> {
        let Some((program, reach, index)) = self.about(function) else { return Some(Vec::new()) };
        let (model, node) = (&program.functions[index].model, node.index());
        let mut states = reach
            .frames
            .iter()
            .filter(|frame| frame.function == index)
            .filter_map(|frame| frame.states.get(node)?.as_deref())
            .peekable();
        states.peek()?;
        let Some(term) = model.term_at(node, expr) else { return Some(Vec::new()) };
        let (subject, own) =
            (Symbol::variable(model.variables.len(), Values::Integer), term.symbols());
        let joined = states.fold(None, |joined: States<Product>, state| {
            let mut step = Step::new(state.clone(), model);
            step.define(subject, &term);
            let is_reached = step.state.reduce().is_ok();
            step.state.retain(|symbol| is_of_model(symbol) && !own.contains(&symbol));
            joined.join(&is_reached.then(|| step.state.into()))
        })?;
        Some(self.naming(program, index, |namer| {
            let mut vocabulary = namer.inside(node, None);
            vocabulary.add_subject(subject, text, expr.ty());
            vocabulary.words.retain(|symbol, _| {
                *symbol == subject || joined.residue(&(*symbol).into()).as_constant().is_none()
            });
            describe(&joined, |symbol| symbol == subject, &vocabulary)
        }))
    }

    /// For each call of the function that a run can reach: what holds on entry, in its own names.
    /// Nothing if that is not known.
    pub fn called_with(&self, function: &Name) -> Option<Vec<(CallSite, Vec<Fact>)>> {
        let (program, reach, index) = self.about(function)?;
        let mut entries = std::collections::BTreeMap::<CallSite, States<Product>>::new();
        for frame in &reach.frames {
            for (edge, _) in frame
                .callees
                .iter()
                .filter(|(_, entered)| reach.frames[**entered].function == index)
            {
                let entry = entries.entry(self.site(program, frame.function, *edge)).or_default();
                *entry = entry.join(&frame.passed(&program.functions, *edge, index));
            }
        }
        self.naming(program, index, |namer| {
            let vocabulary = namer.on_entry();
            let described = |(site, entry): (_, States<Product>)| {
                Some((site, describe(entry.as_ref()?, |_| true, &vocabulary)))
            };
            Some(entries.into_iter().filter_map(described).collect())
        })
    }

    /// The stacks that reach a node. `through` must be among the callers, in this order.
    pub fn stacks(&self, function: &Name, node: NodeId, through: &[Name]) -> Stacks {
        let Some((program, reach, index)) = self.about(function) else { return Stacks::default() };
        let goal = (index, node.index(), Formula::constant(true));
        let mut coreach =
            Coreach::new(&program.functions, reach, vec![goal], self.job.settings.solver)
                .with_fuel(STACKS_FUEL);
        let mut pending =
            std::collections::VecDeque::from_iter((0..self.roots).map(|root| Branch {
                calls: Vec::new(),
                frames: vec![root],
                repeats: false,
            }));
        let mut found = Vec::new();
        for _ in 0..MAX_STACK_SEARCH {
            let Some(mut branch) = pending.pop_front().filter(|_| found.len() < MAX_STACKS) else {
                break;
            };
            let own = reach.frames[branch.frames[0]].function;
            branch.repeats |= self.close(reach, &mut branch);
            let mut callers =
                branch.calls.iter().map(|(caller, ..)| &self.job.members[*caller].procedure.symbol);
            if own == index && through.iter().all(|wanted| callers.any(|caller| caller == wanted)) {
                let here = branch.frames.iter().fold(None, |joined, frame| {
                    reach.frames[*frame].states[node.index()].join(&joined)
                });
                found.extend(
                    here.map(|here| self.stack(program, &branch, (index, node.index(), &here))),
                );
            }
            let edges = &program.functions[own].model.edges;
            let is_new = |edge: &usize| {
                edges[*edge].call.as_ref().is_some_and(|call| !call.has_copy)
                    && !branch.calls.iter().any(|call| (call.0, call.1) == (own, *edge))
            };
            for edge in (0..edges.len()).filter(is_new) {
                let (mut states, mut frames) = (None, Vec::new());
                for (frame, entered) in branch
                    .frames
                    .iter()
                    .filter_map(|frame| Some((*frame, *reach.frames[*frame].callees.get(&edge)?)))
                {
                    let leading = coreach.through(frame, edge);
                    frames.extend(leading.is_some().then_some(entered));
                    states = leading.join(&states);
                }
                if states.is_some() {
                    pending.push_back(Branch {
                        calls: branch.calls.iter().cloned().chain([(own, edge, states)]).collect(),
                        frames,
                        repeats: branch.repeats,
                    });
                }
            }
        }
        Stacks { is_complete: pending.is_empty() && found.len() < MAX_STACKS, found }
    }

    /// Adds the frames that the last call enters again by recursion, and says whether any call can.
    fn close(&self, reach: &Reach<Product>, branch: &mut Branch) -> bool {
        let Some((caller, edge, _)) = branch.calls.last() else { return false };
        let mut below = branch.frames.clone();
        let (mut next, mut repeats) = (0, false);
        while let Some(frame) = below.get(next).map(|frame| &reach.frames[*frame]) {
            next += 1;
            for (own, entered) in &frame.callees {
                repeats |=
                    branch.calls.iter().any(|call| (call.0, call.1) == (frame.function, *own));
                if (frame.function, own) == (*caller, edge) && !branch.frames.contains(entered) {
                    branch.frames.push(*entered);
                }
                if !below.contains(entered) {
                    below.push(*entered);
                }
            }
        }
        repeats
    }

    fn stack(&self, program: &Program, branch: &Branch, top: (usize, usize, &Product)) -> Stack {
        let facts = |function: usize, node: usize, state: &Product| {
            self.naming(program, function, |namer| {
                let mut vocabulary = namer.inside(node, None);
                vocabulary
                    .words
                    .retain(|_, word| !matches!(word.fact, Fact::AtEntry(_) | Fact::Address(_)));
                describe(state, |_| true, &vocabulary)
            })
        };
        let calls = branch.calls.iter().filter_map(|(function, edge, states)| {
            let node = program.functions[*function].model.edges[*edge].from;
            Some((self.site(program, *function, *edge), facts(*function, node, states.as_ref()?)))
        });
        Stack { calls: calls.collect(), repeats: branch.repeats, facts: facts(top.0, top.1, top.2) }
    }
}
