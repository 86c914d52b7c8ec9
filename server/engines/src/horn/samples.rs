//! States that the interpreter meets at the cut points, on small random inputs.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::interpreter::{
    Inputs, Interpreter, Limits, Memory, Observer, Program, Question, Value, View,
};
use holds_ir::{Access, Base, NodeId, Procedure};
use holds_logic::{Int, Symbol};

use super::system::System;
use crate::budget::{MAX_SAMPLES, SAMPLE_FUEL, SAMPLE_RUNS};
use crate::execution::Code;
use crate::model::Plainness;

pub type Sample = BTreeMap<Symbol, Int>;

/// For each predicate. A sample lacks the variables that are unset or not plain.
pub fn gather(system: &System, code: Option<&Code>) -> Vec<BTreeSet<Sample>> {
    let plainness = (0..system.graph.members.len()).map(|it| system.graph.plainness(it)).collect();
    let samples = vec![BTreeSet::new(); system.parameters.len()];
    let mut sampler =
        Sampler { system, plainness, on_entry: Vec::new(), samples, room: Vec::new() };
    let program = Program::link(code.map(|code| &code.unit));
    for run in (0..SAMPLE_RUNS).filter(|_| code.is_some()) {
        sampler.room = vec![2 * MAX_SAMPLES / SAMPLE_RUNS as usize + 2; system.parameters.len()];
        let mut interpreter =
            Interpreter::new(&program, Limits { fuel: SAMPLE_FUEL, ..Limits::default() });
        let mut inputs = Small { state: run, reach: 4 + run };
        interpreter.call(&system.graph.members[0].procedure.symbol, &[], &mut inputs, &mut sampler);
    }
    sampler.samples
}

struct Small {
    state: u64,
    reach: u64,
}

impl Inputs for Small {
    fn choose(&mut self, question: Question<'_>, _: &mut Memory<'_>) -> Option<Value> {
        self.state = self.state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        let value = i128::from((self.state >> 33) % self.reach) - i128::from(self.reach / 8);
        (!question.ty.is_pointer()).then_some(Value::Int(value))
    }
}

struct Sampler<'a> {
    system: &'a System<'a>,
    plainness: Vec<Plainness<'a>>,
    /// The inputs of each activation.
    on_entry: Vec<Sample>,
    samples: Vec<BTreeSet<Sample>>,
    /// How many more each predicate may get from this run.
    room: Vec<usize>,
}

fn read(view: View, access: &Access) -> Option<Int> {
    let value = match &access.place.base {
        Base::Local(local) => view.local(*local)?,
        Base::Global(symbol) => view.memory().read(view.global_address(symbol)?, access.ty)?,
        Base::Pointee(_) => return None,
    };
    if let Value::Int(value) = value { Some(value.into()) } else { None }
}

impl Observer for Sampler<'_> {
    fn node(&mut self, view: View<'_, '_>, node: NodeId) {
        let graph = self.system.graph;
        let Some(&function) = graph.program.indices.get(&view.procedure().symbol) else { return };
        let values = |at: usize, variables: &[Symbol]| {
            let plainness = &self.plainness[function];
            Sample::from_iter(
                variables
                    .iter()
                    .filter_map(|it| Some((*it, read(view, plainness.access(*it, at)?)?))),
            )
        };
        self.on_entry.resize(view.depth(), Sample::new());
        let mut nodes = vec![node.index()];
        if node == Procedure::ENTRY {
            nodes.push(graph.model(function).entry);
            self.on_entry[view.depth() - 1] =
                values(nodes[1], &graph.program.functions[function].inputs);
        }
        for &predicate in nodes.iter().filter_map(|it| self.system.predicates.get(&(function, *it)))
        {
            if self.room[predicate] > 0 && self.samples[predicate].len() < MAX_SAMPLES {
                let mut sample = values(node.index(), &self.system.parameters[predicate]);
                sample.extend(self.on_entry[view.depth() - 1].clone());
                self.room[predicate] -= usize::from(self.samples[predicate].insert(sample));
            }
        }
    }
}
