//! That every element in a range of indexes has some property.

use holds_ir::{BinaryOp, Comparison};
use holds_logic::{Formula, Int, Solver, Symbol, Term};

use crate::Fact;
use crate::budget::{MAX_LINE_WIDTH, MAX_QUANTIFIED_SHOWN};
use crate::facts::Vocabulary;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Statement {
    pub premise: Option<Premise>,
    /// The range is `low <= k < high`.
    pub low: Term,
    pub high: Term,
    pub claim: Formula,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Premise {
    Holds(Formula),
    /// What two pointers have in the range does not overlap. Each comes with its elements' size.
    Apart([(Symbol, u64); 2]),
}

impl Statement {
    /// When it says something of the cells at `k`.
    pub fn scope(&self, k: Symbol) -> Formula {
        let premise = self.premise.iter().map(|premise| match premise {
            Premise::Holds(condition) => condition.clone(),
            Premise::Apart([first, second]) => {
                let at = |(pointer, size): &(Symbol, u64), index: &Term| {
                    &index.scaled(&(*size).into()) + &(*pointer).into()
                };
                let before = |a, b| Formula::at_most(&at(a, &self.high), &at(b, &self.low));
                before(first, second).or(&before(second, first))
            }
        });
        let range = [Formula::at_most(&self.low, &k.into()), Formula::less(&k.into(), &self.high)];
        Formula::all(premise.chain(range))
    }

    pub fn meaning(&self, k: Symbol) -> Formula {
        self.scope(k).implies(&self.claim)
    }

    pub fn phrase(&self, k: Symbol, name: &str, vocabulary: &Vocabulary) -> Option<Fact> {
        let is_one = |term: &Term| term.constant().is_one() && term.as_constant().is_none();
        let last = self.high.plus(-1);
        let (low, above) = match is_one(&self.low) {
            true => (self.low.plus(-1), Comparison::Less),
            false => (self.low.clone(), Comparison::LessOrEqual),
        };
        let (high, below) = if is_one(&self.high) {
            (&last, Comparison::LessOrEqual)
        } else {
            (&self.high, Comparison::Less)
        };
        let links = vec![(above, vocabulary.term(&k.into())?), (below, vocabulary.term(high)?)];
        let range = Fact::Compare(vocabulary.term(&low)?.into(), links);
        let body = Fact::Implies(range.into(), vocabulary.phrase(&self.claim)?.into());
        let all = Fact::ForAll(name.into(), body.into());
        let premise = match &self.premise {
            None => return Some(all).filter(|it| it.width() <= MAX_LINE_WIDTH),
            Some(Premise::Holds(condition)) => vocabulary.phrase(condition)?,
            Some(Premise::Apart(pointers)) => {
                let span =
                    Fact::Span(vocabulary.term(&self.low)?.into(), vocabulary.term(&last)?.into());
                let part = |(pointer, _): (Symbol, u64)| {
                    Some(Box::new(
                        vocabulary
                            .words
                            .get(&pointer)?
                            .fact
                            .clone()
                            .binary(BinaryOp::Add, span.clone()),
                    ))
                };
                Fact::Separated(part(pointers[0])?, part(pointers[1])?)
            }
        };
        Some(Fact::Implies(premise.into(), all.into()))
    }
}

/// Keeps a few that say something, of which none follows from the others.
pub fn select(statements: &mut Vec<Statement>, k: Symbol, solver: &mut Solver) {
    statements.sort_by_cached_key(|it| {
        let is_equation = matches!(it.claim.shape(), holds_logic::Shape::Zero(_));
        let offsets: Int = [&it.low, &it.high].iter().map(|it| it.constant() * it.constant()).sum();
        (it.premise.is_some(), !is_equation, it.claim.walk().size(), offsets)
    });
    for index in (0..statements.len()).rev() {
        let statement = statements.remove(index);
        let others = Formula::all(statements.iter().map(|it| it.meaning(k)));
        if !solver.entails(&others.implies(&statement.meaning(k))).holds() {
            statements.insert(index, statement);
        }
    }
    statements.truncate(MAX_QUANTIFIED_SHOWN);
}
