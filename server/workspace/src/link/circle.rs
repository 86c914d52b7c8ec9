//! Sets of functions whose bodies are analysed together, beyond one component.
//!
//! Within a circle every function name denotes one thing, as a job requires. A function that would
//! break that, or the circle's limit, is left out. The order depends on names alone.

use holds_engines::Callers;
use holds_ir::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{FunctionId, Plan};
use crate::limits::Size;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Meaning {
    Defined(FunctionId),
    Opaque,
    Absent,
}

#[derive(Clone)]
pub struct Circle<'a> {
    plan: &'a Plan,
    limit: Size,
    /// Nearest first.
    pub members: Vec<FunctionId>,
    included: FxHashSet<FunctionId>,
    meanings: FxHashMap<&'a Symbol, Meaning>,
    pub edges: usize,
}

impl<'a> Circle<'a> {
    /// `first` is a member whatever its size.
    fn new(plan: &'a Plan, first: FunctionId, limit: Size) -> Self {
        let (members, included, meanings) = Default::default();
        let mut circle = Self { plan, limit, members, included, meanings, edges: 0 };
        circle.admit(first);
        circle
    }

    /// A function, and what it reaches by resolved calls.
    pub fn below(plan: &'a Plan, function: FunctionId, limit: Size) -> Self {
        Self::new(plan, function, limit).spread(|member| &plan.calls[member].resolved)
    }

    /// The same, as far as it is solved before the function: short of the functions that are cut.
    pub fn solved_below(plan: &'a Plan, function: FunctionId, limit: Size) -> Self {
        Self::new(plan, function, limit).spread(|member| {
            plan.calls[member].resolved.iter().filter(|&&callee| !plan.is_cut(callee))
        })
    }

    /// Adds a function and what it reaches by resolved calls, as far as they fit.
    pub fn with(mut self, function: FunctionId) -> Self {
        let plan = self.plan;
        match !self.contains(function) && self.admit(function) {
            true => self.spread(|member| &plan.calls[member].resolved),
            false => self,
        }
    }

    /// A function and its callers, and those of each caller that `climbs`.
    pub fn above(
        plan: &'a Plan,
        function: FunctionId,
        limit: Size,
        climbs: impl Fn(FunctionId) -> bool,
    ) -> Self {
        Self::new(plan, function, limit).spread(|member| {
            match member == function || climbs(member) {
                true => &plan.reach.called_by[member][..],
                false => &[],
            }
        })
    }

    /// Both circles as one, if that is a circle within `limit`.
    pub fn joined(&self, other: &Self, limit: Size) -> Option<Self> {
        let mut joined = Self { limit, ..self.clone() };
        other.members.iter().all(|&member| joined.admit(member)).then_some(joined)
    }

    /// For which entry states a member is analysed, where only members call.
    pub fn callers(&self, member: FunctionId) -> Callers {
        match self.plan.reach.callers[member] {
            Callers::Known if !self.has_callers_of(member) => Callers::Restart,
            callers => callers,
        }
    }

    pub fn has_callers_of(&self, member: FunctionId) -> bool {
        self.plan.reach.called_by[member].iter().all(|caller| self.contains(*caller))
    }

    pub fn contains(&self, function: FunctionId) -> bool {
        self.included.contains(&function)
    }

    fn spread<Next>(mut self, neighbours: impl Fn(FunctionId) -> Next) -> Self
    where
        Next: IntoIterator<Item = &'a FunctionId>,
    {
        let mut visited = 0;
        while let Some(&member) = self.members.get(visited) {
            visited += 1;
            let mut next = Vec::from_iter(neighbours(member).into_iter().copied());
            next.sort_by_key(|&it| &self.plan.symbols.definitions[it].symbol);
            for function in next {
                self.admit(function);
            }
        }
        self
    }

    /// Whether the function is a member afterwards.
    fn admit(&mut self, function: FunctionId) -> bool {
        if self.contains(function) {
            return true;
        }
        let (plan, body) = (self.plan, self.plan.body(function));
        let edges = self.edges + body.procedure.edges.len();
        let fits = self.members.len() < self.limit.functions && edges <= self.limit.edges;
        if !fits && !self.members.is_empty() {
            return false;
        }
        let calls = &plan.calls[function];
        let defined =
            |&it: &FunctionId| (&plan.symbols.definitions[it].symbol, Meaning::Defined(it));
        let mut meanings =
            FxHashMap::from_iter(body.callees.iter().map(|it| (it, Meaning::Absent)));
        meanings.extend(calls.opaque.iter().map(|it| (it, Meaning::Opaque)));
        meanings.extend(calls.resolved.iter().map(defined));
        let (own, itself) = defined(&function);
        // A call of its own name that does not resolve to it must not be taken for recursion.
        let is_plain = *meanings.entry(own).or_insert(itself) == itself;
        let agrees =
            meanings.iter().all(|(name, it)| self.meanings.get(name).is_none_or(|m| m == it));
        if !(self.members.is_empty() || (is_plain && agrees)) {
            return false;
        }
        self.meanings.extend(meanings);
        self.members.push(function);
        self.included.insert(function);
        self.edges = edges;
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::link::tests::link;

    const ROOMY: Size = Size { functions: 9, edges: 999 };

    fn names(circle: &Circle) -> String {
        let name = |&it: &FunctionId| {
            format!("{}:{:?}", circle.plan.symbols.definitions[it].symbol.name, circle.callers(it))
        };
        Vec::from_iter(circle.members.iter().map(name)).join(" ")
    }

    #[test]
    fn a_function_with_a_caller_left_out_is_judged_for_any() {
        let text = "static void s(void) {} void b(void) { s(); } void a(void) { s(); }";
        let plan = link(&[text], None);
        let above = |limit| names(&Circle::above(&plan, plan.id("s"), limit, |_| true));
        assert_eq!(above(ROOMY), "s:Known a:Any b:Any");
        assert_eq!(above(Size { functions: 2, ..ROOMY }), "s:Restart a:Any");
    }

    #[test]
    fn a_name_denotes_one_definition() {
        let one = "void b(void); void same(void) {} void a(void) { same(); b(); }";
        let plan = link(&[one, "void same(void) {} void b(void) { same(); }"], None);
        assert_eq!(names(&Circle::below(&plan, plan.id("a"), ROOMY)), "a:Any same:Any");
    }
}
