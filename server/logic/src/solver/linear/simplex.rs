//! Bounds on linear forms over the rationals, with backtracking (Dutertre and de Moura, "A Fast
//! Linear-Arithmetic Solver for DPLL(T)").
//!
//! All bounds are integers, so a variable outside the basis always has an integer value.

use super::Literal;
use super::number::Number;
use crate::limits::GREEDY_PIVOTS;

pub type Variable = usize;
/// Sorted by variable, with no zero coefficient.
type Form = Vec<(Variable, Number)>;
/// Literals that cannot all be true.
pub type Conflict = Vec<Literal>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    fn opposite(self) -> Self {
        if self == Self::Lower { Self::Upper } else { Self::Lower }
    }

    /// Whether `value` is allowed by a bound on this side.
    fn admits(self, bound: &Number, value: &Number) -> bool {
        if self == Self::Lower { value >= bound } else { value <= bound }
    }
}

struct Bound {
    limit: Number,
    reason: Literal,
}

struct Column {
    value: Number,
    bounds: [Option<Bound>; 2],
    /// If it is basic: what it equals.
    row: Option<Form>,
    /// If it is not: the basic variables whose rows have it.
    users: Vec<Variable>,
    is_suspect: bool,
}

#[derive(Default)]
pub struct Simplex {
    columns: Vec<Column>,
    /// The basic variables that may be outside their bounds.
    suspects: Vec<Variable>,
    replaced: Vec<(Variable, Side, Option<Bound>)>,
    pub work: u64,
}

fn coefficient(form: &Form, variable: Variable) -> &Number {
    &form[form.binary_search_by_key(&variable, |(own, _)| *own).expect("the row has it")].1
}

impl Simplex {
    pub fn add_variable(&mut self) -> Variable {
        let (bounds, users) = ([None, None], Vec::new());
        self.columns.push(Column {
            value: Number::ZERO,
            bounds,
            row: None,
            users,
            is_suspect: false,
        });
        self.columns.len() - 1
    }

    /// A new variable that equals the sum.
    pub fn define(&mut self, summands: &[(Variable, Number)]) -> Variable {
        let defined = self.add_variable();
        self.columns[defined].row = Some(Form::new());
        for (variable, factor) in summands {
            let part = self.columns[*variable]
                .row
                .clone()
                .unwrap_or_else(|| vec![(*variable, Number::ONE)]);
            self.add_to_row(defined, factor, &part, None);
            self.columns[defined].value =
                self.value(defined).plus(&self.value(*variable).times(factor));
        }
        defined
    }

    pub fn value(&self, variable: Variable) -> &Number {
        &self.columns[variable].value
    }

    pub fn row(&self, variable: Variable) -> Option<&Form> {
        self.columns[variable].row.as_ref()
    }

    /// The distance between its bounds.
    pub fn width(&self, variable: Variable) -> Option<Number> {
        let [lower, upper] = &self.columns[variable].bounds;
        Some(upper.as_ref()?.limit.minus(&lower.as_ref()?.limit))
    }

    fn bound(&self, variable: Variable, side: Side) -> Option<&Bound> {
        self.columns[variable].bounds[side as usize].as_ref()
    }

    /// A point to [`Self::retract`] to.
    pub fn mark(&self) -> usize {
        self.replaced.len()
    }

    pub fn retract(&mut self, mark: usize) {
        for (variable, side, bound) in self.replaced.drain(mark..).rev() {
            self.columns[variable].bounds[side as usize] = bound;
        }
    }

    /// Says whether the bound is news.
    pub fn restrict(
        &mut self,
        variable: Variable,
        side: Side,
        limit: Number,
        reason: Literal,
    ) -> Result<bool, Conflict> {
        if self.bound(variable, side).is_some_and(|known| side.admits(&limit, &known.limit)) {
            return Ok(false);
        }
        if let Some(other) =
            self.bound(variable, side.opposite()).filter(|other| !side.admits(&limit, &other.limit))
        {
            return Err(vec![reason, other.reason]);
        }
        if !side.admits(&limit, self.value(variable)) {
            match self.row(variable) {
                Some(_) => self.suspect(variable),
                None => self.shift(variable, &limit.minus(self.value(variable))),
            }
        }
        let old = self.columns[variable].bounds[side as usize].replace(Bound { limit, reason });
        self.replaced.push((variable, side, old));
        Ok(true)
    }

    /// Brings every variable within its bounds, unless `work` passes `deadline` first.
    pub fn repair(&mut self, deadline: u64) -> Result<(), Conflict> {
        for pivots in 0.. {
            let Some((basic, side)) = self.first_violation().filter(|_| self.work < deadline)
            else {
                break;
            };
            let row = self.row(basic).expect("it is basic");
            // The bound that stops a variable from moving so as to help.
            let stop = |own: &Number| if own.is_negative() { side } else { side.opposite() };
            let movable = row.iter().filter(|(variable, own)| {
                self.bound(*variable, stop(own))
                    .is_none_or(|bound| bound.limit != *self.value(*variable))
            });
            let expense = |(variable, own): &&(Variable, Number)| {
                (pivots < GREEDY_PIVOTS)
                    .then(|| (!own.is_unit(), self.columns[*variable].users.len()))
            };
            let Some((entering, own)) = movable.min_by_key(expense).cloned() else {
                let stops = row.iter().map(|(variable, own)| (*variable, stop(own)));
                let bounds = stops
                    .chain([(basic, side)])
                    .filter_map(|(variable, side)| self.bound(variable, side));
                return Err(bounds.map(|bound| bound.reason).collect());
            };
            let gap =
                self.bound(basic, side).expect("it is violated").limit.minus(self.value(basic));
            self.shift(entering, &gap.times(&own.inverse()));
            self.pivot(basic, entering, &own);
        }
        Ok(())
    }

    fn first_violation(&mut self) -> Option<(Variable, Side)> {
        let mut first: Option<(Variable, Side)> = None;
        self.work += self.suspects.len() as u64;
        self.suspects.retain(|variable| {
            let column = &mut self.columns[*variable];
            let violated = [Side::Lower, Side::Upper].into_iter().find(|side| {
                column.bounds[*side as usize]
                    .as_ref()
                    .is_some_and(|bound| !side.admits(&bound.limit, &column.value))
            });
            if first.is_none_or(|(earlier, _)| *variable < earlier) {
                first = violated.map(|side| (*variable, side)).or(first);
            }
            column.is_suspect = violated.is_some();
            column.is_suspect
        });
        first
    }

    fn suspect(&mut self, variable: Variable) {
        if !std::mem::replace(&mut self.columns[variable].is_suspect, true) {
            self.suspects.push(variable);
        }
    }

    /// Moves a variable that is not basic.
    fn shift(&mut self, variable: Variable, distance: &Number) {
        self.columns[variable].value = self.value(variable).plus(distance);
        for index in 0..self.columns[variable].users.len() {
            let user = self.columns[variable].users[index];
            let step = coefficient(self.row(user).expect("it is basic"), variable).times(distance);
            self.work += 2 + step.cost();
            self.columns[user].value = self.value(user).plus(&step);
            self.suspect(user);
        }
    }

    fn pivot(&mut self, leaving: Variable, entering: Variable, own: &Number) {
        let old = self.columns[leaving].row.take().expect("it is basic");
        old.iter().for_each(|(variable, _)| self.drop_user(*variable, leaving));
        let (inverse, factor) = (own.inverse(), own.inverse().negated());
        let others = old.iter().filter(|(variable, _)| *variable != entering);
        let mut row: Form = others.map(|(variable, own)| (*variable, own.times(&factor))).collect();
        row.insert(row.partition_point(|(variable, _)| *variable < leaving), (leaving, inverse));
        for user in std::mem::take(&mut self.columns[entering].users) {
            let factor = coefficient(self.row(user).expect("it is basic"), entering).clone();
            self.add_to_row(user, &factor, &row, Some(entering));
        }
        row.iter().for_each(|(variable, _)| self.columns[*variable].users.push(entering));
        self.columns[entering].row = Some(row);
        self.suspect(entering);
    }

    fn drop_user(&mut self, variable: Variable, user: Variable) {
        let users = &mut self.columns[variable].users;
        users.swap_remove(users.iter().position(|own| *own == user).expect("it is listed"));
    }

    /// Adds `factor * form` to the row of `basic`, and leaves out `dropped`.
    fn add_to_row(
        &mut self,
        basic: Variable,
        factor: &Number,
        form: &Form,
        dropped: Option<Variable>,
    ) {
        let old = self.columns[basic].row.take().expect("it is basic");
        let mut row = Form::with_capacity(old.len() + form.len());
        self.work += 4 + old.len() as u64 / 2;
        let mut old = old.into_iter().filter(|(variable, _)| Some(*variable) != dropped).peekable();
        for (variable, own) in form {
            while let Some(entry) = old.next_if(|(earlier, _)| earlier < variable) {
                row.push(entry);
            }
            let added = own.times(factor);
            self.work += 2 * added.cost();
            match old.next_if(|(same, _)| same == variable).map(|(_, known)| known.plus(&added)) {
                Some(sum) if sum.is_zero() => self.drop_user(*variable, basic),
                Some(sum) => row.push((*variable, sum)),
                None => {
                    self.columns[*variable].users.push(basic);
                    row.push((*variable, added));
                }
            }
        }
        row.extend(old);
        self.columns[basic].row = Some(row);
    }
}
