//! Equalities that hold whatever the operators compute: bit operations, products, floating
//! arithmetic and pure calls (Schulze Frielinghaus, "Interprocedural Program Analysis: Herbrand
//! Equalities and Local Solvers", chapter 2).
//!
//! They decide checks, are assumed by the other engines, and are shown. Two floats that are equal
//! here are the same value, which may be a NaN.

mod appeal;
mod assumptions;
mod calculus;
mod claims;
mod group;
mod lower;
mod operator;
mod packed;
mod purity;
mod scalars;
mod shown;

use std::sync::Arc;

pub use appeal::hear;
use calculus::{Calculus, Shape, Statement, Tree, Variable, Variables};
pub use group::summarise_cycle;
use holds_ir::{Expr, Scalar};
use lower::{Lowered, Lowering};

pub use packed::Equalities;

use scalars::Scalars;

use crate::budget::HERBRAND_WORK;
use crate::facts::Namer;
use crate::memory::Footprint;
use crate::model::{Meaning, Model};
use crate::{Callers, Engine, Report};

/// The analysis of one function.
pub struct Herbrand<'a> {
    scalars: Scalars<'a>,
    calculus: Calculus,
    lowered: Lowered,
    /// Each variable on entry, for any caller.
    start: Vec<Tree>,
    callers: Callers,
    /// The variables whose values come through operators that the other engines lose.
    opaque: Variables,
    /// The variables that are equal at each node, as the other engines are told.
    assumptions: Vec<(usize, [Variable; 2])>,
}

impl<'a> Herbrand<'a> {
    /// Nothing if the engine is off.
    pub fn new(footprint: &'a Footprint<'a>, callers: Callers) -> Option<Self> {
        footprint.job().settings.engines.get(&Engine::Herbrand)?;
        let scalars = Scalars::new(footprint, scalars::globals(&[footprint]));
        let (mut calculus, mut callees) = Default::default();
        lower::import(&scalars, &mut calculus, &mut callees);
        let (callees, constants) = (&callees, !scalars.written);
        let lowered = Lowering {
            scalars: &scalars,
            calculus: &mut calculus,
            callees,
            assumed: &[],
            constants,
        }
        .lower();
        let start = scalars.start(Callers::Any, &mut calculus.trees);
        let (opaque, assumptions) = (opaque(&lowered, &calculus), Vec::new());
        let mut herbrand = Self { scalars, calculus, lowered, start, callers, opaque, assumptions };
        herbrand.find_assumptions();
        Some(herbrand)
    }

    /// Adds to a report what is shown, and what callers learn.
    pub fn complete(mut self, namer: Namer, report: &mut Report) {
        self.calculus.refuel(HERBRAND_WORK);
        self.show_invariants(namer, &mut report.facts);
        self.show_postconditions(namer, &mut report.facts);
        self.calculus.refuel(HERBRAND_WORK);
        let (ports, interface) = self.scalars.ports();
        self.calculus.summarise(&[(&self.lowered.graph, &interface)], false);
        let transformer = self.calculus.transformers.pop().unwrap_or_default();
        let pure = purity::judge(self.scalars.footprint, &[]);
        Arc::make_mut(&mut report.summary).equalities =
            Equalities::new(&self.calculus, &transformer, &ports, pure);
    }

    fn in_model(&self, variable: Variable, model: &Model) -> Option<holds_logic::Symbol> {
        let name = Expr::Load(self.scalars.access(variable).clone().into());
        let is_it =
            |meaning: &_| matches!(meaning, Meaning::Current(names) if names.contains(&name));
        model.variables.iter().find(|it| is_it(&it.meaning)).map(|it| it.symbol)
    }

    /// Those that an equality may tell something new of.
    fn opaque_integers(&self) -> impl Iterator<Item = Variable> + use<> {
        let is_integer = |it: &Variable| matches!(self.scalars.access(*it).ty, Scalar::Int(_));
        Vec::from_iter(Variable::among(self.opaque).filter(is_integer)).into_iter()
    }
}

fn opaque(lowered: &Lowered, calculus: &Calculus) -> Variables {
    let (trees, mut found, mut flows) = (&calculus.trees, 0, Vec::new());
    for statement in lowered.graph.incoming.iter().flatten().flat_map(|edge| &edge.1) {
        match statement {
            Statement::Assign(target, value) => {
                let is_lost =
                    |part| matches!(&*trees.shape(part), Shape::Apply(it, _) if !it.is_additive());
                found |=
                    if trees.subterms(*value).into_iter().any(is_lost) { target.bit() } else { 0 };
                flows.push((trees.variables(*value), target.bit()));
            }
            Statement::Call(_) => found |= statement.written(),
            Statement::Forget(_) => {}
        }
    }
    while let Some((_, target)) =
        flows.iter().find(|(from, to)| from & found != 0 && to & found == 0)
    {
        found |= target;
    }
    found
}
