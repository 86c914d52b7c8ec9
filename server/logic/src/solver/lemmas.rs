//! What is known of a monomial when it is treated as one unknown.
//!
//! The lemmas define choices, and division by a constant, exactly. For products and bit operations
//! they give signs and bounds. All are true for every value of the symbols, so none excludes a state.

use crate::{Atom, Compound, Formula, Int, Monomial, Operator, Range, Term};

fn at_most(left: &Term, right: &Term) -> Formula {
    Formula::non_positive_verbatim(&(left - right))
}

fn at_least(term: &Term, bound: i32) -> Formula {
    at_most(&Term::int(bound), term)
}

fn equal(left: &Term, right: &Term) -> Formula {
    Formula::zero_verbatim(&(left - right))
}

fn given<const N: usize>(conditions: [Formula; N], conclusion: Formula) -> Formula {
    Formula::any(conditions.iter().map(Formula::negated).chain([conclusion]))
}

fn verbatim(operator: Operator, left: &Term, right: &Term) -> Term {
    Compound::Apply(operator, left.clone(), right.clone()).verbatim()
}

pub fn bounds(term: &Term, range: &Range) -> Formula {
    let low = range.low.iter().map(|low| at_most(&Term::int(low.clone()), term));
    Formula::all(low.chain(range.high.iter().map(|high| at_most(term, &Term::int(high.clone())))))
}

/// The two terms whose product this monomial is.
pub fn factorisation(monomial: &Monomial) -> Option<(Term, Term)> {
    match monomial.factors() {
        [atom] => match atom.as_compound()? {
            Compound::Apply(Operator::Product, left, right) => Some((left.clone(), right.clone())),
            _ => None,
        },
        [first, rest @ ..] => {
            let term = |atom: &Atom| Term::from(atom.clone());
            Some((
                term(first),
                rest.iter().fold(Term::int(1), |product, atom| &product * &term(atom)),
            ))
        }
        [] => None,
    }
}

/// Relates the monomial to its operands. Its range is not included.
pub fn lemma(monomial: &Monomial) -> Formula {
    let own = Term::from(monomial.clone());
    if let Some((left, right)) = factorisation(monomial) {
        return product(&own, &left, &right);
    }
    match monomial.as_atom().and_then(Atom::as_compound) {
        None => Formula::constant(true),
        Some(Compound::Choice(condition, then, otherwise)) => {
            condition.and(&equal(&own, then)).or(&condition.negated().and(&equal(&own, otherwise)))
        }
        Some(Compound::Apply(operator, left, right)) => application(&own, *operator, left, right),
    }
}

fn product(own: &Term, left: &Term, right: &Term) -> Formula {
    if left == right {
        let small = |value: i32| {
            given([equal(left, &Term::int(value))], equal(own, &Term::int(value * value)))
        };
        return Formula::all([at_most(left, own), at_most(&-left, own), small(0), small(1)]);
    }
    let mut lemmas = Vec::new();
    for (a, b) in [(left, right), (right, left)] {
        lemmas.push(given([equal(a, &Term::zero())], equal(own, &Term::zero())));
        lemmas.push(given([equal(a, &Term::int(1))], equal(own, b)));
    }
    // In each quadrant, (|a| - 1) * (|b| - 1) >= 0.
    for (sign_a, sign_b) in [(1, 1), (1, -1), (-1, 1), (-1, -1)] {
        let (a, b) = (left.scaled(&sign_a.into()), right.scaled(&sign_b.into()));
        let magnitude = own.scaled(&(sign_a * sign_b).into());
        let positive = |term: &Term| Formula::at_most(&Term::int(1), term);
        lemmas.push(given([positive(&a), positive(&b)], at_most(&(&a + &b).plus(-1), &magnitude)));
    }
    Formula::all(lemmas)
}

fn application(own: &Term, operator: Operator, left: &Term, right: &Term) -> Formula {
    let natural = |term: &Term| Formula::non_positive(&-term);
    let divides = || equal(right, &Term::zero()).negated();
    match operator {
        Operator::FloorDivide | Operator::Divide => {
            let rest =
                if operator == Operator::Divide { Operator::Remainder } else { Operator::Modulo };
            let exact =
                given([divides()], equal(left, &(&(own * right) + &verbatim(rest, left, right))));
            if right.as_constant().is_some() {
                return exact;
            }
            exact.and(&given(
                [natural(left), at_least(right, 1)],
                at_least(own, 0).and(&at_most(own, left)),
            ))
        }
        Operator::Modulo => {
            let quotient = verbatim(Operator::FloorDivide, left, right);
            equal(left, &(&(&quotient * right) + own))
        }
        Operator::Remainder => {
            let quotient = verbatim(Operator::Divide, left, right);
            let smaller = |limit: &Term| {
                given(
                    [at_least(limit, 1)],
                    at_most(&own.plus(1), limit).and(&at_most(&-limit, &own.plus(-1))),
                )
            };
            let signed = |sign: Int| {
                let (own, left) = (own.scaled(&sign), left.scaled(&sign));
                given([natural(&left)], at_least(&own, 0).and(&at_most(&own, &left)))
            };
            let mut lemmas = vec![
                equal(left, &(&(&quotient * right) + own)),
                smaller(right),
                smaller(&-right),
                signed(Int::ONE),
                signed(Int::NEG_ONE),
            ];
            if right.as_constant().is_none() {
                lemmas
                    .push(given([natural(left), at_most(&left.plus(1), right)], equal(own, left)));
            }
            given([divides()], Formula::all(lemmas))
        }
        Operator::BitAnd => {
            let one_way = |a: &Term, b: &Term| {
                Formula::all([
                    given([natural(a)], at_least(own, 0).and(&at_most(own, a))),
                    given([equal(a, &Term::int(-1))], equal(own, b)),
                    given([natural(a).negated(), natural(b).negated()], at_most(own, a)),
                ])
            };
            Formula::all([
                one_way(left, right),
                one_way(right, left),
                given(
                    [natural(left).negated(), natural(right).negated()],
                    at_most(&(left + right).plus(1), own),
                ),
                given([equal(left, right)], equal(own, left)),
                given(
                    [equal(left, &Term::int(1)), natural(right), at_most(right, left)],
                    equal(own, right),
                ),
                given(
                    [equal(right, &Term::int(1)), natural(left), at_most(left, right)],
                    equal(own, left),
                ),
            ])
        }
        Operator::BitOr | Operator::BitXor => {
            let shared = Int::from(if operator == Operator::BitOr { 1 } else { 2 });
            equal(
                &(own + &verbatim(Operator::BitAnd, left, right).scaled(&shared)),
                &(left + right),
            )
        }
        Operator::Power => Formula::all([
            given([natural(left)], at_most(&(left * &right.plus(-1)).plus(1), own)),
            given([equal(left, &Term::zero())], equal(own, &Term::int(1))),
        ]),
        Operator::Product | Operator::Uninterpreted(_) => Formula::constant(true),
    }
}
