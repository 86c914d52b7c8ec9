//! The variables that the engine follows: whole globals, and locals that no pointer can reach.

use std::collections::BTreeSet;

use holds_ir::{Access, Action, Base, Datum, Expr, LocalId, Place, Scalar};

use super::calculus::{Interface, Tree, Trees, Variable, Variables};
use super::operator::{Operator, is_followed};
use super::packed::Ports;
use crate::budget::{MAX_HERBRAND_GLOBALS, MAX_HERBRAND_OUTPUTS};
use crate::memory::{Footprint, Region, Root, Target};
use crate::{Callers, Job, Summary};

pub struct Scalars<'a> {
    pub footprint: &'a Footprint<'a>,
    /// Indexed by variable. The globals come first.
    pub accesses: Vec<Access>,
    /// For each global.
    regions: Vec<Region>,
    locals: Vec<Option<Variable>>,
    /// What any edge may write.
    pub written: Variables,
}

/// Those that some of the functions or their callees mention, in an order that no local affects.
pub fn globals(footprints: &[&Footprint]) -> Vec<Access> {
    let mut found = BTreeSet::new();
    for footprint in footprints {
        for action in footprint.procedure.actions() {
            found.extend(action.expressions().filter_map(|expr| match expr {
                Expr::Load(access) => Some(&**access),
                _ => None,
            }));
            match action {
                Action::Store { target, .. } => _ = found.insert(target),
                Action::Call(call) => {
                    if let Target::Summarised { summary, .. } = footprint.callees.target(call) {
                        found.extend(summary.equalities.accesses());
                    }
                }
                _ => {}
            }
        }
    }
    let is_whole = |access: &&Access| {
        matches!(access.place.base, Base::Global(_))
            && **access == Access::plain(Place::whole(access.place.base.clone()), access.ty)
            && is_followed(access.ty)
    };
    found.into_iter().filter(is_whole).take(MAX_HERBRAND_GLOBALS).cloned().collect()
}

impl<'a> Scalars<'a> {
    pub fn new(footprint: &'a Footprint<'a>, globals: Vec<Access>) -> Self {
        let procedure = footprint.procedure;
        let regions = globals.iter().map(|global| footprint.region(global)).collect();
        let (mut accesses, mut locals) = (globals, vec![None; procedure.locals.len()]);
        let mut order = Vec::from_iter((0..).map(LocalId).zip(&procedure.locals));
        order.sort_by_key(|(id, local)| local.name.is_none() && Some(*id) != procedure.result);
        for (id, local) in order.into_iter().filter(|(id, _)| footprint.pointers.is_private(*id)) {
            if let Some(ty) = local.scalar.filter(|ty| is_followed(*ty))
                && accesses.len() < Variable::COUNT
            {
                locals[id.index()] = Some(Variable(accesses.len() as u8));
                accesses.push(Access::plain(Place::whole(Base::Local(id)), ty));
            }
        }
        let mut scalars = Self { footprint, accesses, regions, locals, written: 0 };
        let regions = footprint.writes.iter().flatten().map(|write| &write.region);
        scalars.written = scalars.reached_by(BTreeSet::from_iter(regions));
        scalars
    }

    pub fn access(&self, variable: Variable) -> &Access {
        &self.accesses[variable.index()]
    }

    pub fn local(&self, local: LocalId) -> Option<Variable> {
        self.locals[local.index()]
    }

    pub fn find(&self, access: &Access) -> Option<Variable> {
        let found = match access.place.base {
            Base::Local(local) => self.local(local)?,
            _ => Variable(self.globals().iter().position(|it| it == access)? as u8),
        };
        (self.access(found) == access).then_some(found)
    }

    fn globals(&self) -> &[Access] {
        &self.accesses[..self.regions.len()]
    }

    pub fn global_variables(&self) -> Variables {
        (1 << self.regions.len()) - 1
    }

    pub fn is_temporary(&self, variable: Variable) -> bool {
        matches!(self.access(variable).place.base, Base::Local(local)
            if self.footprint.procedure.locals[local.index()].name.is_none())
    }

    /// What a write to any of the regions may change.
    pub fn reached_by<'r>(&self, regions: impl IntoIterator<Item = &'r Region>) -> Variables {
        let mut reached = 0;
        for written in regions {
            for root in &written.roots {
                if let Root::Local(local) = root {
                    reached |= self.local(*local).map_or(0, Variable::bit);
                }
            }
            for (index, region) in self.regions.iter().enumerate() {
                reached |= Variables::from(self.footprint.may_meet(written, region)) << index;
            }
        }
        reached
    }

    /// Each variable on entry.
    pub fn start(&self, callers: Callers, trees: &mut Trees) -> Vec<Tree> {
        let values = self.accesses.iter().enumerate().map(|(index, access)| {
            // A variable that nothing writes may stand as its atom anywhere.
            let is_given = callers == Callers::Start && self.written >> index & 1 == 1;
            let given = first_value(self.footprint.job(), access).filter(|_| is_given);
            let atom = given.as_ref().and_then(Operator::of);
            trees.apply(atom.unwrap_or_else(|| Operator::Initial(access.clone())), Vec::new())
        });
        values.collect()
    }

    /// The function as its callers see it.
    pub fn ports(&self) -> (Ports, Interface) {
        let procedure = self.footprint.procedure;
        let parameters =
            (0..procedure.parameter_count as u32).filter_map(|it| self.local(LocalId(it)));
        let inputs = Vec::from_iter(parameters.chain(Variable::among(self.global_variables())));
        let result = procedure.result.and_then(|result| self.local(result));
        let outputs =
            result.into_iter().chain(Variable::among(self.global_variables() & self.written));
        let outputs = Vec::from_iter(outputs.take(MAX_HERBRAND_OUTPUTS));
        let seen = |variable: &Variable| match self.access(*variable) {
            access if Some(*variable) == result => {
                Access::plain(Place::whole(Base::Local(Summary::RESULT)), access.ty)
            }
            access => access.clone(),
        };
        let [seen_inputs, seen_outputs] =
            [&inputs, &outputs].map(|all| all.iter().map(seen).collect());
        (Ports { inputs: seen_inputs, outputs: seen_outputs }, Interface { inputs, outputs })
    }
}

/// What a global holds when the program starts.
fn first_value(job: &Job, access: &Access) -> Option<Expr> {
    let Base::Global(symbol) = &access.place.base else { return None };
    let global = &job.globals.get(symbol).filter(|it| it.global.scalar == Some(access.ty))?.global;
    match (&global.initializers.as_ref()?[..], access.ty) {
        ([], Scalar::Int(ty)) => Some(Expr::int(0, ty)),
        ([], Scalar::Float(ty)) => Some(Expr::Float { bits: 0, ty }),
        ([only], ty) => match &only.datum {
            Datum::Scalar { value, .. } if value.ty() == ty && value.operands().is_empty() => {
                Some(value.clone())
            }
            _ => None,
        },
        _ => None,
    }
}
