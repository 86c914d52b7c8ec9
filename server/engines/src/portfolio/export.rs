//! Turns what was found of a function into its summary, of a bounded size and in a canonical form.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::CheckId;
use holds_logic::{Formula, Packed, Substitution, Symbol, Symbols, Term, Walk};

use crate::budget::{
    MAX_DEFERRED_FORMULA, MAX_DEFERRED_FORMULAS, MAX_RETURN_CONDITION, MAX_SUMMARY_FORMULA,
    MAX_SUMMARY_VALUES,
};
use crate::fixpoint::Constraint;
use crate::interface::summary::Deferred;
use crate::model::{Model, Transition};
use crate::{CheckRef, Loss, Summary};

/// `claim` holds at the end of a path whose condition is `path`. Both are over the state on entry.
#[derive(Clone)]
pub struct Situation {
    pub path: Formula,
    pub claim: Formula,
}

impl Situation {
    pub fn anywhere(claim: Formula) -> Self {
        Self { path: Formula::constant(true), claim }
    }

    /// `claim` is over the state after the path.
    pub fn after(path: &Transition, claim: &Formula, symbols: &mut Symbols) -> Self {
        Self { path: path.guard.clone(), claim: path.afterwards(symbols).formula(claim) }
    }
}

/// The paths to the exit, from what is known there of the inputs and the outputs, if it is reached.
pub fn returning(model: &Model, known: Option<&[Constraint]>, symbols: &mut Symbols) -> Transition {
    let Some(known) = known else { return Transition::impossible() };
    let mut returned =
        Transition::havoc(model.outputs.iter().map(|output| output.variable), symbols);
    let plain = known.iter().filter(|constraint| !constraint.is_near_limits());
    returned.guard = returned.after(&Formula::all(plain.map(Constraint::formula)));
    returned
}

pub struct OpenCheck {
    pub check: CheckRef,
    pub reached: Situation,
    pub fails: Situation,
    pub loss: Option<Loss>,
}

pub struct Exporter<'a> {
    pub model: &'a Model,
    pub symbols: &'a mut Symbols,
}

impl Exporter<'_> {
    /// `ensured` is over the inputs and the outputs' variables. It makes up for what must be cut.
    pub fn summary(
        &mut self,
        returned: &Transition,
        ensured: &Formula,
        requirements: &[(CheckId, Situation)],
        open: &[OpenCheck],
    ) -> Summary {
        let (guard, values) = self.transfer(returned, ensured);
        let requirements: Vec<_> =
            requirements.iter().map(|(id, broken)| (*id, self.condition(broken))).collect();
        let merged = self.merged(open);

        let mut used = guard.walk();
        values.iter().for_each(|value| used.term(value));
        let conditions = requirements
            .iter()
            .map(|(_, broken)| broken)
            .chain(merged.values().flat_map(|(reached, fails, _)| [reached, fails]));
        conditions.for_each(|condition| used.formula(condition));
        let mut inputs: Vec<_> = used
            .symbols
            .iter()
            .filter_map(|symbol| Some((self.input(*symbol)?.clone(), *symbol)))
            .collect();
        inputs.sort();
        let mut renaming: BTreeMap<Symbol, Term> = inputs
            .iter()
            .enumerate()
            .map(|(index, (_, symbol))| (*symbol, Symbol::variable(index, symbol.domain()).into()))
            .collect();
        for hidden in used.symbols.iter().filter(|symbol| !symbol.is_fresh()) {
            renaming.entry(*hidden).or_insert_with(|| self.symbols.fresh(hidden.domain()).into());
        }
        let mut rename = Substitution::new(|symbol| renaming.get(&symbol).cloned());
        let values: Vec<Term> = values.iter().map(|value| rename.term(value)).collect();
        let transfer = Some(Packed::new(&rename.formula(&guard), &values));
        let mut pack = |formula: &Formula| Packed::new(&rename.formula(formula), &[]);
        Summary {
            inputs: inputs.into_iter().map(|(input, _)| input).collect(),
            outputs: Summary::outputs_of(self.model),
            transfer,
            requirements: requirements.iter().map(|(id, broken)| (*id, pack(broken))).collect(),
            deferred: (merged.into_iter())
                .map(|(check, (reached, fails, loss))| Deferred {
                    check: check.clone(),
                    reached: pack(&reached),
                    fails: pack(&fails),
                    loss,
                })
                .collect(),
            ..Summary::of_effects(self.model.effects.clone())
        }
    }

    /// For each check: when it is reached, when it fails, and the first loss behind it.
    fn merged<'o>(
        &self,
        open: &'o [OpenCheck],
    ) -> BTreeMap<&'o CheckRef, (Formula, Formula, Option<Loss>)> {
        let mut merged = BTreeMap::<&CheckRef, (Formula, Formula, Option<Loss>)>::new();
        let mut smallest_first = Vec::from_iter(open);
        smallest_first.sort_by_cached_key(|check| check.fails.claim.walk().size());
        let mut room = MAX_DEFERRED_FORMULAS;
        let mut condition = |situation: &Situation| {
            let found = if room > 0 { self.condition(situation) } else { Formula::constant(true) };
            room = room.saturating_sub(found.walk().size());
            found
        };
        for check in smallest_first {
            let never = Formula::constant(false);
            let (reached, fails, _) =
                merged.entry(&check.check).or_insert((never.clone(), never, None));
            *fails = bounded(fails.or(&condition(&check.fails)));
            *reached = bounded(reached.or(&condition(&check.reached)));
        }
        for check in open {
            merged.entry(&check.check).and_modify(|it| it.2 = it.2.take().or(check.loss.clone()));
        }
        merged
    }

    fn input(&self, symbol: Symbol) -> Option<&holds_ir::Expr> {
        if symbol.is_fresh() { None } else { self.model.variable(symbol).input.as_ref() }
    }

    fn transfer(&self, returned: &Transition, ensured: &Formula) -> (Formula, Vec<Term>) {
        let mut needed = Walk::default();
        let mut is_whole = true;
        let values = self.model.outputs.iter().map(|output| {
            let value = returned.value(output.variable);
            if needed.size() + value.walk().size() > MAX_SUMMARY_VALUES {
                is_whole = false;
                return output.variable.into();
            }
            needed.term(&value);
            value
        });
        let values: Vec<Term> = values.collect();
        let (guard, is_guard_whole) = self.relevant(&returned.guard, needed);
        if is_whole && is_guard_whole {
            return (guard, values);
        }
        let value_of = |symbol| {
            Some(
                values[self.model.outputs.iter().position(|output| output.variable == symbol)?]
                    .clone(),
            )
        };
        let ensured = Substitution::new(value_of).formula(ensured);
        (guard.and(&ensured), values)
    }

    fn condition(&self, situation: &Situation) -> Formula {
        let claim = bounded(situation.claim.clone());
        self.relevant(&situation.path, claim.walk()).0.and(&claim)
    }

    /// The conjuncts that bear on what is `needed` or on the inputs, nearest first, as many as fit;
    /// and whether all that bear on what is needed did.
    fn relevant(&self, guard: &Formula, mut needed: Walk) -> (Formula, bool) {
        let hidden = |walk: &Walk| -> BTreeSet<Symbol> {
            walk.symbols.iter().copied().filter(|symbol| self.input(*symbol).is_none()).collect()
        };
        let mut pending: Vec<(Walk, &Formula)> =
            guard.conjuncts().iter().map(|part| (part.walk(), part)).collect();
        pending.sort_by_key(|(walk, _)| walk.size());
        let (mut kept, mut is_whole) = (Vec::new(), true);
        for about_inputs in [false, true] {
            loop {
                let linked = hidden(&needed);
                let bears = |walk: &Walk| {
                    let own = hidden(walk);
                    own.is_empty()
                        || !own.is_disjoint(&linked)
                        || about_inputs && own.len() < walk.symbols.len()
                };
                let (near, far): (Vec<_>, Vec<_>) =
                    pending.into_iter().partition(|(walk, _)| bears(walk));
                pending = far;
                if near.is_empty() {
                    break;
                }
                for (walk, part) in near {
                    // What only says when the function returns gets less room than what it computes.
                    let room =
                        if about_inputs { MAX_RETURN_CONDITION } else { MAX_SUMMARY_FORMULA };
                    if needed.size() + walk.size() <= room {
                        needed.formula(part);
                        kept.push(part.clone());
                    } else {
                        is_whole &= about_inputs;
                    }
                }
            }
        }
        (Formula::all(kept), is_whole)
    }
}

/// The formula, or `true` if it is too large.
fn bounded(formula: Formula) -> Formula {
    if formula.walk().size() <= MAX_DEFERRED_FORMULA { formula } else { Formula::constant(true) }
}
