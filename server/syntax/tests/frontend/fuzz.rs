//! Mutates the fixtures, and requires of the preprocessor, the parsers of C and ACSL and the lowering:
//! no panic, positions inside the text, IR that can be run, and the same result from a warm front end.
//!
//! `FUZZ_RUNS` says how many texts to try, and `FUZZ_SEED` is the number of the first.

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::{env, fs};

use fastrand::Rng;
use holds_ir::interpreter::{Interpreter, Limits, NoInputs, Program, Value};
use holds_syntax::{Buffer, Frontend, Options, Translation};
use walkdir::WalkDir;

use crate::editing::{Follower, INCLUDERS};
use crate::{Headers, on_large_stack, text};

const PIECES: &str = "\n#define A(x, ...) x##__VA_ARGS__ #x __VA_OPT__(,) A\n¦\n#define n (n\n¦A(¦\
    \n#if ¦\n#elif 1/0\n¦\n#else\n¦\n#endif\n¦\n#include \"h.h\"\n¦\n#include ¦\n#undef assert\n¦\
    \n#pragma pack(1)\n¦_Pragma(\"once\")¦\n#line 9\n¦defined¦__LINE__¦##¦#¦\\\n¦\r¦é¦\0¦'¦\"¦L'é'¦\
    /*¦*/¦/*@ ¦//@ ¦\n//@ assert ¦/*@ requires ¦ ensures ¦ assigns ¦loop invariant ¦loop variant ¦\
    \\forall integer k; ¦\\old(¦\\result¦\\at(n, Pre)¦\\max(¦\\nothing¦\\separated(¦==>¦<==>¦..¦::¦\
    (¦)¦{¦}¦[¦]¦;¦,¦?¦:¦*¦&¦->¦.¦...¦=¦<<=¦++¦0¦-1¦0x7fffffffffffffff¦1e999¦99999999999999999999¦\
    struct ¦union ¦enum ¦typedef ¦static ¦void ¦_Bool ¦double ¦long ¦__int128 ¦volatile ¦_Atomic ¦\
    sizeof ¦typeof(¦_Generic(¦_Alignas(¦({¦})¦goto ¦goto *&&¦case 1 ... 3:¦default:¦break;¦return ¦\
    asm(\"\" : \"=r\"(n))¦__attribute__((packed))¦__builtin_offsetof(¦[n]¦: 3¦= { [1] = 2, .x = 1 }";

fn corpus() -> Vec<String> {
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folders = [own.join("../../fixtures"), own.join("tests")];
    let files = folders.iter().flat_map(|it| WalkDir::new(it).sort_by_file_name()).flatten();
    let sources = files.filter(|it| it.path().extension().is_some_and(|it| it == "c"));
    sources.flat_map(|it| fs::read_to_string(it.path())).collect()
}

/// Words, and every other character alone.
fn words(text: &str) -> Vec<&str> {
    let is_apart = |it: char| !it.is_alphanumeric() && it != '_';
    let parts = text.split_inclusive(is_apart).flat_map(|it| {
        let (word, last) = it.split_at(it.trim_end_matches(is_apart).len());
        [word, last]
    });
    parts.filter(|it| !it.is_empty()).collect()
}

fn mutant(corpus: &[String], seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let [own, other] = [0; 2].map(|_| &corpus[random.usize(..corpus.len())]);
    let changes = 1 << random.u8(..5);
    mutate(own, other, changes, &mut random)
}

/// Words are inserted from the text itself, from `other` and from [`PIECES`].
fn mutate(text: &str, other: &str, changes: usize, random: &mut Rng) -> String {
    let (mut own, other) = (words(text), words(other));
    let pieces = Vec::from_iter(PIECES.split('¦'));
    for _ in 0..changes {
        let at = random.usize(..=own.len());
        let removed = at..own.len().min(at + random.usize(..3));
        let mut stretch = |from: &[&str], most: usize| {
            let start = random.usize(..from.len());
            start..from.len().min(start + random.usize(..=most))
        };
        let ways = [&pieces[stretch(&pieces, 2)], &other[stretch(&other, 12)]];
        let inserted = match random.u8(..3) {
            0 if !own.is_empty() => vec![own[random.usize(..own.len())]],
            way => ways[usize::from(way % 2)].to_vec(),
        };
        own.splice(removed, inserted);
    }
    own.concat()
}

/// How many functions were lowered.
fn examine(translation: &Translation) -> usize {
    for function in &translation.functions {
        let checks = function.checks.iter().map(|it| it.span);
        let spans = checks.chain(function.values.iter().map(|it| it.span));
        let spans = spans.chain(function.loops.iter().map(|it| it.statement));
        spans.chain([function.name, function.definition]).for_each(|it| _ = text(translation, it));
    }
    translation.notes.iter().for_each(|it| _ = text(translation, it.span));
    let program = Program::link([&translation.unit]);
    for procedure in &translation.unit.procedures {
        let is_integer = |it: &holds_ir::Local| matches!(it.scalar, Some(holds_ir::Scalar::Int(_)));
        let parameters = procedure.locals[..procedure.parameter_count].iter();
        let arguments =
            Vec::from_iter(parameters.take_while(|it| is_integer(it)).map(|_| Value::Int(1)));
        let mut interpreter = Interpreter::new(&program, Limits { fuel: 300, ..Limits::default() });
        interpreter.call(&procedure.symbol, &arguments, &mut NoInputs, &mut ());
    }
    translation.unit.procedures.len()
}

/// The first seed, and how many there are.
fn seeds(runs: u64) -> (u64, u64) {
    let number = |name, default| env::var(name).map_or(default, |it| it.parse().expect(name));
    (number("FUZZ_SEED", 0), number("FUZZ_RUNS", runs))
}

#[test]
fn no_text_breaks_the_front_end() {
    let (corpus, (first, runs)) = (corpus(), seeds(300));
    let (mut lowered, mut broken) = (0, Vec::new());
    on_large_stack(|| {
        let mut warm = Frontend::default();
        for seed in first..first + runs {
            let (source, header) = (mutant(&corpus, seed), mutant(&corpus, !seed));
            let translate = |frontend: &mut Frontend| {
                let (buffer, headers) = (Buffer::new(&*source), Headers(&[("/h.h", &header)]));
                frontend.translate(Path::new("/main.c"), &buffer, &Options::default(), &headers)
            };
            let run = AssertUnwindSafe(|| {
                let translation = translate(&mut warm);
                assert!(seed % 8 != 0 || translation == translate(&mut Frontend::default()));
                examine(&translation)
            });
            match panic::catch_unwind(run) {
                Ok(count) => lowered += count as u64,
                Err(_) => {
                    warm = Frontend::default();
                    broken.push((seed, source));
                }
            }
        }
    });
    let seeds = Vec::from_iter(broken.iter().map(|it| it.0));
    assert!(seeds.is_empty(), "FUZZ_SEED in {seeds:?}; the first is:\n{}", broken[0].1);
    assert!(lowered >= runs, "the mutants are too broken to reach the lowering");
}

#[test]
fn no_edit_of_a_body_leaves_a_stale_translation() {
    const EDITS: usize = 6;
    let (corpus, (first, runs), mut reused) = (corpus(), seeds(30), 0);
    for seed in first..first + runs {
        let mut random = Rng::with_seed(seed);
        let [text, other] = [0; 2].map(|_| &corpus[random.usize(..corpus.len())]);
        let mut follower = Follower::new(INCLUDERS[random.usize(..INCLUDERS.len())]);
        on_large_stack(|| {
            follower.edit(text);
            let bodies = follower.last.functions.iter().map(|it| it.body);
            let own = bodies.filter(|it| *follower.last.file(it.file).text == **text);
            let own = Vec::from_iter(own.map(|it| it.range()).filter(|it| it.len() >= 2));
            let Some(body) = random.choice(own) else { return };
            let (before, after) = (&text[..=body.start], &text[body.end - 1..]);
            for _ in 0..EDITS {
                let inside = mutate(&text[body.start + 1..body.end - 1], other, 1, &mut random);
                reused += u64::from(follower.edit(&[before, &inside, after].concat()));
            }
        });
    }
    assert!(reused >= runs, "only {reused} edits were read alone");
}
