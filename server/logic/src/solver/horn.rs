//! Constrained Horn clauses, by Z3's Spacer.
//!
//! Spacer only proposes. Its solution is read back into formulas and each clause is checked again.

use rustc_hash::FxHashMap;
use z3::ast::{Ast, Bool, Dynamic, Int as Integer, forall_const};
use z3::{FuncDecl, Params, SatResult, Sort};

use super::Solver;
use super::scope::Scope;
use super::z3::{Z3, value_of};
use crate::limits::SPACER_BACKSTOP_MILLISECONDS;
use crate::{Arithmetic, Formula, Int, Substitution, Symbol, Term};

pub struct Application {
    pub predicate: usize,
    pub arguments: Vec<Term>,
}

impl Application {
    /// What a formula over the predicate's parameters says of the arguments.
    pub fn instance(&self, parameters: &[Vec<Symbol>], formula: &Formula) -> Formula {
        let position = |symbol| parameters[self.predicate].iter().position(|it| *it == symbol);
        Substitution::new(|symbol| Some(self.arguments[position(symbol)?].clone())).formula(formula)
    }

    pub fn meaning(&self, parameters: &[Vec<Symbol>], solution: &[Formula]) -> Formula {
        self.instance(parameters, &solution[self.predicate])
    }
}

/// For all values of its symbols, the body and the constraint imply the head. No head is false.
pub struct Clause {
    pub body: Vec<Application>,
    pub constraint: Formula,
    pub head: Option<Application>,
}

impl Solver {
    /// For each predicate a formula over its `parameters`, so that every clause holds.
    pub fn solve_horn(
        &mut self,
        parameters: &[Vec<Symbol>],
        clauses: &[Clause],
        budget: u32,
    ) -> Option<Vec<Formula>> {
        let budget = u32::try_from(crate::Effort::scale(budget.into())).unwrap_or(u32::MAX);
        let mut solution = propose(parameters, clauses, budget)?;
        // Spacer says anything of a predicate that leads to no goal.
        let mut matters = vec![false; parameters.len()];
        for clause in (0..parameters.len()).flat_map(|_| clauses) {
            if clause.head.as_ref().is_none_or(|head| matters[head.predicate]) {
                clause.body.iter().for_each(|it| matters[it.predicate] = true);
            }
        }
        solution
            .iter_mut()
            .zip(matters)
            .filter(|it| !it.1)
            .for_each(|it| *it.0 = Formula::constant(true));
        let at = |application: &Application| application.meaning(parameters, &solution);
        let holds = clauses.iter().all(|Clause { body, constraint, head }| {
            let premise = Formula::all(body.iter().map(at)).and(constraint);
            self.entails(&premise.implies(&head.as_ref().map_or(Formula::constant(false), at)))
                .holds()
        });
        holds.then_some(solution)
    }
}

fn propose(parameters: &[Vec<Symbol>], clauses: &[Clause], budget: u32) -> Option<Vec<Formula>> {
    let (solver, mut settings, mut z3) =
        (z3::Solver::new_for_logic("HORN")?, Params::new(), Z3::new());
    settings.set_u32("rlimit", budget);
    settings.set_u32("timeout", SPACER_BACKSTOP_MILLISECONDS);
    // A predicate that is transformed away comes back with quantifiers.
    for name in [
        "xform.inline_linear",
        "xform.inline_eager",
        "xform.slice",
        "xform.subsumption_checker",
        "xform.compress_unbound",
    ] {
        settings.set_bool(name, false);
    }
    solver.set_params(&settings);
    let integer = Sort::int();
    let predicates = parameters.iter().enumerate();
    let predicates = Vec::from_iter(predicates.map(|(index, own)| {
        FuncDecl::new(format!("p{index}"), &vec![&integer; own.len()], &Sort::bool())
    }));
    let apply = |predicate: usize, arguments: &[Integer]| {
        predicates[predicate]
            .apply(&Vec::from_iter(arguments.iter().map(|it| it as &dyn Ast)))
            .as_bool()
    };
    for Clause { body, constraint, head } in clauses {
        // Each product or remainder is an unknown of its own, with its lemmas.
        let mut scope = Scope::default();
        scope.assert(constraint);
        body.iter()
            .chain(head)
            .flat_map(|it| &it.arguments)
            .for_each(|argument| scope.declare(argument));
        let mut premises = Vec::from_iter(scope.formulas().iter().map(|it| z3.formula(it)));
        let mut applied = |Application { predicate, arguments }: &Application| {
            apply(*predicate, &Vec::from_iter(arguments.iter().map(|it| z3.term(it))))
        };
        premises.extend(body.iter().map(&mut applied).collect::<Option<Vec<_>>>()?);
        let conclusion = head.as_ref().map_or(Some(Bool::from_bool(false)), applied)?;
        let bound = Vec::from_iter(scope.monomials().iter().map(|it| z3.unknown(it)));
        let bound = Vec::from_iter(bound.iter().map(|it| it as &dyn Ast));
        solver.assert(forall_const(&bound, &[], &Bool::and(&premises).implies(conclusion)));
    }
    let model = (solver.check() == SatResult::Sat).then(|| solver.get_model())??;
    let formulas = parameters.iter().enumerate().map(|(predicate, own)| {
        let arguments = Vec::from_iter(own.iter().map(|it| z3.unknown(&(*it).into())));
        let names =
            arguments.iter().zip(own).map(|(name, it)| (Dynamic::from_ast(name), *it)).collect();
        Reader { names }.formula(&model.eval(&apply(predicate, &arguments)?, false)?.into())
    });
    formulas.collect()
}

/// Operators are told by name, since their numbers differ between versions of Z3.
struct Reader {
    names: FxHashMap<Dynamic, Symbol>,
}

impl Reader {
    fn formula(&self, node: &Dynamic) -> Option<Formula> {
        let (name, parts) = (node.safe_decl().ok()?.name(), node.children());
        let formulas = || parts.iter().map(|it| self.formula(it)).collect::<Option<Vec<_>>>();
        let is_boolean = parts.first().is_some_and(|it| it.as_bool().is_some());
        Some(match (&*name, &parts[..]) {
            ("true" | "false", []) => Formula::constant(name == "true"),
            ("and", _) => Formula::all(formulas()?),
            ("or", _) => Formula::any(formulas()?),
            ("not", [inner]) => self.formula(inner)?.negated(),
            ("=", [a, b]) if is_boolean => {
                let (a, b) = (self.formula(a)?, self.formula(b)?);
                a.implies(&b).and(&b.implies(&a))
            }
            (_, [a, b]) => {
                let (a, b) = (self.term(a)?, self.term(b)?);
                match &*name {
                    "=" => Formula::equal(&a, &b),
                    "<=" => Formula::at_most(&a, &b),
                    ">=" => Formula::at_most(&b, &a),
                    "<" => Formula::less(&a, &b),
                    ">" => Formula::less(&b, &a),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }

    fn term(&self, node: &Dynamic) -> Option<Term> {
        if let Some(symbol) = self.names.get(node) {
            return Some((*symbol).into());
        }
        let parts: Vec<Term> =
            node.children().iter().map(|it| self.term(it)).collect::<Option<_>>()?;
        match (&*node.safe_decl().ok()?.name(), &parts[..]) {
            (_, []) => value_of(&node.as_int()?).map(Term::int),
            ("+", _) => parts.into_iter().reduce(|a, b| &a + &b),
            ("*", _) => parts.into_iter().reduce(|a, b| &a * &b),
            ("-", [only]) => Some(-only),
            ("-", [a, b]) => Some(a - b),
            ("mod", [a, b]) => {
                b.as_constant().filter(|it: &&Int| it.positive()).map(|it| a.modulo(it))
            }
            _ => None,
        }
    }
}
