//! Extended regular expressions, `factor` (figure 2), and the elimination of free variables
//! (algorithm 4.14).
//!
//! A function's own path expression is kept whole, as a [`Body`], since its locals link what comes
//! before a call with what comes after. So `factor`'s rules for sums and products are applied to all
//! of a body at once: each free call in turn is the hole, with no free occurrence after it.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::budget::MAX_EXTENDED_EXPRESSIONS;
use crate::model::Program;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id(usize);

/// The paths through a function. A call inside a loop is guarded by that loop's star, and always
/// stands for its callee's variable.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Body {
    pub function: usize,
    /// What each other call stands for, by edge.
    pub calls: BTreeMap<usize, Id>,
}

/// The first three denote relations between a function's inputs and outputs. The last three denote
/// tensored transitions, from those of one activation to those of one inside it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Variable(usize),
    Body(Body),
    /// `inner ⋉ around`
    Detensor {
        inner: Id,
        around: Id,
    },
    /// Of either sort.
    Sum(Vec<Id>),
    /// The paths before the call on an edge, tensored with those after it.
    Tensor {
        body: Body,
        hole: usize,
    },
    /// Outermost first. It ends in the function.
    Sequence(Vec<Id>, usize),
    Star(Id, usize),
}

pub struct Equations<'a> {
    program: &'a Program,
    expressions: Vec<Expression>,
    ids: FxHashMap<Expression, Id>,
    /// For each function. No variable is free in them.
    pub right_sides: Vec<Id>,
}

impl<'a> Equations<'a> {
    const ZERO: Id = Id(0);

    /// Nothing if they grow too large.
    pub fn new(program: &'a Program) -> Option<Self> {
        let mut system = Self {
            program,
            expressions: Vec::new(),
            ids: FxHashMap::default(),
            right_sides: Vec::new(),
        };
        system.add(Expression::Sum(Vec::new()));
        for (index, function) in program.functions.iter().enumerate() {
            let returning = function.model.leading_to(function.model.exit);
            let is_free = |edge: &usize| {
                returning.contains(&function.model.edges[*edge].to)
                    && function
                        .model
                        .paths
                        .cycles
                        .values()
                        .all(|cycle| !function.model.edges[*edge].lies_in(cycle))
            };
            let calls = program
                .calls(index)
                .filter(|(edge, _)| is_free(edge))
                .map(|(edge, callee)| (edge, system.add(Expression::Variable(callee))));
            let body = Body { function: index, calls: calls.collect() };
            let body = system.add(Expression::Body(body));
            system.right_sides.push(body);
        }
        for variable in 0..program.functions.len() {
            let (base, around) = system.factor(variable, system.right_sides[variable])?;
            let around = system.add(Expression::Star(around, variable));
            let solution = system.add(Expression::Detensor { inner: base, around });
            for other in 0..program.functions.len() {
                let side = system.right_sides[other];
                system.right_sides[other] = if other == variable {
                    solution
                } else {
                    system.substitute(side, variable, solution)?
                };
            }
        }
        Some(system)
    }

    pub fn get(&self, id: Id) -> &Expression {
        &self.expressions[id.0]
    }

    /// Whether a variable occurs in it, free or not.
    pub fn is_recursive(&self, id: Id) -> bool {
        let in_body = |body: &Body| {
            let model = &self.program.functions[body.function].model;
            let is_guarded = |(edge, _): (usize, usize)| {
                model.paths.cycles.values().any(|cycle| model.edges[edge].lies_in(cycle))
            };
            self.program.calls(body.function).any(is_guarded)
                || body.calls.values().any(|call| self.is_recursive(*call))
        };
        match self.get(id) {
            Expression::Variable(_) => true,
            Expression::Body(body) | Expression::Tensor { body, .. } => in_body(body),
            Expression::Detensor { inner, around } => {
                self.is_recursive(*inner) || self.is_recursive(*around)
            }
            Expression::Sum(parts) | Expression::Sequence(parts, _) => {
                parts.iter().any(|part| self.is_recursive(*part))
            }
            Expression::Star(inner, _) => self.is_recursive(*inner),
        }
    }

    fn add(&mut self, expression: Expression) -> Id {
        let expression = match expression {
            Expression::Sum(mut parts) => {
                parts.retain(|part| *part != Self::ZERO);
                if let [only] = parts[..] { return only } else { Expression::Sum(parts) }
            }
            Expression::Sequence(parts, _) if parts.contains(&Self::ZERO) => return Self::ZERO,
            Expression::Detensor { inner: Self::ZERO, .. } => return Self::ZERO,
            other => other,
        };
        *self.ids.entry(expression.clone()).or_insert_with(|| {
            self.expressions.push(expression);
            Id(self.expressions.len() - 1)
        })
    }

    /// `F` and `T` such that the relation is `F + variable ⋉ T`, and the variable is not free in `F`.
    fn factor(&mut self, variable: usize, id: Id) -> Option<(Id, Id)> {
        if self.expressions.len() > MAX_EXTENDED_EXPRESSIONS {
            return None;
        }
        let (base, around) = match self.get(id).clone() {
            Expression::Variable(own) if own == variable => {
                return Some((Self::ZERO, self.add(Expression::Sequence(Vec::new(), variable))));
            }
            Expression::Detensor { inner, around } => {
                let (base, further) = self.factor(variable, inner)?;
                (
                    Expression::Detensor { inner: base, around },
                    Expression::Sequence(vec![around, further], variable),
                )
            }
            Expression::Body(body) => {
                let factors: BTreeMap<usize, (Id, Id)> = body
                    .calls
                    .iter()
                    .map(|(edge, call)| Some((*edge, self.factor(variable, *call)?)))
                    .collect::<Option<_>>()?;
                let model = &self.program.functions[body.function].model;
                let holes = factors.iter().filter(|(_, (_, further))| *further != Self::ZERO).map(
                    |(hole, (_, further))| {
                        let (before, after) = (
                            model.leading_to(model.edges[*hole].from),
                            model.following(model.edges[*hole].to),
                        );
                        let calls =
                            body.calls.iter().map(|(edge, call)| match &model.edges[*edge] {
                                other if before.contains(&other.to) => (*edge, *call),
                                other if after.contains(&other.from) => (*edge, factors[edge].0),
                                _ => (*edge, Self::ZERO),
                            });
                        let tensor = self.add(Expression::Tensor {
                            body: Body { calls: calls.collect(), ..body },
                            hole: *hole,
                        });
                        self.add(Expression::Sequence(vec![tensor, *further], variable))
                    },
                );
                let holes = Expression::Sum(holes.collect());
                (
                    Expression::Body(Body {
                        calls: factors.iter().map(|(edge, (base, _))| (*edge, *base)).collect(),
                        ..body
                    }),
                    holes,
                )
            }
            _ => return Some((id, Self::ZERO)),
        };
        Some((self.add(base), self.add(around)))
    }

    /// Replaces the free occurrences.
    fn substitute(&mut self, id: Id, variable: usize, solution: Id) -> Option<Id> {
        let replaced = match self.get(id).clone() {
            _ if self.expressions.len() > MAX_EXTENDED_EXPRESSIONS => return None,
            Expression::Variable(own) if own == variable => return Some(solution),
            Expression::Detensor { inner, around } => {
                Expression::Detensor { inner: self.substitute(inner, variable, solution)?, around }
            }
            Expression::Body(body) => {
                let calls = body
                    .calls
                    .iter()
                    .map(|(edge, call)| Some((*edge, self.substitute(*call, variable, solution)?)));
                Expression::Body(Body { calls: calls.collect::<Option<_>>()?, ..body })
            }
            _ => return Some(id),
        };
        Some(self.add(replaced))
    }
}
