//! A procedure in the calculus's program form. Every run of the procedure is a run of that.
//!
//! Branches are free choices. A value that is not a term of followed variables is any value.

use std::collections::BTreeMap;

use holds_ir::{Action, Argument, Base, Expr, Procedure, Symbol};

use super::calculus::{Calculus, Call, Graph, Statement, Tree, Variable, Variables};
use super::operator::Operator;
use super::packed::Ports;
use super::purity::{self, Assumed};
use super::scalars::Scalars;
use crate::Summary;
use crate::budget::MAX_GUARDS;
use crate::memory::Target;
use crate::memory::library::Returns;

/// Each callee that has a transformer so far: its number in the calculus, and its ports.
pub type Callees = BTreeMap<Symbol, (usize, Ports)>;

/// What the last stretch without a join has shown, in terms of the variables as they are now.
#[derive(Clone, Default)]
struct Recent {
    temporaries: Vec<(Variable, Tree)>,
    guards: Vec<Tree>,
}

pub struct Claim {
    pub condition: Option<Tree>,
    /// These are true there.
    pub guards: Vec<Tree>,
}

#[derive(Default)]
pub struct Lowered {
    pub graph: Graph,
    /// By the edge of each check that can be reached.
    pub claims: BTreeMap<usize, Claim>,
    /// By the edge of each call that can be reached and whose callee has a transformer.
    pub calls: BTreeMap<usize, Call>,
}

pub struct Lowering<'a> {
    pub scalars: &'a Scalars<'a>,
    pub calculus: &'a mut Calculus,
    pub callees: &'a Callees,
    pub assumed: Assumed<'a>,
    /// The variables that may stand as atoms, which nothing may write.
    pub constants: Variables,
}

/// With constants as atoms, globals first, as far as it takes to leave one variable.
pub fn narrowed(
    mut tree: Tree,
    constants: Variables,
    scalars: &Scalars,
    calculus: &mut Calculus,
) -> Tree {
    for constants in [constants & scalars.global_variables(), constants] {
        let variables = calculus.trees.variables(tree);
        for constant in
            Variable::among(variables & constants).filter(|_| variables.count_ones() > 1)
        {
            let atom = Operator::Initial(scalars.access(constant).clone());
            let atom = calculus.trees.apply(atom, Vec::new());
            tree = calculus.trees.substitute(tree, constant, atom);
        }
    }
    tree
}

impl Lowering<'_> {
    pub fn lower(&mut self) -> Lowered {
        let procedure = self.scalars.footprint.procedure;
        let mut outgoing = vec![Vec::new(); procedure.node_count];
        let mut arrivals = vec![0; procedure.node_count];
        for (index, edge) in procedure.edges.iter().enumerate() {
            if self.can_pass(&edge.action) || matches!(edge.action, Action::Check { .. }) {
                outgoing[edge.from.index()].push(index);
                arrivals[edge.to.index()] += 1;
            }
        }
        let mut lowered = Lowered::default();
        lowered.graph.incoming.resize(procedure.node_count, Vec::new());
        let mut pending = vec![(Procedure::ENTRY.index(), Recent::default())];
        while let Some((node, recent)) = pending.pop() {
            for index in outgoing[node].iter().copied() {
                let (edge, mut recent) = (&procedure.edges[index], recent.clone());
                if let Action::Check { condition, .. } = &edge.action {
                    let condition = self.term(condition, index, &recent);
                    lowered
                        .claims
                        .insert(index, Claim { condition, guards: recent.guards.clone() });
                    if !self.can_pass(&edge.action) {
                        continue;
                    }
                }
                let (statements, to) =
                    (self.edge(index, &mut recent, &mut lowered), edge.to.index());
                if lowered.graph.incoming[to].is_empty() {
                    pending.push((to, if arrivals[to] == 1 { recent } else { Recent::default() }));
                }
                lowered.graph.incoming[to].push((node, statements));
            }
        }
        lowered
    }

    fn can_pass(&self, action: &Action) -> bool {
        match action {
            Action::Check { id, .. } if self.scalars.footprint.procedure.clause(*id).is_some() => {
                true
            }
            Action::Assume(condition) | Action::Check { condition, .. } => {
                !matches!(condition, Expr::Int { value: 0, .. })
            }
            Action::Call(call) => !matches!(self.scalars.footprint.callees.target(call),
                Target::Library(_, function) if function.returns == Returns::Never),
            _ => true,
        }
    }

    fn term(&mut self, expr: &Expr, edge: usize, recent: &Recent) -> Option<Tree> {
        match expr {
            Expr::Load(access) => {
                let racing = self.scalars.reached_by(&self.scalars.footprint.races[edge].read);
                let variable = self.scalars.find(access).filter(|it| it.bit() & racing == 0)?;
                let known = recent.temporaries.iter().find(|it| it.0 == variable);
                Some(known.map_or_else(|| self.calculus.trees.variable(variable), |it| it.1))
            }
            Expr::Cast { operand, .. } => self.term(operand, edge, recent),
            _ => {
                let operator = Operator::of(expr)?;
                let operands = expr.operands().into_iter().map(|it| self.term(it, edge, recent));
                let operands = operands.collect::<Option<_>>()?;
                Some(self.calculus.trees.apply(operator, operands))
            }
        }
    }

    fn edge(&mut self, index: usize, recent: &mut Recent, lowered: &mut Lowered) -> Vec<Statement> {
        let footprint = self.scalars.footprint;
        let (mut statements, mut assigned) = (Vec::new(), None);
        match &footprint.procedure.edges[index].action {
            Action::Assume(condition) => {
                let guard = self.term(condition, index, recent);
                recent.guards.splice(..0, guard);
                recent.guards.truncate(MAX_GUARDS);
            }
            Action::Store { target, value } => {
                assigned = self
                    .scalars
                    .find(target)
                    .and_then(|it| Some((it, self.term(value, index, recent)?)));
            }
            Action::Call(call) => {
                let summarised = self.call(call, index, recent);
                lowered.calls.extend(summarised.clone().map(|call| (index, call)));
                let summarised = summarised.filter(|it| it.results.iter().any(Option::is_some));
                let result = call.result.and_then(|result| self.scalars.local(result));
                assigned = result.zip(self.result(call, summarised.as_ref(), index, recent));
                // A pure function has no other output.
                statements.extend(summarised.filter(|_| assigned.is_none()).map(Statement::Call));
            }
            _ => {}
        }
        if let Some((variable, value)) = assigned {
            let value = narrowed(value, self.constants, self.scalars, self.calculus);
            statements.push(Statement::Assign(variable, value));
        }
        let set = statements.iter().fold(0, |all, it| all | it.written());
        let written = self.scalars.reached_by(footprint.writes[index].iter().map(|it| &it.region));
        let forgotten = written & !set | self.scalars.reached_by(&footprint.races[index].left);
        statements.extend((forgotten != 0).then_some(Statement::Forget(forgotten)));

        let stays = |tree: &Tree| self.calculus.trees.variables(*tree) & (set | forgotten) == 0;
        recent.guards.retain(stays);
        recent.temporaries.retain(|(it, value)| stays(value) && it.bit() & (set | forgotten) == 0);
        recent.temporaries.extend(assigned.filter(|(it, value)| {
            self.scalars.is_temporary(*it) && stays(value) && it.bit() & forgotten == 0
        }));
        statements
    }

    /// The term that a call with no other effect returns: its definition, or else the function as an
    /// operator.
    fn result(
        &mut self,
        call: &holds_ir::Call,
        summarised: Option<&Call>,
        edge: usize,
        recent: &Recent,
    ) -> Option<Tree> {
        let is_solved = |call: &&Call| call.callee < self.calculus.transformers.len();
        if let Some(summarised) = summarised.filter(is_solved)
            && summarised.results == [call.result.and_then(|it| self.scalars.local(it))]
            && let Some(definition) = self.calculus.definition(summarised, Variable(0))
        {
            return Some(definition);
        }
        let operator = purity::operator(self.scalars.footprint, call, self.assumed)?;
        let operands = call.arguments.iter().map(|argument| match argument {
            Argument::Scalar(value) => self.term(value, edge, recent),
            Argument::Record { .. } => None,
        });
        let operands = operands.collect::<Option<_>>()?;
        Some(self.calculus.trees.apply(operator, operands))
    }

    fn call(&mut self, call: &holds_ir::Call, edge: usize, recent: &Recent) -> Option<Call> {
        let (scalars, footprint) = (self.scalars, self.scalars.footprint);
        let Target::Summarised { symbol, .. } = footprint.callees.target(call) else { return None };
        let (callee, ports) = self.callees.get(symbol)?.clone();
        // Another operand may write a global before the callee reads it.
        let has_rivals = footprint.procedure.unsequenced.iter().any(|group| {
            let is_in = |operand: &holds_ir::Operand| operand.edges.contains(&edge);
            let rivals =
                group.operands.iter().filter(|it| !is_in(it)).flat_map(|it| it.edges.clone());
            let regions = rivals.flat_map(|rival| &footprint.writes[rival]).map(|it| &it.region);
            group.operands.iter().any(is_in)
                && scalars.reached_by(regions) & scalars.global_variables() != 0
        });
        let arguments = ports.inputs.iter().map(|input| {
            let value = match input.place.base {
                Base::Local(parameter) => match call.arguments.get(parameter.index())? {
                    Argument::Scalar(value) if value.ty() == input.ty => {
                        self.term(value, edge, recent)
                    }
                    _ => None,
                },
                _ if has_rivals => None,
                _ => self.term(&Expr::Load(input.clone().into()), edge, recent),
            };
            Some(narrowed(value?, self.constants, scalars, self.calculus))
        });
        let arguments = arguments.collect();
        let results = ports.outputs.iter().map(|output| match output.place.base {
            Base::Local(Summary::RESULT) => {
                scalars.local(call.result?).filter(|it| scalars.access(*it).ty == output.ty)
            }
            _ => scalars.find(output),
        });
        Some(Call { callee, arguments, results: results.collect() })
    }
}

/// Adds the transformers that the summaries of a function's callees carry.
pub fn import(scalars: &Scalars, calculus: &mut Calculus, callees: &mut Callees) {
    for call in scalars.footprint.procedure.calls() {
        if let Target::Summarised { symbol, summary, .. } = scalars.footprint.callees.target(call)
            && !summary.equalities.ports.outputs.is_empty()
            && !callees.contains_key(symbol)
        {
            let varies = |it: &_| scalars.find(it).is_none_or(|it| it.bit() & scalars.written != 0);
            let transformer = summary.equalities.unpack(calculus, varies);
            let ports = summary.equalities.ports.clone();
            callees.insert(symbol.clone(), (calculus.transformers.len(), ports));
            calculus.transformers.push(transformer);
        }
    }
}
