//! The calculus against words as vectors, and against exhaustive symbolic execution.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use holds_ir::Symbol;

use super::*;
use crate::herbrand::operator::Operator;

fn unlimited() -> Calculus {
    let mut calculus = Calculus::default();
    calculus.refuel(usize::MAX);
    calculus
}

/// `f(x,gy)`: `f` and `h` are binary, `g` and `k` unary, `a` to `c` atoms, and `w` to `z` variables.
fn parse(calculus: &mut Calculus, text: &str) -> Tree {
    fn next(trees: &mut Trees, letters: &mut dyn Iterator<Item = char>) -> Tree {
        let letter = letters.next().unwrap();
        if let Some(index) = "xyzw".find(letter) {
            return trees.variable(Variable(index as u8));
        }
        let arity = 2 * usize::from("fh".contains(letter)) + usize::from("gk".contains(letter));
        let operands = (0..arity).map(|_| next(trees, letters)).collect();
        trees.apply(Operator::Call(Symbol::external(&letter.to_string())), operands)
    }
    next(&mut calculus.trees, &mut text.chars().filter(|it| it.is_alphanumeric()))
}

fn spelled(words: &Words, word: Word) -> Vec<Word> {
    match words.rule(word) {
        Rule::Empty => Vec::new(),
        Rule::Letter { .. } => vec![word],
        Rule::Pair(first, second) => [spelled(words, first), spelled(words, second)].concat(),
        Rule::Run(part, count) => spelled(words, part).repeat(count as usize),
    }
}

#[test]
fn a_word_has_one_parse_however_it_is_built() {
    let (mut calculus, mut rng) = (unlimited(), Rng::with_seed(1));
    let mut pool = Vec::from(["gx", "kx", "fxx"].map(|text| {
        let tree = parse(&mut calculus, text);
        calculus.side(tree).unwrap().word
    }));
    let (words, mut numbers) = (&mut calculus.words, BTreeMap::new());
    for _ in 0..5000 {
        let [left, right] = [(); 2].map(|()| pool[rng.usize(..pool.len())]);
        let (one, other) = (spelled(words, left), spelled(words, right));
        let common = one.iter().zip(&other).take_while(|(a, b)| a == b).count();
        assert_eq!(words.common_prefix(left, right), common as u128);
        let at = rng.usize(..=one.len());
        let (word, expected) = match rng.u8(..5) {
            0 => (words.prefix(left, at as u128), one[..at].to_vec()),
            1 => (words.skip(left, at as u128), one[at..].to_vec()),
            2 => (words.inverse(left), one.iter().rev().map(|it| words.inverse(*it)).collect()),
            _ => (words.concat(left, right), [one, other].concat()),
        };
        assert_eq!(spelled(words, word), expected);
        pool.extend((1..200).contains(&expected.len()).then_some(word));
        assert_eq!(*numbers.entry(expected).or_insert(word), word);
    }
}

#[test]
fn a_ground_term_factors_by_what_is_small() {
    let mut calculus = unlimited();
    let base = parse(&mut calculus, "f(g f(b, ga), g f(b, ga))");
    for (small, template, end) in [
        (&["ga", "a"][..], "f(g f(x, ga), g f(x, ga))", "b"),
        (&["b"], "f(g f(b, gx), g f(b, gx))", "a"),
        (&[], "f(gx, gx)", "f(b, ga)"),
    ] {
        let small = small.iter().map(|text| parse(&mut calculus, text)).collect();
        let template = parse(&mut calculus, template);
        let expected = Side { base: parse(&mut calculus, end), ..calculus.side(template).unwrap() };
        assert_eq!(calculus.normal(Side { word: Word::EMPTY, base }, &small), Some(expected));
    }
}

const GLOBALS: u8 = 3;
const VARIABLES: [Variable; 4] = [Variable(0), Variable(1), Variable(2), Variable(3)];

fn call(calculus: &mut Calculus, callee: usize) -> Statement {
    let globals = (0..GLOBALS).map(Variable);
    let arguments = globals.clone().map(|it| Some(calculus.trees.variable(it))).collect();
    Statement::Call(Call { callee, arguments, results: globals.map(Some).collect() })
}

fn interface() -> Interface {
    let globals = Vec::from_iter((0..GLOBALS).map(Variable));
    Interface { inputs: globals.clone(), outputs: globals }
}

fn graph(edges: Vec<(usize, Vec<Statement>, usize)>) -> Graph {
    let mut incoming = vec![Vec::new(); edges.iter().map(|it| it.2).max().unwrap() + 1];
    edges.into_iter().for_each(|(from, statements, to)| incoming[to].push((from, statements)));
    Graph { incoming }
}

/// Mostly it does the same to `x` and `y`, or hardly any equality would hold.
fn random_block(calculus: &mut Calculus, rng: &mut Rng, templates: &[&str]) -> Vec<Statement> {
    let mut assign = |target: u8, template: &str, source: u8| {
        let text = template.replace('_', &"xyzw"[source.into()..][..1]);
        Statement::Assign(Variable(target), parse(calculus, &text))
    };
    let template = *rng.choice(templates).unwrap();
    match rng.u8(..12) {
        0 => vec![Statement::Forget(Variable(rng.u8(2..4)).bit())],
        1 | 2 => vec![assign(rng.u8(..4), template, rng.u8(..4))],
        3 => vec![assign(rng.u8(2..4), "_", rng.u8(..2))],
        4 => vec![assign(rng.u8(..2), template, rng.u8(..2))],
        5 => Vec::new(),
        _ => vec![assign(0, template, 0), assign(1, template, 1)],
    }
}

/// Two procedures that may call each other, and `main`. `w` is local to each.
fn random_program(calculus: &mut Calculus, rng: &mut Rng) -> Vec<Graph> {
    let all = ["g_", "k_", "f__", "f_a", "fa_", "f_b", "gk_", "f_g_", "f_faa", "a", "faa", "_"];
    let templates = [(); 3].map(|()| *rng.choice(&all).unwrap());
    let mut graphs = Vec::from_iter((0..2).map(|_| {
        let mut blocks = [(); 3].map(|()| random_block(calculus, rng, &templates));
        if blocks[0].len() == 2 && rng.bool() {
            blocks[1] = blocks[0].split_off(1);
        }
        let [before, after, other] = blocks;
        let inner = vec![call(calculus, rng.usize(..2))];
        let last = if rng.u8(..4) == 0 { (3, other, 3) } else { (0, other, 1) };
        graph(vec![(0, before, 2), (2, inner, 3), (3, after, 1), (0, Vec::new(), 1), last])
    }));
    let first = *rng.choice(&["a", "b", "faa", "z", "ga"]).unwrap();
    let start = (0..2).map(|variable| {
        let template = if rng.bool() { "_" } else { rng.choice(&templates).unwrap() };
        Statement::Assign(Variable(variable), parse(calculus, &template.replace('_', first)))
    });
    let (start, last) = (start.collect(), random_block(calculus, rng, &templates));
    graphs.push(graph(vec![(0, start, 2), (2, vec![call(calculus, 0)], 3), (3, last, 1)]));
    graphs
}

type State = [Tree; 4];

/// The states at the exit, on runs with at most `fuel` calls and loop rounds on any stack.
fn execute(
    calculus: &mut Calculus,
    graphs: &[Graph],
    at: [usize; 2],
    state: State,
    fuel: u8,
) -> BTreeSet<State> {
    let ([procedure, node], mut found) = (at, BTreeSet::new());
    if node == Graph::EXIT {
        return [state].into();
    }
    let unknown = |calculus: &mut Calculus| {
        let name = Symbol::external(&format!("unknown{}", calculus.work()));
        calculus.trees.apply(Operator::Call(name), Vec::new())
    };
    for (to, edges) in graphs[procedure].incoming.iter().enumerate() {
        for (_, statements) in edges.iter().filter(|edge| edge.0 == node) {
            let Some(fuel) = fuel.checked_sub(u8::from(to == node) * 2) else { continue };
            let mut states = vec![state];
            for statement in statements {
                for mut state in std::mem::take(&mut states) {
                    match statement {
                        Statement::Assign(target, value) => {
                            let values = VARIABLES
                                .map(|it| (calculus.trees.variable(it), state[it.index()]));
                            state[target.index()] = calculus.trees.replace(*value, &values);
                        }
                        Statement::Forget(all) => {
                            Variable::among(*all)
                                .for_each(|it| state[it.index()] = unknown(calculus));
                        }
                        Statement::Call(call) => {
                            let Some(fuel) = fuel.checked_sub(1) else { continue };
                            let entry = [state[0], state[1], state[2], unknown(calculus)];
                            let exits = execute(calculus, graphs, [call.callee, 0], entry, fuel);
                            states.extend(exits.iter().map(|it| [it[0], it[1], it[2], state[3]]));
                            continue;
                        }
                    }
                    states.push(state);
                }
            }
            for state in states {
                found.extend(execute(calculus, graphs, [procedure, to], state, fuel));
            }
        }
    }
    found
}

/// Whether one template makes every whole of its part.
fn has_template(
    trees: &Trees,
    wholes: &[Tree],
    parts: &[Tree],
    seen: &mut BTreeSet<Vec<Tree>>,
) -> bool {
    wholes == parts
        || wholes.iter().all(|it| *it == wholes[0])
        || !seen.insert(wholes.to_vec())
        || wholes.iter().all(|it| trees.zip(*it, wholes[0]).is_some())
            && (0..trees.operands(wholes[0]).len()).all(|at| {
                let operands = Vec::from_iter(wholes.iter().map(|it| trees.operands(*it)[at]));
                has_template(trees, &operands, parts, seen)
            })
}

/// Whether one of two variables is the same template of the other in every state.
fn are_related(trees: &Trees, states: &BTreeSet<State>, pair: [usize; 2]) -> bool {
    let [xs, ys] = pair.map(|at| Vec::from_iter(states.iter().map(|state| state[at])));
    let varies = |all: &[Tree]| all.iter().any(|it| *it != all[0]);
    [(&xs, &ys), (&ys, &xs)].into_iter().any(|(wholes, parts)| {
        match (varies(wholes), varies(parts)) {
            (false, false) => trees.subterms(wholes[0]).contains(&parts[0]),
            (true, true) => has_template(trees, wholes, parts, &mut BTreeSet::new()),
            _ => false,
        }
    })
}

#[test]
fn it_infers_exactly_what_exhaustive_symbolic_execution_finds() {
    let (mut valid, mut with_templates) = (0, 0);
    let programs = std::env::var("HERBRAND_PROGRAMS").map_or(400, |it| it.parse().unwrap());
    for seed in 0..programs {
        let (mut calculus, interface) = (unlimited(), interface());
        let graphs = random_program(&mut calculus, &mut Rng::with_seed(seed));
        calculus.summarise(&[(&graphs[0], &interface), (&graphs[1], &interface)], true);
        let start = ["p", "q", "r", "s"].map(|text| parse(&mut calculus, text));
        let states = execute(&mut calculus, &graphs, [2, 0], start, 5);
        for pair in [[0, 1], [0, 2], [1, 2], [0, 3], [1, 3], [2, 3]] {
            let [xs, ys] = pair.map(|at| Vec::from_iter(states.iter().map(|state| state[at])));
            let inferred =
                calculus.infer(&graphs[2], &start, Graph::EXIT, pair.map(|at| VARIABLES[at]));
            for (x, y) in xs.iter().zip(&ys).filter(|_| inferred.is_some()) {
                let [left, right] = [(0, x), (1, y)].map(|(at, base)| {
                    calculus.expand(Side { base: *base, ..inferred.unwrap()[at] })
                });
                assert_eq!(left, right, "seed {seed}: {pair:?} is not valid");
            }
            // An equality may break only on a longer run.
            let expected = are_related(&calculus.trees, &states, pair)
                && (inferred.is_some() || {
                    let states = execute(&mut calculus, &graphs, [2, 0], start, 7);
                    are_related(&calculus.trees, &states, pair)
                });
            assert_eq!(inferred.is_some(), expected, "seed {seed}: {pair:?}");
            let plain = pair.map(|at| calculus.trees.variable(VARIABLES[at]));
            let verified =
                calculus.verify(&graphs[2], &start, (Graph::EXIT, plain), &BTreeMap::new());
            assert_eq!(verified, xs == ys, "seed {seed}: {pair:?} as a candidate");
            valid += u64::from(expected && states.len() > 1);
            with_templates += u64::from(expected && states.len() > 1 && xs != ys);
        }
    }
    println!(
        "{programs} programs: {valid} equalities over several states, {with_templates} with templates"
    );
    assert!(valid > programs / 10 && with_templates > programs / 50);
}

#[test]
fn it_verifies_exactly_the_valid_candidates_with_three_variables() {
    let mut valid = 0;
    for seed in 0..150 {
        let (mut calculus, mut rng) = (unlimited(), Rng::with_seed(seed));
        let mut graphs = random_program(&mut calculus, &mut rng);
        // Each procedure may set z from what x and y are, or should be.
        for graph in &mut graphs {
            let (edge, text) =
                (rng.usize(..graph.incoming[1].len()), rng.choice(["fxx", "fxgx", "fyy"]));
            let assignment = Statement::Assign(VARIABLES[2], parse(&mut calculus, text.unwrap()));
            graph.incoming[1][edge].1.extend(rng.bool().then_some(assignment));
        }
        let first = Statement::Assign(VARIABLES[2], parse(&mut calculus, "fxx"));
        graphs[2].incoming[2][0].1.push(first);
        let interface = interface();
        let procedures = &[(&graphs[0], &interface), (&graphs[1], &interface)];
        calculus.summarise(procedures, true);
        let start = ["p", "q", "r", "s"].map(|text| parse(&mut calculus, text));
        let states = execute(&mut calculus, &graphs, [2, 0], start, 5);
        for candidate in ["fxy", "fxgy", "fygx"] {
            let sides = ["z", candidate].map(|text| parse(&mut calculus, text));
            let expected = states.iter().all(|state| {
                let values = VARIABLES.map(|it| (calculus.trees.variable(it), state[it.index()]));
                calculus.trees.replace(sides[1], &values) == state[2]
            });
            let bodies = Bodies { first: 0, procedures, variable_count: VARIABLES.len() };
            let verified =
                calculus.verify_by_parts(bodies, &graphs[2], &start, (Graph::EXIT, sides));
            assert_eq!(verified, expected, "seed {seed}: z = {candidate}");
            valid += usize::from(expected && states.len() > 1);
        }
    }
    assert!(valid >= 5, "{valid}");
}

/// Each procedure calls the two before it, so the terms' depths are Fibonacci numbers, with no period.
/// A recursive one on top makes subsumption compare them. Gives the depth and the work.
fn prove_with_deep_terms(levels: usize) -> (u128, usize) {
    let (mut calculus, interface) = (unlimited(), interface());
    let assign = |calculus: &mut Calculus, texts: [&str; 2]| {
        Vec::from([0, 1].map(|at| Statement::Assign(VARIABLES[at], parse(calculus, texts[at]))))
    };
    for level in 0..=levels {
        let body = match level {
            0 => assign(&mut calculus, ["g f(x,x)", "f(gy,gy)"]),
            1 => assign(&mut calculus, ["g h(x,a)", "h(gy,a)"]),
            _ => vec![call(&mut calculus, level - 1), call(&mut calculus, level - 2)],
        };
        calculus.summarise(&[(&graph(vec![(0, body, 1)]), &interface)], false);
    }
    let body = vec![call(&mut calculus, levels), call(&mut calculus, levels + 1)];
    calculus.summarise(&[(&graph(vec![(0, body, 1), (0, Vec::new(), 1)]), &interface)], true);
    let (first, last) = (assign(&mut calculus, ["gz", "z"]), vec![call(&mut calculus, levels + 1)]);
    let main = graph(vec![(0, first, 2), (2, last, 1)]);
    let start = ["p", "q", "r"].map(|text| parse(&mut calculus, text));
    let found = calculus.infer(&main, &start, Graph::EXIT, [VARIABLES[0], VARIABLES[1]]).unwrap();
    assert_eq!(
        found.map(|side| calculus.expand(side)),
        ["x", "gy"].map(|it| Some(parse(&mut calculus, it)))
    );
    let deepest = calculus.transformers[levels][&[VARIABLES[0], VARIABLES[1]]][0][0].word;
    (calculus.words.length(deepest), calculus.work())
}

/// Also the benchmark: `--nocapture` shows its table. Work is counted, not timed.
#[test]
fn exponentially_deep_terms_take_polynomial_work() {
    let rows = [10, 20, 40, 80, 160].map(|levels| (levels, prove_with_deep_terms(levels)));
    for (levels, (depth, work)) in rows {
        println!("{levels:>4} procedures, depth {:>8.1e}, work {work}", depth as f64);
    }
    assert!(rows[4].1.0 > 1 << 100);
    assert!(rows.windows(2).all(|pair| pair[1].1.1 < 8 * pair[0].1.1), "at most cubic");
}
