//! What one run did, in terms that gcc's build and the interpreter can both report.

/// A run is cut after this many events.
pub const MOST_EVENTS: usize = 1200;

/// Each names its line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Entered(usize),
    LoopHead(usize),
    Passed(usize),
    Failed(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Ending {
    #[default]
    Finished,
    AssertFailed,
    Cut,
    Undefined(String),
    /// No run of a generated program should end like this.
    Unexpected(String),
}

#[derive(Debug, Default)]
pub struct Trace {
    pub events: Vec<Event>,
    pub printed: Vec<String>,
    pub ending: Ending,
}

/// How the interpreter's run differs from the compiled one.
///
/// gcc folds some overflows away before its sanitiser sees them, so the interpreter may stop first.
pub fn difference(compiled: &Trace, interpreted: &Trace) -> Option<String> {
    let stopped_early = matches!(interpreted.ending, Ending::Undefined(_));
    let shared = if stopped_early { interpreted.events.len() } else { MOST_EVENTS };
    let events = |at| (compiled.events.get(at), interpreted.events.get(at));
    let endings =
        format!("gcc ends {:?} and the interpreter {:?}", compiled.ending, interpreted.ending);
    if let Some(at) = (0..shared).find(|&at| events(at).0 != events(at).1) {
        let (compiled, interpreted) = events(at);
        return Some(format!(
            "event {at} is {compiled:?} with gcc, {interpreted:?} interpreted; {endings}"
        ));
    }
    if !stopped_early && compiled.ending != interpreted.ending {
        return Some(endings);
    }
    let differs =
        compiled.printed.iter().zip(&interpreted.printed).any(|(left, right)| left != right)
            || (interpreted.ending == Ending::Finished && compiled.printed != interpreted.printed);
    differs.then(|| {
        format!("gcc prints {:?}, the interpreter {:?}", compiled.printed, interpreted.printed)
    })
}
