//! Invariants and postconditions about all the elements of a range.
//!
//! A ghost index `k` that never changes gives each array one more cell, `a[k]`. What is shown of that
//! cell holds for every `k`, and so may be assumed at any index while it is shown again.

mod candidates;
mod hints;
mod statement;

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::{Base, Expr, Procedure, Scalar};
use holds_logic::{Formula, Solver, Substitution, Symbol, Symbols, Term};

use self::statement::Statement;
use super::ghost::{self, INDEX, address, agreement, load};
use super::site::{Array, Site};
use crate::budget::{
    MAX_QUANTIFIED_ARRAYS, MAX_QUANTIFIED_EDGES, MAX_QUANTIFIED_SHOWN, QUANTIFIED_WORK,
};
use crate::cra::{Iteration, Transitions};
use crate::facts::{Namer, Vocabulary, observed_variables};
use crate::memory::{Callees, Footprint, Stability};
use crate::model::{Function, Meaning, Model, Purpose, Transition};
use crate::paths::{Evaluation, Node};
use crate::{CheckRef, Fact};

#[derive(Default)]
pub struct Quantified {
    /// Indexed like the procedure's loops.
    pub invariants: Vec<Vec<Fact>>,
    pub ensures: Vec<Fact>,
    pub proved: Vec<CheckRef>,
}

/// A cell that the program itself reads or writes, at an index that the model has a term for.
struct Visit {
    /// The array's cell at `k`.
    ghost: Symbol,
    variable: Symbol,
    index: Term,
    is_write: bool,
}

struct Analysis<'a> {
    namer: Namer<'a>,
    function: &'a Function,
    k: Symbol,
    visits: Vec<Visit>,
    /// Invariants of the scalars.
    scalar: BTreeMap<Node, Formula>,
    statements: BTreeMap<Node, Vec<Statement>>,
    solver: Solver,
    symbols: Symbols,
}

impl Quantified {
    /// Invariants are over the variables of `original`. Those `shown` are together inductive.
    pub fn new(
        footprint: &Footprint,
        original: &Model,
        purpose: Purpose,
        [known, shown]: [&BTreeMap<Node, Formula>; 2],
        open: &[&CheckRef],
    ) -> Option<Self> {
        let is_in_loop = |site: &Site| {
            original.paths.cycles.values().any(|it| it.members.contains(&site.node.index()))
        };
        let sites = Site::all(0, footprint);
        let arrays =
            sites.iter().filter(|it| is_in_loop(it)).filter_map(|it| Array::of(&it.access));
        let arrays = BTreeSet::from_iter(
            arrays.filter(|it| !matches!(it.1, Expr::Int { .. })).map(|it| it.0),
        );
        if !(1..=MAX_QUANTIFIED_ARRAYS).contains(&arrays.len())
            || footprint.procedure.edges.len() > MAX_QUANTIFIED_EDGES
        {
            return None;
        }
        let (mut job, mut procedure) = (footprint.job().clone(), footprint.procedure.clone());
        let is_free = |name: &&str| {
            procedure
                .locals
                .iter()
                .all(|it| it.scope.is_empty() || it.name.as_deref() != Some(name))
                && job.globals.keys().all(|it| &*it.name != *name)
        };
        let name = ["k", "j", "m", "k_"].into_iter().find(is_free)?;
        let k = ghost::global(&mut job, name, Scalar::Int(INDEX));
        if let Base::Global(symbol) = &k.place.base {
            procedure.loops.iter_mut().for_each(|it| it.visible_globals.push(symbol.clone()));
        }
        let sites = sites.iter().filter_map(|site| Some((site, Array::of(&site.access)?)));
        let sites = Vec::from_iter(sites.filter(|(_, (array, _))| arrays.contains(array)));
        let mut actions = BTreeMap::<_, Vec<_>>::new();
        for (site, (array, _)) in &sites {
            let cell = array.at(load(&k));
            actions.entry(site.node).or_default().push(agreement(
                &site.access,
                address(&cell.place),
                load(&cell),
            ));
        }
        ghost::insert(&mut procedure, actions);

        let footprint = Footprint::new(&procedure, Callees { job: &job, ..footprint.callees });
        let stability = &Stability::new(&footprint);
        let function = &Function::new(&footprint, stability, purpose, |model| {
            let everywhere = model.paths.cycles.keys().copied().chain([model.exit]);
            let cells = arrays.iter().filter_map(|it| model.named(&load(&it.at(load(&k)))));
            let ghosts = Vec::from_iter(cells.chain(model.named(&load(&k))).map(|it| it.symbol));
            let ghosts = everywhere.flat_map(|node| ghosts.iter().map(move |it| (node, *it)));
            observed_variables(Namer { job: &job, procedure: &procedure, model, stability })
                .into_iter()
                .chain(ghosts)
                .collect()
        });
        let model = &function.model;
        let index = model.named(&load(&k))?.symbol;
        let visits = sites.iter().filter_map(|(site, (array, _))| {
            let (ghost, own) =
                (model.named(&load(&array.at(load(&k))))?, model.named(&load(&site.access))?);
            let distance = own.address.as_ref()? - ghost.address.as_ref()?;
            let stride = -distance.coefficient(&index.into())?;
            Some(Visit {
                ghost: ghost.symbol,
                variable: own.symbol,
                is_write: site.is_write,
                index: &distance.floor_divide(&stride) + &index.into(),
            })
        });
        let mut analysis = Analysis {
            namer: Namer { job: &job, procedure: &procedure, model, stability },
            function,
            k: index,
            visits: visits.collect(),
            scalar: translated(if open.is_empty() { shown } else { known }, original, model),
            statements: BTreeMap::new(),
            solver: Solver::new(QUANTIFIED_WORK),
            symbols: Symbols::after([&function.symbols]),
        };
        analysis.run(&procedure, name, translated(shown, original, model), open)
    }
}

/// As much of the invariants as another model of the procedure can say.
fn translated(
    invariants: &BTreeMap<Node, Formula>,
    from: &Model,
    to: &Model,
) -> BTreeMap<Node, Formula> {
    let counterpart = |symbol: Symbol| {
        let own = from.variable(Some(symbol).filter(|it| !it.is_fresh())?);
        let found = match &own.meaning {
            Meaning::Current(names) => to.named(names.first()?),
            Meaning::Initial => to.variables.iter().find(|it| it.input == own.input),
        };
        Some((symbol, Term::from(found?.symbol)))
    };
    let part = |formula: &Formula| {
        let pairs: BTreeMap<_, _> =
            formula.symbols().into_iter().map(counterpart).collect::<Option<_>>()?;
        Some(Substitution::new(|symbol| pairs.get(&symbol).cloned()).formula(formula))
    };
    invariants
        .iter()
        .map(|(head, it)| (*head, Formula::all(it.conjuncts().iter().filter_map(part))))
        .collect()
}

impl Analysis<'_> {
    fn run(
        &mut self,
        procedure: &Procedure,
        name: &str,
        shown: BTreeMap<Node, Formula>,
        open: &[&CheckRef],
    ) -> Option<Quantified> {
        let heads = Vec::from_iter(procedure.loops.iter().map(|it| (it.head.index(), it)));
        let vocabularies = BTreeMap::from_iter(heads.iter().map(|(head, found)| {
            let mut vocabulary = self.namer.inside(*head, Some(found));
            self.focus(&mut vocabulary);
            (*head, vocabulary)
        }));
        for (head, vocabulary) in &vocabularies {
            let mut guesses = self.guesses(*head, vocabulary);
            guesses.extend(self.hints(*head).filter(|_| !open.is_empty()));
            self.statements.insert(*head, guesses);
        }
        self.strike_out();
        self.solver.renew(QUANTIFIED_WORK);
        let proved =
            open.iter().filter(|check| self.proves(check)).map(|it| (*it).clone()).collect();
        self.scalar = shown;
        for (head, statements) in &mut self.statements {
            statements.retain(|it| !it.is_hint(self.k));
            let scalar = Formula::all(self.scalar.get(head).cloned());
            self.solver.assuming(&scalar, |solver| statement::select(statements, self.k, solver));
        }
        self.strike_out();
        let ensures = self.ensures(name);
        let invariants = heads.iter().map(|(head, _)| {
            let facts =
                self.statements[head].iter().map(|it| it.phrase(self.k, name, &vocabularies[head]));
            facts.collect::<Option<Vec<_>>>()
        });
        Some(Quantified { invariants: invariants.collect::<Option<_>>()?, ensures, proved })
    }

    /// Makes facts about the cells at `k`, first of all those that the procedure stores to.
    fn focus(&self, vocabulary: &mut Vocabulary) {
        vocabulary.words.values_mut().for_each(|word| word.rank.0 += 1);
        for visit in &self.visits {
            let is_stored = self.visits.iter().any(|it| it.ghost == visit.ghost && it.is_write);
            vocabulary
                .words
                .entry(visit.ghost)
                .and_modify(|word| word.rank = (0, usize::from(!is_stored)));
        }
    }

    /// What may be assumed at a head: its statements, at `k` and at the indexes that the program uses.
    fn assumed(&self, head: Node) -> Formula {
        let own = self.statements.get(&head).into_iter().flatten().map(|it| it.meaning(self.k));
        let indexes = BTreeSet::from_iter(self.visits.iter().map(|visit| &visit.index));
        let instances = own.flat_map(|meaning| {
            let instance = |index: &Term| {
                let ghosts = meaning
                    .symbols()
                    .into_iter()
                    .filter(|it| self.visits.iter().any(|visit| visit.ghost == *it));
                let cells = ghosts.map(|ghost| {
                    let visit =
                        self.visits.iter().find(|it| it.ghost == ghost && it.index == *index)?;
                    Some((ghost, Term::from(visit.variable)))
                });
                let mut at: BTreeMap<_, _> = cells.collect::<Option<_>>()?;
                at.insert(self.k, index.clone());
                let instance =
                    Substitution::new(|symbol| at.get(&symbol).cloned()).formula(&meaning);
                instance
                    .symbols()
                    .iter()
                    .all(|it| self.function.liveness.is_live(head, *it))
                    .then_some(instance)
            };
            Vec::from_iter(indexes.iter().filter_map(|it| instance(it)).chain([meaning.clone()]))
        });
        Formula::all(instances.chain(self.scalar.get(&head).cloned()))
    }

    /// Evaluates paths in the program where each loop is known only by what is assumed at its head.
    fn with_paths<R>(
        &mut self,
        work: impl FnOnce(&mut Evaluation<Transition>, &mut Transitions) -> R,
    ) -> R {
        let model = self.namer.model;
        let invariants =
            &model.paths.cycles.keys().map(|head| (*head, self.assumed(*head))).collect();
        let edges = &Vec::from_iter(model.edges.iter().map(|edge| edge.transition.clone()));
        let (liveness, iteration) = (&self.function.liveness, Iteration::Forgotten);
        let (solver, symbols) = (&mut self.solver, &mut self.symbols);
        work(
            &mut Evaluation::new(&model.paths),
            &mut Transitions { edges, liveness, invariants, iteration, solver, symbols },
        )
    }

    fn keep_entailed(&mut self, statements: &mut Vec<Statement>, state: &Transition) {
        let claims = Vec::from_iter(statements.iter().map(|it| state.after(&it.meaning(self.k))));
        let known = state.guard.and(&self.typed(&state.guard));
        let mut holds = self.solver.assuming(&known, |solver| solver.entailed(&claims)).into_iter();
        statements.retain(|_| holds.next() == Some(true));
    }

    /// `k` is any integer.
    fn typed(&self, formula: &Formula) -> Formula {
        self.namer.model.typed_inputs(&(&formula.symbols() - &[self.k].into()))
    }

    fn strike_out(&mut self) {
        self.solver.renew(QUANTIFIED_WORK);
        let (model, mut has_changed) = (self.namer.model, true);
        while std::mem::take(&mut has_changed) {
            for (head, cycle) in &model.paths.cycles {
                let mut kept = self.statements.get(head).cloned().unwrap_or_default();
                let count = kept.len();
                if count == 0 {
                    continue;
                }
                let states = self.with_paths(|paths, algebra| {
                    let (body, at_head) = (paths.of(cycle.body, algebra), paths.to(*head, algebra));
                    [
                        Transition::clone(&paths.of(cycle.arrival, algebra)),
                        at_head.then(&body, algebra.symbols),
                    ]
                });
                states.iter().for_each(|state| self.keep_entailed(&mut kept, state));
                has_changed |= kept.len() < count;
                self.statements.insert(*head, kept);
            }
        }
    }

    /// Since `k` is arbitrary, a failure may be taken to read one of its cells there.
    fn proves(&mut self, check: &CheckRef) -> bool {
        let model = self.namer.model;
        let mut obligations = model.obligations.iter().filter(|it| it.check == *check).peekable();
        obligations.peek().is_some()
            && obligations.all(|obligation| {
                let path = self.with_paths(|paths, algebra| paths.to(obligation.node, algebra));
                let read = obligation.fails.symbols();
                let visits = self.visits.iter().filter(|visit| read.contains(&visit.variable));
                let indexes = BTreeSet::from_iter(visits.map(|visit| visit.index.clone()));
                let known = path.guard.and(&self.typed(&path.guard));
                indexes.iter().any(|index| {
                    let fails = obligation.fails.and(&Formula::equal(index, &self.k.into()));
                    let fails = path.afterwards(&mut self.symbols).formula(&fails);
                    self.solver.entails(&known.and(&fails).negated()).holds()
                })
            })
    }

    fn ensures(&mut self, name: &str) -> Vec<Fact> {
        let (model, mut vocabulary) = (self.namer.model, self.namer.on_return());
        self.visits.iter().for_each(|visit| self.namer.add_on_return(visit.ghost, &mut vocabulary));
        self.focus(&mut vocabulary);
        self.solver.renew(QUANTIFIED_WORK);
        let mut guesses = self.at_exit(&vocabulary);
        if guesses.is_empty() {
            return Vec::new();
        }
        let returned = self.with_paths(|paths, algebra| paths.to(model.exit, algebra));
        self.keep_entailed(&mut guesses, &returned);
        // One that speaks of no element is true, and says nothing.
        guesses.retain(|guess| {
            let applies = returned.guard.and(&returned.after(&guess.scope(self.k)));
            self.solver.solve(&applies).found().is_some()
        });
        statement::select(&mut guesses, self.k, &mut self.solver);
        guesses
            .iter()
            .filter_map(|it| it.phrase(self.k, name, &vocabulary))
            .take(MAX_QUANTIFIED_SHOWN)
            .collect()
    }
}
