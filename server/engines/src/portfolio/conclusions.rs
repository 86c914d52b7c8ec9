//! From the answers for a function's obligations to one finding for each check.

use std::collections::BTreeMap;

use holds_ir::CheckId;
use holds_logic::{Formula, Satisfiability, Shape, Solver};

use super::checks::{Answer, Checks, Doubt};
use super::export::{OpenCheck, Situation};
use crate::budget::{DESCRIPTION_WORK, MAX_BACKWARD_CHECKS, MAX_DEFERRED_CHECKS, MAX_FAILING_WAYS};
use crate::facts::{Namer, describe, known};
use crate::fixpoint::{Constraint, Coreach, Domain, Product, Reach, needs};
use crate::model::{Function, Obligation, Origin};
use crate::{Callers, CheckRef, CheckSite, Engine, Fact, Finding, Reason, Shortfall};

#[derive(Default)]
pub struct Conclusions {
    pub findings: Vec<(CheckRef, Finding)>,
    pub requires: Vec<(CheckId, Option<Fact>)>,
    pub requirements: Vec<(CheckId, Situation)>,
    pub deferred: Vec<OpenCheck>,
}

/// Without a solver or abstract states, an open check gets less of an explanation.
pub struct Judge<'a, 's> {
    pub namer: Namer<'a>,
    pub function: &'a Function,
    pub reach: Option<&'a Reach<Product>>,
    pub solver: Option<&'s mut Solver>,
}

impl Judge<'_, '_> {
    pub fn conclude(&mut self, checks: &Checks) -> Conclusions {
        let mut by_check = BTreeMap::<&CheckRef, Vec<_>>::new();
        for (obligation, answer) in &checks.answers {
            by_check.entry(&obligation.check).or_default().push((*obligation, answer));
        }
        let (mut conclusions, mut backward_runs) = (Conclusions::default(), 0..MAX_BACKWARD_CHECKS);
        for (check, answers) in by_check {
            let proved =
                answers
                    .iter()
                    .filter_map(|(_, answer)| {
                        if let Answer::Proved(engine) = answer { Some(*engine) } else { None }
                    })
                    .max();
            let doubts = Vec::from_iter(answers.iter().filter_map(|(obligation, answer)| {
                if let Answer::Open(doubt) = answer { Some((*obligation, &**doubt)) } else { None }
            }));
            let finding = match (doubts.first(), answers[0].1, check.site) {
                (Some((obligation, doubt)), _, CheckSite::Own(id))
                    if checks.is_precondition(obligation) =>
                {
                    conclusions
                        .requires
                        .push((id, self.namer.on_entry().phrase(&doubt.fails.claim.negated())));
                    conclusions.requirements.push((id, doubt.fails.clone()));
                    Finding::Precondition
                }
                (Some(_), ..) => {
                    // What the paths leave to the callers is more exact than what a backward analysis would.
                    let is_wanted = checks.callers != Callers::Known || doubts[0].1.path.is_none();
                    let goes_backward = is_wanted && backward_runs.next().is_some();
                    self.open(
                        &doubts,
                        checks.callers,
                        proved.is_some(),
                        goes_backward,
                        &mut conclusions,
                    )
                }
                (None, Answer::Unreachable(engine), _) if proved.is_none() => {
                    Finding::Unreachable(*engine)
                }
                (None, ..) => Finding::Proved(proved.expect("it is not open, and is reached")),
            };
            conclusions.findings.push((check.clone(), finding));
        }
        conclusions
    }

    fn open(
        &mut self,
        doubts: &[(&Obligation, &Doubt)],
        callers: Callers,
        is_proved_somewhere: bool,
        goes_backward: bool,
        conclusions: &mut Conclusions,
    ) -> Finding {
        let settings = &self.namer.job.settings;
        let failing = self.reach.filter(|_| goes_backward).map(|reach| {
            let goals =
                doubts.iter().map(|(obligation, _)| (0, obligation.node, obligation.fails.clone()));
            Coreach::new(
                std::slice::from_ref(self.function),
                reach,
                goals.collect(),
                settings.solver,
            )
            .on_entry(0)
        });
        let failing = match failing {
            Some(None) => return Finding::Proved(Engine::Fixpoint),
            failing => failing.flatten(),
        };
        let own = doubts
            .iter()
            .find(|(obligation, _)| obligation.origin != Origin::Inherited)
            .filter(|_| doubts.len() == 1);
        let known = own.map_or(Vec::new(), |(obligation, doubt)| self.known(obligation, doubt));
        let site = |(obligation, doubt): &(&Obligation, &Doubt)| match &doubt.reason {
            Reason::NotImplied(Some(loss)) => Some(self.function.model.site_of(loss, obligation)),
            _ => None,
        };
        if callers != Callers::Known {
            let lost_at = site(&doubts[0]).flatten();
            let needs =
                (goes_backward && callers == Callers::Any).then(|| self.needs(doubts)).flatten();
            return Finding::Unknown { reason: doubts[0].1.reason.clone(), known, needs, lost_at };
        }
        if conclusions.deferred.len() >= MAX_DEFERRED_CHECKS {
            return Finding::Unknown {
                reason: Reason::Unfinished(Shortfall::Size),
                known,
                needs: None,
                lost_at: None,
            };
        }
        let bound = Formula::all(
            failing
                .iter()
                .flat_map(|failing| failing.constraints())
                .map(|constraint: Constraint| constraint.formula()),
        );
        conclusions.deferred.extend(doubts.iter().map(|(obligation, doubt)| OpenCheck {
            check: obligation.check.clone(),
            // The callers hear nothing else of where it is reached and holds.
            reached: if is_proved_somewhere {
                Situation::anywhere(Formula::constant(true))
            } else {
                doubt.reached.clone()
            },
            fails: Situation {
                path: doubt.fails.path.clone(),
                claim: doubt.fails.claim.and(&bound),
            },
            loss: if let Reason::NotImplied(loss) = &doubt.reason { loss.clone() } else { None },
        }));
        // The summary keeps the first loss.
        Finding::Deferred { known, lost_at: doubts.iter().find_map(site).flatten() }
    }

    fn known(&mut self, obligation: &Obligation, doubt: &Doubt) -> Vec<Fact> {
        let vocabulary = self.namer.inside(obligation.node, None);
        if let Some((solver, path)) = self.solver.as_mut().zip(doubt.path.as_ref()) {
            return solver.rationed(DESCRIPTION_WORK, |solver| {
                known(&obligation.fails, path, &vocabulary, solver)
            });
        }
        let tested = obligation.fails.symbols();
        let state = self.reach.and_then(|reach| reach.frames[0].states[obligation.node].as_ref());
        state.map_or(Vec::new(), |state| {
            describe(state, |symbol| tested.contains(&symbol), &vocabulary)
        })
    }

    /// Each way in which the check can fail, such as each end of a range, has its own condition.
    fn needs(&mut self, doubts: &[(&Obligation, &Doubt)]) -> Option<Fact> {
        let (vocabulary, settings, mut all) =
            (self.namer.on_entry(), &self.namer.job.settings, Vec::new());
        let ways = Vec::from_iter(doubts.iter().flat_map(|(obligation, _)| {
            let holds = obligation.fails.negated();
            let parts = match obligation.fails.shape() {
                Shape::Any(parts) => parts.clone(),
                _ => holds.conjuncts().iter().map(Formula::negated).collect(),
            };
            parts.into_iter().map(|fails| Obligation { fails, ..(*obligation).clone() })
        }));
        for way in Some(ways).filter(|ways| ways.len() <= MAX_FAILING_WAYS)? {
            let goals = vec![(0, way.node, way.fails.clone())];
            if let Some(failing) = Coreach::new(
                std::slice::from_ref(self.function),
                self.reach?,
                goals,
                settings.solver,
            )
            .on_entry(0)
            {
                all.push(needs(self.function, &way, &failing, settings, |formula| {
                    vocabulary.can_phrase(formula)
                })?);
            }
        }
        let is_verified = all.iter().all(|need| need.is_verified);
        let needed = Formula::all(all.into_iter().map(|need| need.condition));
        let is_confirmed = self.solver.as_mut().map(|solver| {
            let mut is_possible = |situation: &Situation| {
                solver.satisfy_exactly(&situation.path.and(&situation.claim).and(&needed))
            };
            (is_verified
                || doubts.iter().all(|(_, doubt)| {
                    matches!(is_possible(&doubt.fails), Satisfiability::Unsatisfiable)
                }))
                && !doubts.iter().all(|(_, doubt)| {
                    matches!(is_possible(&doubt.reached), Satisfiability::Unsatisfiable)
                })
        });
        vocabulary.phrase(&needed).filter(|_| is_confirmed.unwrap_or(is_verified))
    }
}
