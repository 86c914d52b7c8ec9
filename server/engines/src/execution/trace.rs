//! The path of a run, folded as it goes, so that its size does not grow with the run's length.

use holds_ir::interpreter::{Observer, View};
use holds_ir::{Action, CallId, NodeId, Procedure, Symbol};
use rustc_hash::FxHashMap;

use super::{Crossing, Event, names};
use crate::budget::MAX_PATH_STEPS;

/// What matters of a procedure's nodes.
struct Map {
    symbol: Symbol,
    ways_out: Vec<u32>,
    calls: Vec<Option<CallId>>,
    heads: Vec<Option<usize>>,
    visited: Vec<bool>,
}

impl Map {
    fn of(procedure: &Procedure) -> Self {
        let count = procedure.node_count;
        let (mut ways_out, mut calls, mut heads) =
            (vec![0; count], vec![None; count], vec![None; count]);
        for edge in &procedure.edges {
            ways_out[edge.from.index()] += 1;
            if let Action::Call(call) = &edge.action {
                calls[edge.from.index()] = Some(call.id);
            }
        }
        for (index, each) in procedure.loops.iter().enumerate() {
            heads[each.head.index()] = Some(index);
        }
        Self {
            symbol: procedure.symbol.clone(),
            ways_out,
            calls,
            heads,
            visited: vec![false; count],
        }
    }
}

struct Frame {
    map: usize,
    node: NodeId,
    events: Vec<Event>,
}

#[derive(Default)]
pub struct Tracer {
    maps: Vec<Map>,
    by_address: FxHashMap<usize, usize>,
    frames: Vec<Frame>,
    pub has_leaps: bool,
}

impl Tracer {
    pub fn visited(&self) -> impl Iterator<Item = (&Symbol, &[bool])> {
        self.maps.iter().map(|map| (&map.symbol, &map.visited[..]))
    }

    /// The run has leapt from where it stands. After a call it stands at the exit.
    pub fn leap(&mut self, crossing: Crossing) {
        self.has_leaps = true;
        let Some(frame) = self.frames.last_mut() else { return };
        match (crossing, frame.events.last_mut()) {
            (
                Crossing::Loop { iterations: more },
                Some(Event::Loop { index, iterations, is_leap }),
            ) if self.maps[frame.map].heads[frame.node.index()] == Some(*index) => {
                (*iterations, *is_leap) = (iterations.saturating_add(more), true);
            }
            (Crossing::Loop { iterations }, _) => frame.events.push(Event::Cycle { iterations }),
            (Crossing::Descent { calls }, _) => frame.events.push(Event::Descent { calls }),
            (Crossing::Call, _) => self.leave(None, true),
        }
    }

    fn leave(&mut self, result: Option<String>, is_leap: bool) {
        let Some(callee) = self.frames.pop() else { return };
        let Some(caller) = self.frames.last_mut() else { return };
        if let Some(call) = self.maps[caller.map].calls[caller.node.index()] {
            let is_leap = is_leap || callee.events.iter().any(is_closed_form);
            let callee = self.maps[callee.map].symbol.name.clone();
            caller.events.push(Event::Returned { call, callee, result, is_leap });
        }
    }

    pub fn path(self) -> Vec<(Symbol, Event)> {
        let last_of: FxHashMap<_, _> = self.frames.iter().map(|it| it.map).zip(0..).collect();
        let (mut path, mut index) = (Vec::new(), 0);
        while let Some(frame) = self.frames.get(index) {
            let map = &self.maps[frame.map];
            let events =
                frame.events.iter().filter(|it| !matches!(it, Event::Loop { iterations: 0, .. }));
            path.extend(events.map(|event| (map.symbol.clone(), event.clone())));
            let next = last_of[&frame.map].max(index + 1);
            if let (Some(callee), Some(call)) =
                (self.frames.get(index + 1), map.calls[frame.node.index()])
            {
                let (callee, folded) =
                    (self.maps[callee.map].symbol.name.clone(), (next - index - 1) as u64);
                path.push((map.symbol.clone(), Event::Call { call, callee, folded }));
            }
            index = next;
        }
        if path.len() > MAX_PATH_STEPS {
            let omitted = MAX_PATH_STEPS / 3..path.len() - MAX_PATH_STEPS * 2 / 3;
            let gap = (path[omitted.start].0.clone(), Event::Omitted(omitted.len()));
            path.splice(omitted, [gap]);
        }
        path
    }
}

fn is_closed_form(event: &Event) -> bool {
    matches!(
        event,
        Event::Loop { is_leap: true, .. }
            | Event::Returned { is_leap: true, .. }
            | Event::Cycle { .. }
    )
}

impl Observer for Tracer {
    fn node(&mut self, view: View<'_, '_>, node: NodeId) {
        let procedure = view.procedure();
        if node == Procedure::ENTRY {
            let map =
                *self.by_address.entry(std::ptr::from_ref(procedure).addr()).or_insert_with(|| {
                    self.maps.push(Map::of(procedure));
                    self.maps.len() - 1
                });
            self.frames.push(Frame { map, node, events: Vec::new() });
        }
        let Some(frame) = self.frames.last_mut() else { return };
        let (map, from) = (&mut self.maps[frame.map], std::mem::replace(&mut frame.node, node));
        map.visited[node.index()] = true;
        if node != Procedure::ENTRY && map.ways_out[from.index()] > 1 {
            // A cycle of `goto`s has no head to fold at.
            let earlier = frame
                .events
                .iter()
                .position(|it| matches!(it, Event::Branch { from: at, .. } if *at == from));
            frame.events.truncate(earlier.unwrap_or(usize::MAX));
            frame.events.push(Event::Branch { from, to: node });
        }
        if let Some(index) = map.heads[node.index()] {
            let earlier = frame
                .events
                .iter()
                .rposition(|it| matches!(it, Event::Loop { index: of, .. } if *of == index));
            frame.events.truncate(earlier.map_or(usize::MAX, |it| it + 1));
            match (earlier, frame.events.last_mut()) {
                (Some(_), Some(Event::Loop { iterations, .. })) => *iterations += 1,
                _ => frame.events.push(Event::Loop { index, iterations: 0, is_leap: false }),
            }
        }
        if node == Procedure::EXIT {
            let result = procedure.result.and_then(|it| {
                Some(names::value(view.local(it)?, procedure.locals[it.index()].scalar?))
            });
            self.leave(result, false);
        }
    }
}
