//! What to check and how, read the same way from a flag, `holds.toml` and an editor's setting.

use std::collections::BTreeSet;
use std::str::FromStr;

use holds_engines::{Engine, LocalSolver, Settings, World};
use holds_ir::CheckKind;
use serde::Deserialize;

use crate::limits::{DEFAULT_CALL_DEPTH, MOST_CALL_DEPTH, MOST_EFFORT};

const OPTIONAL_CHECKS: [CheckKind; 5] = [
    CheckKind::Bounds,
    CheckKind::Division,
    CheckKind::Overflow,
    CheckKind::Shift,
    CheckKind::Null,
];

pub fn check_name(kind: CheckKind) -> &'static str {
    match kind {
        CheckKind::Assert => "assert",
        CheckKind::Error => "error",
        CheckKind::Bounds => "bounds",
        CheckKind::Division => "division",
        CheckKind::Overflow => "overflow",
        CheckKind::Shift => "shift",
        CheckKind::Null => "null",
        CheckKind::Requires => "requires",
        CheckKind::Ensures => "ensures",
        CheckKind::Assigns => "assigns",
        CheckKind::LoopInvariant => "loop-invariant",
        CheckKind::LoopVariant => "loop-variant",
        CheckKind::LoopAssigns => "loop-assigns",
    }
}

/// One layer of choices. What is absent is left to the layer below.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Analysis {
    pub engines: Option<Engines>,
    pub call_depth: Option<CallDepth>,
    pub solver: Option<SolverName>,
    pub checks: Option<OptionalChecks>,
    pub effort: Option<Effort>,
}

impl Analysis {
    pub fn over(&self, below: &Self) -> Self {
        Self {
            engines: self.engines.as_ref().or(below.engines.as_ref()).cloned(),
            call_depth: self.call_depth.or(below.call_depth),
            solver: self.solver.or(below.solver),
            effort: self.effort.or(below.effort),
            checks: self.checks.as_ref().or(below.checks.as_ref()).cloned(),
        }
    }

    pub(crate) fn settings(&self, world: World) -> Settings {
        Settings {
            engines: self.engines.clone().map_or_else(|| Engine::ALL.into(), |it| it.0),
            world,
            call_depth: self.call_depth.map_or(DEFAULT_CALL_DEPTH, |it| it.0),
            solver: self.solver.map_or(LocalSolver::Mixed, |it| it.0),
            effort: self.effort.map_or(1, |it| it.0),
        }
    }
}

/// At least one.
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct Engines(BTreeSet<Engine>);

impl TryFrom<Vec<String>> for Engines {
    type Error = String;

    fn try_from(names: Vec<String>) -> Result<Self, String> {
        let known = Engine::ALL.map(Engine::name).join(", ");
        if names.is_empty() {
            return Err(format!("no engine is named; this version has: {known}"));
        }
        let engine = |name: &String| {
            let found = Engine::ALL.into_iter().find(|engine| engine.name() == name.trim());
            found.ok_or_else(|| format!("`{name}`: no such engine; this version has: {known}"))
        };
        names.iter().map(engine).collect::<Result<_, _>>().map(Self)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct OptionalChecks(pub(super) BTreeSet<CheckKind>);

impl TryFrom<Vec<String>> for OptionalChecks {
    type Error = String;

    fn try_from(names: Vec<String>) -> Result<Self, String> {
        let mut kinds = BTreeSet::new();
        for name in &names {
            let found = OPTIONAL_CHECKS.into_iter().find(|&kind| check_name(kind) == name.trim());
            match (name.trim(), found) {
                (_, Some(kind)) => kinds.extend([kind]),
                ("all", _) => kinds.extend(OPTIONAL_CHECKS),
                ("none", _) => {}
                _ => {
                    let known = OPTIONAL_CHECKS.map(check_name).join(", ");
                    return Err(format!("`{name}`: no such check; expected {known}, all or none"));
                }
            }
        }
        Ok(Self(kinds))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "i64")]
pub struct CallDepth(usize);

impl TryFrom<i64> for CallDepth {
    type Error = String;

    fn try_from(depth: i64) -> Result<Self, String> {
        depth.to_string().parse()
    }
}

impl FromStr for CallDepth {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let depth = text.trim().parse().ok().filter(|&depth| depth <= MOST_CALL_DEPTH);
        depth.map(Self).ok_or_else(|| format!("expected a call depth from 0 to {MOST_CALL_DEPTH}"))
    }
}

/// A multiple of the work budgets.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "i64")]
pub struct Effort(u32);

impl TryFrom<i64> for Effort {
    type Error = String;

    fn try_from(multiple: i64) -> Result<Self, String> {
        multiple.to_string().parse()
    }
}

impl FromStr for Effort {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let multiple = text.trim().parse().ok().filter(|it| (1..=MOST_EFFORT).contains(it));
        multiple.map(Self).ok_or_else(|| format!("expected an effort from 1 to {MOST_EFFORT}"))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct SolverName(LocalSolver);

impl TryFrom<String> for SolverName {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        name.parse()
    }
}

impl FromStr for SolverName {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        match &*name.trim().to_ascii_lowercase() {
            "tsmp" => Ok(Self(LocalSolver::Mixed)),
            "tstp" => Ok(Self(LocalSolver::TwoPhase)),
            _ => Err(format!("unknown solver `{name}`, expected `tsmp` or `tstp`")),
        }
    }
}

#[test]
fn a_layer_leaves_what_it_does_not_say_to_the_one_below() {
    let (solver, call_depth) = ("TSTP".parse().ok(), "5".parse().ok());
    let below = Analysis { solver, call_depth, ..Analysis::default() };
    let above = Analysis { call_depth: "0".parse().ok(), ..Analysis::default() };
    let settings = above.over(&below).settings(World::Open);
    assert_eq!((settings.call_depth, settings.solver), (0, LocalSolver::TwoPhase));
    assert_eq!(settings.engines, Engine::ALL.into());
}
