//! The equalities between integers that are worth a line as invariants and postconditions.
//!
//! A loop invariant is kept only if it follows from the others of this engine, so all that are shown
//! stay together inductive.

use std::collections::BTreeMap;

use holds_ir::{BinaryOp, Comparison, Expr, IntType, Scalar, UnaryOp};

use super::Herbrand;
use super::calculus::{Cut, Equation, Graph, Shape, Tree, Variable, Variables, Word};
use super::operator::Operator;
use crate::budget::{MAX_EQUALITIES_SHOWN, MAX_EQUALITY_WIDTH, MAX_HERBRAND_SUBJECTS};
use crate::facts::Namer;
use crate::model::constant;
use crate::{Fact, Facts};

/// What each variable is called.
type Names = BTreeMap<Variable, Fact>;

impl Herbrand<'_> {
    pub(super) fn show_invariants(&mut self, namer: Namer, facts: &mut Facts) {
        let (mut cuts, mut found) = (BTreeMap::new(), Vec::new());
        for (head, cycle) in &namer.model.paths.cycles {
            let members =
                cycle.members.iter().filter_map(|it| self.lowered.graph.incoming.get(*it));
            let inside = members.flatten().filter(|edge| cycle.members.contains(&edge.0));
            let written = inside.flat_map(|edge| &edge.1).fold(0, |all, it| all | it.written());
            cuts.insert(*head, Cut { written, known: Vec::new() });
        }
        for (index, scope) in namer.procedure.loops.iter().enumerate() {
            let head = scope.head.index();
            let Some(written) = cuts.get(&head).map(|cut| cut.written) else { continue };
            if (written & self.opaque).count_ones() > 1 {
                let words = namer.inside(head, Some(scope)).words;
                let names = self
                    .names(|it| Some(words.get(&self.in_model(it, namer.model)?)?.fact.clone()));
                let equalities = self.equalities(head, written, &names);
                found.extend(
                    equalities.into_iter().map(|(equation, fact)| (index, head, equation, fact)),
                );
            }
        }
        let mut count = usize::MAX;
        while std::mem::replace(&mut count, found.len()) != found.len() {
            for (head, cut) in &mut cuts {
                cut.known = found.iter().filter(|it| it.1 == *head).map(|it| it.2).collect();
            }
            let graph = &self.lowered.graph;
            found.retain(|it| self.calculus.verify(graph, &self.start, (it.1, it.2), &cuts));
        }
        for (index, _, _, fact) in found {
            if !facts.invariants[index].iter().any(|known| is_restatement(known, &fact)) {
                facts.invariants[index].push(fact);
            }
        }
    }

    pub(super) fn show_postconditions(&mut self, namer: Namer, facts: &mut Facts) {
        let outputs = self.scalars.ports().1.outputs.iter().fold(0, |all, it| all | it.bit());
        if (outputs & self.opaque).count_ones() < 2 || facts.never_returns {
            return;
        }
        let words = namer.on_return().words;
        let names =
            self.names(|it| Some(words.get(&self.in_model(it, namer.model)?)?.fact.clone()));
        // Where both have a postcondition of their own, the equality follows from those.
        let is_defined = |name: &Fact| {
            facts.ensures.iter().any(|it| sides(it).is_some_and(|sides| sides[0] == name))
        };
        let mut new = self.equalities(Graph::EXIT, outputs, &names);
        new.retain(|(equation, fact)| {
            let variables =
                equation.iter().flat_map(|it| Variable::among(self.calculus.trees.variables(*it)));
            !variables.map(|it| &names[&it]).all(is_defined)
                && !facts.ensures.iter().any(|known| is_restatement(known, fact))
        });
        facts.ensures.extend(new.into_iter().map(|it| it.1));
    }

    fn names(&self, name: impl Fn(Variable) -> Option<Fact>) -> Names {
        let variables = (0..self.scalars.accesses.len() as u8).map(Variable);
        let integers = variables.filter(|it| matches!(self.scalars.access(*it).ty, Scalar::Int(_)));
        integers.filter_map(|variable| Some((variable, name(variable)?))).collect()
    }

    /// At most one for each variable among `written`, which gives it as a term of another.
    fn equalities(
        &mut self,
        node: usize,
        written: Variables,
        names: &Names,
    ) -> Vec<(Equation, Fact)> {
        let is_subject = |it: &Variable| it.bit() & written != 0 && names.contains_key(it);
        let subjects = self.opaque_integers().filter(is_subject).take(MAX_HERBRAND_SUBJECTS);
        let (mut free, mut found) = (Vec::<Variable>::new(), Vec::new());
        for subject in subjects {
            let related = free.iter().find_map(|other| {
                let equation = self.equation(node, [*other, subject])?;
                let [left, right] = equation.map(|side| self.phrase(side, names, None));
                let fact = left?.compare(Comparison::Equal, right?);
                (fact.width() <= MAX_EQUALITY_WIDTH).then_some((equation, fact))
            });
            free.extend(related.is_none().then_some(subject));
            found.extend(related);
        }
        found.truncate(MAX_EQUALITIES_SHOWN);
        found
    }

    /// With a plain variable first.
    fn equation(&mut self, node: usize, pair: [Variable; 2]) -> Option<Equation> {
        let (calculus, graph) = (&mut self.calculus, &self.lowered.graph);
        // Inference knows assignments of one variable only, and verification knows all.
        let plain = pair.map(|variable| calculus.trees.variable(variable));
        if !graph.incoming[node].is_empty()
            && calculus.verify(graph, &self.start, (node, plain), &BTreeMap::new())
        {
            return Some(plain);
        }
        let mut sides = calculus.infer(graph, &self.start, node, pair)?;
        sides.sort_by_key(|side| side.word != Word::EMPTY);
        Some([calculus.expand(sides[0])?, calculus.expand(sides[1])?])
    }

    /// Its mathematical value, or any that is the same once it is `reduced` into a type.
    fn phrase(&self, tree: Tree, names: &Names, reduced: Option<IntType>) -> Option<Fact> {
        use BinaryOp::{Add, BitXor, Multiply, ShiftLeft, Subtract};
        let trees = &self.calculus.trees;
        let (operator, operands) = match &*trees.shape(tree) {
            Shape::Variable(variable) => return names.get(variable).cloned(),
            Shape::Apply(..) if self.written_size(tree, MAX_EQUALITY_WIDTH).is_none() => {
                return None;
            }
            Shape::Apply(operator, operands) => (operator.clone(), operands.clone()),
        };
        let operand = |at: usize, reduced| self.phrase(operands[at], names, reduced);
        let number = |value, ty| Fact::Integer(constant(value, ty).constant().clone());
        let wrapped = |ty: IntType, exact: Fact| match ty.bits {
            _ if reduced == Some(ty) => Some(exact),
            8 | 16 | 32 | 64 => Some(Fact::Wrapped(ty, exact.into())),
            _ => None,
        };
        match operator {
            Operator::Constant(Expr::Int { value, ty }) => Some(number(value, ty)),
            Operator::Initial(access) => {
                let constant =
                    self.scalars.find(&access).filter(|it| it.bit() & self.scalars.written == 0);
                names.get(&constant?).cloned()
            }
            Operator::Unary(UnaryOp::Complement, Scalar::Int(ty)) => {
                Some(operand(0, None)?.binary(BitXor, number(ty.wrap(-1), ty)))
            }
            Operator::Unary(UnaryOp::Negate, Scalar::Int(ty)) => {
                let exact = Fact::Negative(operand(0, None)?.into());
                if ty.signed { Some(exact) } else { wrapped(ty, exact) }
            }
            Operator::Binary(op @ (Add | Subtract | Multiply), Scalar::Int(ty)) if !ty.signed => {
                wrapped(ty, operand(0, Some(ty))?.binary(op, operand(1, Some(ty))?))
            }
            Operator::Binary(op, Scalar::Int(ty)) => {
                let exact = operand(0, None)?.binary(op, operand(1, None)?);
                if op == ShiftLeft { wrapped(ty, exact) } else { Some(exact) }
            }
            Operator::Convert { from: Scalar::Int(from), to: Scalar::Int(to) } => {
                let fits = to.bits > from.bits && (to.signed || !from.signed);
                if fits { operand(0, None) } else { wrapped(to, operand(0, None)?) }
            }
            _ => None,
        }
    }

    /// What is left of `room` once each node is written out, since shared terms can be huge.
    fn written_size(&self, tree: Tree, room: usize) -> Option<usize> {
        let operands = self.calculus.trees.operands(tree);
        operands.iter().try_fold(room.checked_sub(1)?, |room, it| self.written_size(*it, room))
    }
}

fn sides(fact: &Fact) -> Option<[&Fact; 2]> {
    match fact {
        Fact::Compare(left, rest) => match &rest[..] {
            [(Comparison::Equal, right)] => Some([left, right]),
            _ => None,
        },
        _ => None,
    }
}

fn is_restatement(known: &Fact, new: &Fact) -> bool {
    sides(known)
        .zip(sides(new))
        .is_some_and(|(known, new)| known == new || known == [new[1], new[0]])
}
