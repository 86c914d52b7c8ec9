//! Jobs from C text, for tests.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::Arc;

use holds_ir::{NodeId, Symbol, Unit};
use holds_syntax::{Buffer, Files, Frontend, Options, Translation};

use crate::{Callers, Engine, GlobalUse, Job, LocalSolver, Member, Settings, World};

struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> Option<Arc<str>> {
        None
    }
}

pub struct Source {
    text: String,
    translation: Translation,
}

impl Source {
    pub fn new(text: &str) -> Self {
        let translate = || {
            Frontend::default().translate(
                Path::new("/test.c"),
                &Buffer::new(text),
                &Options::default(),
                &NoFiles,
            )
        };
        let translation = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(holds_syntax::STACK_SIZE);
            thread.spawn_scoped(scope, translate).unwrap().join().unwrap()
        });
        assert!(translation.notes.is_empty() && translation.unit.unlowered.is_empty(), "{text}");
        Self { text: text.into(), translation }
    }

    pub fn unit(&self) -> &Unit {
        &self.translation.unit
    }

    /// All its functions. The static ones are entered only from the others.
    pub fn job(&self) -> Job {
        let members = self.unit().procedures.iter().map(|procedure| Member {
            procedure: procedure.clone(),
            callers: if procedure.symbol.is_external() { Callers::Any } else { Callers::Known },
        });
        let globals = self.unit().globals.iter().map(|global| {
            (
                global.symbol.clone(),
                GlobalUse { global: global.clone(), addressed: false, written_by_unseen: false },
            )
        });
        Job {
            members: members.collect(),
            callees: BTreeMap::new(),
            opaque: BTreeSet::new(),
            globals: globals.collect(),
            settings: Settings {
                engines: Engine::ALL.into(),
                world: World::Closed,
                call_depth: 2,
                solver: LocalSolver::Mixed,
                effort: 1,
            },
        }
    }

    /// The function and node of the statement that starts with `start`.
    pub fn statement(&self, start: &str) -> (Symbol, NodeId) {
        let offset = self.text.find(start).expect("the text has it");
        let found = self.translation.functions.iter().find_map(|function| {
            let (_, node) =
                function.statements.iter().find(|(span, _)| span.range().start == offset)?;
            Some((function.symbol.clone(), *node))
        });
        found.expect("a statement starts there")
    }
}
