//! Decides the checks that follow from two terms having the same value.

use std::collections::BTreeMap;

use holds_ir::{BinaryOp, Comparison, Expr, IntType, Scalar};

use super::Herbrand;
use super::calculus::{Bodies, Calculus, Graph, Shape, Tree, Variables};
use super::lower::{Claim, narrowed};
use super::operator::Operator;
use super::scalars::Scalars;
use crate::Engine;
use crate::budget::HERBRAND_WORK;
use crate::portfolio::checks::{Answer, Checks};

/// Where a condition is judged, and the conditions whose truth is known there.
#[derive(Clone)]
struct Point {
    node: usize,
    known: Vec<(Tree, bool)>,
}

pub struct Prover<'a> {
    pub calculus: &'a mut Calculus,
    pub graph: &'a Graph,
    pub start: &'a [Tree],
    pub scalars: &'a Scalars<'a>,
    pub constants: Variables,
    pub bodies: Option<Bodies<'a>>,
}

pub enum Proof {
    Holds,
    /// A branch on the way to the check is never taken.
    Dead,
}

impl Herbrand<'_> {
    pub fn decide(&mut self, checks: &mut Checks) {
        self.calculus.refuel(HERBRAND_WORK);
        let (scalars, calculus, graph) = (&self.scalars, &mut self.calculus, &self.lowered.graph);
        let (start, constants) =
            (&scalars.start(self.callers, &mut calculus.trees), !scalars.written);
        let mut prover = Prover { calculus, graph, start, scalars, constants, bodies: None };
        for (obligation, answer) in &mut checks.answers {
            // What the fixpoint engine proves may be just what this one has told it.
            let is_wanted = matches!(answer, Answer::Open(_))
                || matches!(answer, Answer::Proved(_)) && !self.assumptions.is_empty();
            // An operand that may run first is judged at a copy of its node, which only the model has.
            let node = scalars.footprint.procedure.edges[obligation.edge].from.index();
            let claim = self.lowered.claims.get(&obligation.edge);
            let claim = claim.filter(|_| is_wanted && obligation.node == node);
            match claim.and_then(|claim| prover.prove(node, claim)) {
                Some(Proof::Dead) if obligation.reached.is_some() => {
                    *answer = Answer::Unreachable(Engine::Herbrand);
                }
                Some(_) => *answer = Answer::Proved(Engine::Herbrand),
                None => {}
            }
        }
    }
}

impl Prover<'_> {
    pub fn prove(&mut self, node: usize, claim: &Claim) -> Option<Proof> {
        let mut point = Point { node, known: Vec::new() };
        for guard in &claim.guards {
            if self.has_truth(*guard, false, &point) {
                return Some(Proof::Dead);
            }
            point.known.push(self.literal(*guard, true));
        }
        self.has_truth(claim.condition?, true, &point).then_some(Proof::Holds)
    }

    /// Without the operators around it that only keep or flip its truth.
    fn literal(&self, condition: Tree, truth: bool) -> (Tree, bool) {
        let trees = &self.calculus.trees;
        let is_zero = |tree: Tree| {
            matches!(
                &*trees.shape(tree),
                Shape::Apply(Operator::Constant(Expr::Int { value: 0, .. }), _)
            )
        };
        let Shape::Apply(operator, operands) = &*trees.shape(condition) else {
            return (condition, truth);
        };
        match operator {
            Operator::Not => self.literal(operands[0], !truth),
            Operator::Compare(op @ (Comparison::Equal | Comparison::NotEqual), _)
                if is_zero(operands[1]) =>
            {
                self.literal(operands[0], truth == (*op == Comparison::NotEqual))
            }
            Operator::Convert { from: Scalar::Int(from), to: Scalar::Int(to) }
                if to.bits >= from.bits || *to == IntType::BOOL =>
            {
                self.literal(operands[0], truth)
            }
            _ => (condition, truth),
        }
    }

    /// Whether the condition is known to have this truth.
    fn has_truth(&mut self, condition: Tree, truth: bool, point: &Point) -> bool {
        let (tree, wanted) = self.literal(condition, truth);
        if point
            .known
            .iter()
            .any(|known| known.1 == wanted && self.are_same([tree, known.0], point))
        {
            return true;
        }
        let Shape::Apply(operator, operands) = &*self.calculus.trees.shape(tree) else {
            return false;
        };
        let &[left, right] = &operands[..] else { return false };
        let when_same = match operator {
            Operator::And | Operator::Or if wanted == (*operator == Operator::And) => {
                return self.has_truth(left, wanted, point) && self.has_truth(right, wanted, point);
            }
            Operator::And | Operator::Or => {
                let mut otherwise = point.clone();
                otherwise.known.push(self.literal(left, !wanted));
                return self.has_truth(left, wanted, point)
                    || self.has_truth(right, wanted, &otherwise);
            }
            Operator::Compare(Comparison::Less | Comparison::Greater, _) => false,
            // A NaN differs from itself.
            Operator::Compare(_, Scalar::Float(_)) => return false,
            Operator::Compare(op, _) => *op != Comparison::NotEqual,
            Operator::Binary(BinaryOp::BitXor | BinaryOp::Subtract, Scalar::Int(_)) => false,
            _ => return false,
        };
        when_same == wanted && self.are_same([left, right], point)
    }

    fn are_same(&mut self, sides: [Tree; 2], point: &Point) -> bool {
        let (graph, start, node) = (self.graph, self.start, point.node);
        if self.calculus.verify(graph, start, (node, sides), &BTreeMap::new()) {
            return true;
        }
        // Verification is exact where nothing is called.
        if self.calculus.transformers.is_empty() {
            return false;
        }
        let sides = sides.map(|side| narrowed(side, self.constants, self.scalars, self.calculus));
        match sides.map(|side| self.calculus.side(side)) {
            [Some(left), Some(right)] => self.calculus.holds(graph, start, node, [left, right]),
            _ => self.bodies.is_some_and(|bodies| {
                self.calculus.verify_by_parts(bodies, graph, start, (node, sides))
            }),
        }
    }
}
