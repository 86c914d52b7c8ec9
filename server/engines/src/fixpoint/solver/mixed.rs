//! TSMP, the terminating structured mixed-phase solver (figure 3.3): each unknown is widened and then
//! narrowed, and what it influences is solved again after each step.

use super::{Index, Lattice, OutOfFuel, System, Unsolved, Values};

enum Task {
    /// Until no unknown of at most the priority of `limit` is queued.
    Iterate { narrowing: bool, limit: Index },
    /// One unknown, and then on with the iteration.
    Update { narrowing: bool, limit: Index, index: Index, is_point: bool },
}

pub fn solve<S: System>(
    values: &mut Values<S>,
    system: &mut S,
    wanted: Index,
) -> Result<(), OutOfFuel> {
    let start = |values: &mut Values<S>, index: Index| {
        values.set(index, 0, S::Value::bottom());
        Task::Update { narrowing: false, limit: index, index, is_point: false }
    };
    let mut tasks = vec![start(values, wanted)];
    while let Some(task) = tasks.pop() {
        match task {
            Task::Iterate { narrowing, limit } => {
                if let Some(index) = values.dequeue(limit) {
                    tasks.push(Task::Update {
                        narrowing,
                        limit,
                        index,
                        is_point: values.take_point(index),
                    });
                }
            }
            Task::Update { narrowing, limit, index, is_point } => {
                let mut new = match values.evaluate(system, index, 0)? {
                    Ok(new) => new,
                    Err(Unsolved(needed)) => {
                        tasks.extend([task, start(values, needed)]);
                        continue;
                    }
                };
                let mut now_narrowing = narrowing;
                if is_point {
                    let (old, hints) =
                        (values.value(index, 0), system.hints(&values.entries[index].unknown));
                    let is_below = new.is_below(old);
                    now_narrowing |= is_below;
                    new = if now_narrowing {
                        old.narrow(&new, hints)
                    } else {
                        old.widen(&new, hints)
                    };
                    values.doubtful.extend((now_narrowing && !is_below).then_some(index));
                }
                now_narrowing |= !values.set(index, 0, new);
                if now_narrowing != narrowing && index > limit {
                    tasks.push(Task::Iterate { narrowing, limit });
                    tasks.push(Task::Iterate { narrowing: now_narrowing, limit: index });
                } else {
                    tasks.push(Task::Iterate { narrowing: now_narrowing, limit });
                }
            }
        }
    }
    Ok(())
}
