//! A function's checks with their verdicts, and the calls that lead to one that is unknown.

use std::collections::BTreeSet;

use holds_engines::{CheckRef, CheckSite, Engine, Fact, Resource};
use holds_ir::{CheckId, CheckKind};

use super::failure::Failure;
use super::function::{Call, Function, Location};
use super::lemmas::Lemma;
use super::verdict::{Cause, Doubt, Verdict, verdict};
use crate::limits::SHOWN_CALLS;
use crate::link::{FunctionId, Resolution};

#[derive(Clone)]
pub enum Demand<'a> {
    /// One of the function's own checks.
    Own(CheckKind),
    /// That a call meets the precondition of `callee` which stands at `requirement`.
    Call { callee: &'a str, requirement: Location<'a> },
    /// That `function` uses no more of `resource` than a comment before it allows.
    Budget { function: Function<'a>, resource: Resource },
}

#[derive(Clone)]
pub struct Check<'a> {
    pub function: &'a str,
    pub location: Location<'a>,
    pub demand: Demand<'a>,
    pub text: &'a str,
    pub verdict: Verdict<'a>,
    /// For a check that is unknown on account of a caller, the ways from that caller to it.
    pub chains: Vec<Chain<'a>>,
    pub need: Option<Need<'a>>,
    /// Present for a check that fails.
    pub failure: Option<Failure<'a>>,
    /// For an unknown check, the step that lost precision or the function that ran out of work.
    pub lost_at: Option<Location<'a>>,
    /// What its proof found out on the way.
    pub lemmas: Vec<Lemma<'a>>,
}

#[derive(Clone)]
pub struct Chain<'a> {
    /// Outermost first.
    pub functions: Vec<&'a str>,
    /// Every call of one of them by the one before it.
    pub calls: Vec<Call<'a>>,
}

impl<'a> Chain<'a> {
    /// The calls of several chains, each once, as far as the limit goes.
    pub fn distinct_calls(chains: &[Self]) -> Vec<&Call<'a>> {
        let mut seen = BTreeSet::new();
        let calls = chains.iter().flat_map(|chain| &chain.calls);
        calls
            .filter(|it| seen.insert((it.location.file, it.location.range.start, it.callee)))
            .take(SHOWN_CALLS)
            .collect()
    }
}

/// The check passes if `fact` is true on entry to `function`.
#[derive(Clone, Copy)]
pub struct Need<'a> {
    pub fact: &'a Fact,
    pub function: Function<'a>,
}

impl<'a> Check<'a> {
    /// Where precision was lost, unless that is the check itself.
    pub fn lost_elsewhere(&self) -> Option<&Location<'a>> {
        let here = (self.location.file, &self.location.range);
        self.lost_at.as_ref().filter(|it| (it.file, &it.range) != here)
    }

    /// It stands for an operation that must be defined, and the user wrote no check there.
    pub fn is_implicit(&self) -> bool {
        matches!(self.demand, Demand::Own(kind) if (CheckKind::Bounds..=CheckKind::Null).contains(&kind))
    }
}

impl<'a> Function<'a> {
    /// Its own checks and budgets, and the preconditions of its calls, in the order of the text.
    pub fn checks(&self) -> Vec<Check<'a>> {
        let own = self.source().checks.iter().zip((0..).map(CheckId)).map(|(check, id)| {
            let lowered = self.procedure().and_then(|it| it.checks.get(id.index()));
            let demand = Demand::Own(lowered.map_or(CheckKind::Assert, |it| it.kind));
            self.check(CheckSite::Own(id), self.locate(check.span), demand, &check.text)
        });
        let mut checks: Vec<_> = own.chain(self.call_checks()).chain(self.budgets()).collect();
        checks.sort_by_key(|check| check.location.range.start);
        checks
    }

    fn check(
        &self,
        site: CheckSite,
        location: Location<'a>,
        demand: Demand<'a>,
        text: &'a str,
    ) -> Check<'a> {
        let verdict = self.verdict(site);
        let (mut chains, mut need) = (Vec::new(), None);
        if let Verdict::Unknown(doubt) = &verdict {
            chains.extend(doubt.chains.iter().filter_map(|it| self.chain(it)));
            need = (doubt.needs)
                .and_then(|(judge, fact)| Some(Need { fact, function: self.other(judge)? }));
        }
        let mut failure = None;
        if let Verdict::Fails(refutation) = &verdict
            && let Some(entry) = self.other(refutation.entry)
        {
            failure = Some(Failure { run: refutation.run, entry });
            need = refutation.needs.map(|fact| Need { fact, function: entry });
        }
        let check = || CheckRef { function: self.source().symbol.clone(), site };
        let (lost_at, lemmas) = match &verdict {
            Verdict::Unknown(doubt) => (self.place_of_loss(&check(), doubt), Vec::new()),
            Verdict::Proved(Engine::Horn) => (None, self.lemmas(&check())),
            _ => (None, Vec::new()),
        };
        Check {
            function: self.name(),
            location,
            demand,
            text,
            verdict,
            chains,
            need,
            failure,
            lost_at,
            lemmas,
        }
    }

    fn verdict(&self, site: CheckSite) -> Verdict<'a> {
        let id = match (&self.source().procedure, self.placed.id) {
            (Err(reason), _) if self.is_live() => {
                return Verdict::Unknown(Doubt::new(Cause::Skipped(reason), &[]));
            }
            (Ok(_), Some(id)) => id,
            _ => return Verdict::Unreachable(None),
        };
        let (progress, plan) = (self.progress, &self.progress.program().plan);
        let rulings = |it| progress.rulings.get(&it).map(Option::as_deref);
        match (verdict(plan, |it| progress.full.report(it), rulings, id, site), &progress.quick) {
            (Verdict::Pending, Some(quick)) => {
                match verdict(plan, |it| quick.report(it), |_| None, id, site) {
                    Verdict::Unknown(_) => Verdict::Pending,
                    early => early,
                }
            }
            (verdict, _) => verdict,
        }
    }

    fn chain(&self, ids: &[FunctionId]) -> Option<Chain<'a>> {
        let functions: Vec<_> = ids.iter().map(|&id| self.other(id)).collect::<Option<_>>()?;
        let calls = functions.iter().zip(&functions[1..]).flat_map(|(caller, callee)| {
            let calls = caller.direct_calls().filter(|(_, it)| **it == callee.source().symbol);
            calls.map(|(call, _)| caller.call(call, callee.name()))
        });
        Some(Chain {
            calls: calls.collect(),
            functions: functions.iter().map(Self::name).collect(),
        })
    }

    /// They are listed from the callees' preconditions, so one that has no finding is not lost.
    fn call_checks(&self) -> Vec<Check<'a>> {
        let symbols = &self.progress.program().plan.symbols;
        let mut checks = Vec::new();
        for (call, symbol) in self.direct_calls().filter(|_| self.is_live()) {
            let Resolution::Defined(id) = symbols.resolve(self.placed.unit, symbol) else {
                continue;
            };
            let Some((report, callee)) = self.other(id).and_then(|it| Some((it.report()?, it)))
            else {
                continue;
            };
            for requirement in BTreeSet::from_iter(report.facts.requires.iter().map(|it| it.0)) {
                let assert = &callee.source().checks[requirement.index()];
                let demand =
                    Demand::Call { callee: &symbol.name, requirement: callee.locate(assert.span) };
                let location = self.locate(self.source().calls[call.index()].call);
                let site = CheckSite::Call { call, requirement };
                checks.push(self.check(site, location, demand, &assert.text));
            }
        }
        checks
    }
}
