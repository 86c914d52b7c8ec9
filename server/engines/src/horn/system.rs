//! A program as Horn clauses.
//!
//! Each cut point has a predicate over its function's inputs and its live variables. A call starts
//! the callee's predicates, and continues with that of the callee's exit.

use std::collections::BTreeMap;

use holds_logic::{Application, Clause, Formula, Symbol, Term};

use crate::bounded_index::{Graph, Point, expected};
use crate::budget::{MAX_LEMMAS_SHOWN, MAX_LINE_WIDTH};
use crate::model::Transition;
use crate::{Job, Lemma};

pub struct System<'a> {
    pub graph: &'a Graph<'a>,
    pub predicates: BTreeMap<Point, usize>,
    pub parameters: Vec<Vec<Symbol>>,
    pub clauses: Vec<Clause>,
}

impl<'a> System<'a> {
    /// The program's clauses, without a goal.
    pub fn new(graph: &'a Graph<'a>) -> Self {
        let mut system = Self {
            graph,
            predicates: BTreeMap::new(),
            parameters: Vec::new(),
            clauses: Vec::new(),
        };
        system.add_program();
        system
    }

    /// The predicate of a point, of the state after the transition.
    fn at(&mut self, point: Point, transition: &Transition) -> Application {
        let function = &self.graph.program.functions[point.0];
        let predicate = *self.predicates.entry(point).or_insert_with(|| {
            let variables = function.model.variables.iter().map(|variable| variable.symbol);
            self.parameters.push(match point.1 {
                node if node == function.model.entry => function.inputs.clone(),
                node if node == function.model.exit => function.interface().collect(),
                node => variables.filter(|it| function.matters(node, *it)).collect(),
            });
            self.parameters.len() - 1
        });
        Application {
            predicate,
            arguments: self.parameters[predicate].iter().map(|it| transition.value(*it)).collect(),
        }
    }

    pub fn add(
        &mut self,
        from: Point,
        guard: &Formula,
        also: Option<Application>,
        head: Option<Application>,
    ) {
        let body = [self.at(from, &Transition::identity())].into_iter().chain(also).collect();
        let constraint = Formula::all(self.graph.invariants.get(&from).cloned()).and(guard);
        self.clauses.push(Clause { body, constraint, head });
    }

    fn add_program(&mut self) {
        let graph = self.graph;
        let head = Some(self.at(graph.entry(0), &Transition::identity()));
        let constraint = graph
            .model(0)
            .typed_inputs(&graph.program.functions[0].inputs.iter().copied().collect());
        self.clauses.push(Clause { body: Vec::new(), constraint, head });
        for rule in &graph.rules {
            let head = self.at(rule.to, &rule.step.transition);
            self.add(rule.from, &rule.step.transition.guard, None, Some(head));
        }
        for call in &graph.calls {
            let (edge, callee) = (&call.edge.transition, &graph.program.functions[call.callee]);
            let entered = self.at(graph.entry(call.callee), &call.binding);
            self.add(call.from, &edge.guard, None, Some(entered));
            let exit = self.at((call.callee, callee.model.exit), &Transition::identity()).predicate;
            let interface = callee.inputs.iter().copied().chain(expected(&callee.model));
            let returned: Vec<Term> = interface.map(|it| call.binding.value(it)).collect();
            let head = self.at(call.to, edge);
            self.add(
                call.from,
                &edge.guard,
                Some(Application { predicate: exit, arguments: returned }),
                Some(head),
            );
        }
    }

    pub fn lemmas(&self, job: &Job, solution: &[Formula]) -> Vec<Lemma> {
        let mut lemmas = Vec::new();
        for (index, member) in self.graph.members.iter().enumerate() {
            let procedure = &*member.procedure;
            self.graph.program.naming(job, procedure, |namer| {
                let loops = procedure.loops.iter().enumerate();
                let loops = loops.map(|(number, it)| {
                    (Some(number), it.head.index(), namer.inside(it.head.index(), Some(it)))
                });
                let exit = self
                    .graph
                    .calls
                    .iter()
                    .any(|it| it.callee == index)
                    .then(|| (None, namer.model.exit, namer.on_return()));
                for (of_loop, node, vocabulary) in loops.chain(exit) {
                    let parts = self
                        .predicates
                        .get(&(index, node))
                        .into_iter()
                        .flat_map(|it| solution[*it].conjuncts());
                    let facts = parts
                        .filter_map(|it| vocabulary.phrase(it))
                        .filter(|it| it.width() <= MAX_LINE_WIDTH);
                    lemmas.extend(facts.map(|fact| Lemma {
                        function: procedure.symbol.clone(),
                        of_loop,
                        fact,
                    }));
                }
            });
        }
        lemmas.truncate(MAX_LEMMAS_SHOWN);
        lemmas
    }
}
