//! TSTP, the terminating structured two-phase solver (figure 3.2): one assignment is widened, and a
//! second, which starts from it, is narrowed.

use super::{Index, Lattice, OutOfFuel, System, Unsolved, Values};

const WIDENING: usize = 0;
const NARROWING: usize = 1;

enum Task {
    StartWidening(Index),
    StartNarrowing {
        index: Index,
        limit: Index,
    },
    /// Until no unknown of at most the priority of `limit` is queued.
    Iterate {
        phase: usize,
        limit: Index,
    },
    /// `is_point` is looked up when the first attempt starts.
    Update {
        phase: usize,
        index: Index,
        is_point: Option<bool>,
    },
}

pub fn solve<S: System>(
    values: &mut Values<S>,
    system: &mut S,
    wanted: Index,
) -> Result<(), OutOfFuel> {
    let mut tasks = vec![Task::StartNarrowing { index: wanted, limit: 0 }];
    while let Some(task) = tasks.pop() {
        match task {
            Task::StartWidening(index) => {
                values.set(index, WIDENING, S::Value::bottom());
                tasks.push(Task::Iterate { phase: WIDENING, limit: index });
                tasks.push(Task::Update { phase: WIDENING, index, is_point: None });
            }
            Task::StartNarrowing { index, limit } => match values.entries[index].values.clone() {
                [None, _] => tasks.extend([task, Task::StartWidening(index)]),
                [Some(widened), None] => {
                    values.set(index, NARROWING, widened);
                    values.queue.insert(index);
                    tasks.push(Task::Iterate { phase: NARROWING, limit });
                }
                [Some(_), Some(_)] => {}
            },
            Task::Iterate { phase, limit } => {
                let Some(index) = values.dequeue(limit) else { continue };
                tasks.extend([task, Task::Update { phase, index, is_point: None }]);
                if phase == NARROWING {
                    tasks.push(Task::StartNarrowing { index, limit: index + 1 });
                }
            }
            Task::Update { phase, index, is_point } => {
                let is_point = is_point.unwrap_or_else(|| values.take_point(index));
                match values.evaluate(system, index, phase)? {
                    Ok(new) if is_point => {
                        let (old, hints) = (
                            values.value(index, phase),
                            system.hints(&values.entries[index].unknown),
                        );
                        let new = if phase == WIDENING {
                            old.widen(&new, hints)
                        } else {
                            old.narrow(&new, hints)
                        };
                        values.set(index, phase, new);
                    }
                    Ok(new) => _ = values.set(index, phase, new),
                    Err(Unsolved(needed)) => {
                        tasks.push(Task::Update { phase, index, is_point: Some(is_point) });
                        tasks.push(match phase {
                            WIDENING => Task::StartWidening(needed),
                            _ => Task::StartNarrowing { index: needed, limit: index + 1 },
                        });
                    }
                }
            }
        }
    }
    Ok(())
}
