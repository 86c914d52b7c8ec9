//! Replays a run that a symbolic engine proposes.
//!
//! The witness only steers: what it gives is checked like any other pick. Its leaps alone are taken
//! on trust, and only from exactly the values that they start at.

use holds_ir::interpreter::{Interpreter, Observer, Program, Stop, Value, View};
use holds_ir::{Access, Action, Callee, Expr, NodeId, Procedure, Scalar, Symbol};
use holds_logic::Int;

use super::chooser::Chooser;
use super::describe::{counterexample, describe};
use super::guide::{Cursor, Guide, INPUT, number};
use super::stage::Stage;
use super::trace::Tracer;
use super::{Choice, Chosen, Counterexample, Crossing, Draw, Lap, Leap, Role, Witness, names};
use crate::budget::{CALL_FUEL, FIRST_RUN_FUEL, SHRINK_STEPS};
use crate::{Appeal, CheckRef, CheckSite, Engine, Finding};

/// [`Finding::Fails`] if the witness leads to a run that fails the check.
pub fn replay(appeal: &Appeal, check: &CheckRef, witness: &Witness, by: Engine) -> Option<Finding> {
    // A pointer is read before what it leads to.
    let mut prologue: Vec<Expr> = Vec::new();
    for (input, _) in &witness.inputs {
        let loads = Vec::from_iter(input.descendants().filter(|it| matches!(it, Expr::Load(_))));
        for load in loads.into_iter().rev() {
            prologue.extend((!prologue.contains(load)).then(|| load.clone()));
        }
    }
    let load = |(access, _): &(Access, Int)| Expr::Load(access.clone().into());
    let leaps = Vec::from_iter(
        witness.leaps.iter().map(|it| (it, Vec::from_iter(it.before.iter().map(load)))),
    );
    let program = Program::link(appeal.code.iter().map(|it| &it.unit));
    let mut stage = Stage::new(appeal, &program)?;
    stage.prologue = &prologue;

    // A solver makes pointers equal where nothing says otherwise, so they are first kept apart.
    let pointers = witness.inputs.iter().filter(|it| it.0.ty().is_pointer()).count();
    let run = [false, true].into_iter().take(pointers.clamp(1, 2)).find_map(|joins| {
        let attempt =
            |leaps, fuel| Replay { stage: &stage, witness, leaps, joins }.run(check, fuel);
        match attempt(&[], FIRST_RUN_FUEL) {
            Err(Stop::OutOfFuel | Stop::OutOfMemory) => attempt(&leaps, CALL_FUEL).ok(),
            ended => ended.ok(),
        }
    });
    Some(Finding::Fails(by, run?))
}

/// Pauses wherever the witness may have something to say.
struct Watch<'a> {
    tracer: Tracer,
    sites: Vec<(NodeId, &'a Symbol)>,
    /// The depth of the activation that must not return.
    floor: usize,
    pauses: bool,
}

impl Observer for Watch<'_> {
    fn node(&mut self, view: View<'_, '_>, node: NodeId) {
        self.tracer.node(view, node);
        self.pauses = (node == Procedure::ENTRY && view.depth() == 1)
            || (node == Procedure::EXIT && view.depth() == self.floor)
            || self.sites.contains(&(node, &view.procedure().symbol));
    }

    fn pauses(&self) -> bool {
        self.pauses
    }
}

struct Replay<'a, 'p> {
    stage: &'a Stage<'p>,
    witness: &'p Witness,
    /// Each with the loads of what it starts from.
    leaps: &'p [(&'p Leap, Vec<Expr>)],
    joins: bool,
}

impl<'p> Replay<'_, 'p> {
    fn run(&self, check: &CheckRef, fuel: u64) -> Result<Counterexample, Stop> {
        let Self { stage, witness, .. } = *self;
        let draws = witness.draws.iter().flat_map(|it| &it.lap).map(|it| (it.node, &it.function));
        let mut sites =
            Vec::from_iter(draws.chain(self.leaps.iter().map(|it| (it.0.node, &it.0.function))));
        sites.sort();
        sites.dedup();
        let mut watch = Watch { tracer: Tracer::default(), sites, floor: 0, pauses: false };
        let mut chooser =
            Chooser::new(stage, Guide { joins: self.joins, ..Guide::default() }, true);
        let (mut process, mut cursor) = (stage.process(fuel), Cursor::default());
        let mut stop = process.call(&stage.root.symbol, &[], &mut chooser, &mut watch);
        for load in stage.prologue.iter().filter(|_| stop == Stop::Paused) {
            let given = witness.inputs.iter().find(|it| it.0 == *load);
            chooser.picks.declared.extend(given.map(|it| (INPUT, number(&it.1))));
            process.evaluate(load, &mut chooser).ok();
            chooser.picks.declared.clear();
        }
        while stop == Stop::Paused {
            let depth = process.activations().len();
            self.leap(&mut process, &mut chooser, &mut watch, &mut cursor)?;
            let here = process.activations().next().ok_or(Stop::Blocked)?;
            if here.node == Procedure::EXIT && depth == watch.floor {
                return Err(Stop::Blocked);
            }
            let draw = cursor.take(&witness.draws, &here.procedure.symbol, here.node);
            let guide = &mut chooser.picks;
            guide.drawn = draw.iter().flat_map(|it| &it.values).map(number).collect();
            if let Some(Action::Declare(local)) =
                draw.and_then(|_| action_at(here.procedure, here.node))
            {
                guide.declared.extend(guide.drawn.pop_front().map(|it| ((depth, *local), it)));
            }
            stop = process.resume(&mut chooser, &mut watch);
        }
        chooser.call = 1;
        // Below a descent, the activation's caller is not the one on the stack.
        let is_misplaced = matches!(check.site, CheckSite::Call { .. })
            && process.activations().len() == watch.floor;
        if is_misplaced || stage.failed(&process, &stop, std::slice::from_ref(check)).is_none() {
            return Err(stop);
        }
        let found = match watch.tracer.has_leaps {
            true => describe(stage, check, (process, stop), chooser, watch.tracer),
            false => counterexample(stage, check, chooser.tape, process.steps(), SHRINK_STEPS),
        };
        found.ok_or(Stop::Blocked)
    }

    /// Takes the leaps that start where the run stands, one after the other.
    fn leap(
        &self,
        process: &mut Interpreter<'p>,
        chooser: &mut Chooser<Guide>,
        watch: &mut Watch,
        cursor: &mut Cursor,
    ) -> Result<(), Stop> {
        for _ in self.leaps {
            let here = process.activations().next().ok_or(Stop::Blocked)?;
            let mut leaps = self
                .leaps
                .iter()
                .filter(|it| it.0.node == here.node && it.0.function == here.procedure.symbol);
            let Some((leap, _)) = leaps.find(|(leap, loads)| {
                loads.iter().zip(&leap.before).all(|(load, (_, value))| {
                    process.evaluate(load, chooser) == Ok(Value::Int(number(value)))
                })
            }) else {
                break;
            };
            for (access, value) in &leap.after {
                process.store(access, Value::Int(number(value)))?;
            }
            watch.tracer.leap(leap.crossing);
            match leap.crossing {
                Crossing::Loop { .. } => {}
                Crossing::Descent { .. } => watch.floor = process.activations().len(),
                Crossing::Call => process.go_to(Procedure::EXIT),
            }
            if let Some((index, repeat)) =
                leap.draws.and_then(|it| Some((it, self.witness.draws.get(it)?)))
            {
                *cursor = Cursor::at(index + 1);
                let choices = chooser.choices.get_or_insert_default();
                let start = choices.len();
                choices.extend(repeat.lap.iter().flat_map(|draw| self.choices(draw)));
                chooser.laps.push(Lap { choices: start..choices.len(), times: repeat.times });
            }
        }
        Ok(())
    }

    /// What a draw that is leapt over would have chosen.
    fn choices(&self, draw: &Draw) -> Vec<Choice> {
        let Some(procedure) = self.stage.procedure(&draw.function) else { return Vec::new() };
        let (name, role) = match action_at(procedure, draw.node) {
            Some(Action::Declare(local)) => (
                procedure.locals[local.index()].name.as_deref().unwrap_or_default().into(),
                Role::Uninitialised,
            ),
            Some(Action::Call(call @ holds_ir::Call { callee: Callee::Direct(callee), .. }))
                if self.stage.procedure(callee).is_none() && call.result.is_some() =>
            {
                (format!("{}()", callee.name), Role::Result(callee.clone()))
            }
            _ => (names::input(procedure, draw.node), Role::Input),
        };
        let ty = match action_at(procedure, draw.node) {
            Some(Action::Call(call)) => {
                call.result.and_then(|it| procedure.locals[it.index()].scalar)
            }
            _ => None,
        };
        let choice = |value: &Int| Choice {
            name: name.clone(),
            role: role.clone(),
            ty: ty.unwrap_or(Scalar::INT),
            value: Chosen::Int(number(value)),
            text: value.to_string(),
            times: 1,
        };
        draw.values.iter().map(choice).collect()
    }
}

fn action_at(procedure: &Procedure, node: NodeId) -> Option<&Action> {
    procedure.edges.iter().find(|edge| edge.from == node).map(|edge| &edge.action)
}
