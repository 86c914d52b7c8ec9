//! Turns probes into asserts that are true, or nearly so.
//!
//! Each is fitted to the values that its quantity takes on a few small inputs. So it tends to be
//! what an analysis that overlooks wrap-around, aliasing or a rare path would wrongly prove.

use std::collections::HashMap;

use fastrand::Rng;

use crate::interpret::Lowered;
use crate::subject::{Subject, small_inputs};

pub const PROBE: &str = "PROBE";
const TRAINING_RUNS: usize = 5;

pub fn fit(draft: &Subject, random: &mut Rng) -> Subject {
    let printing = replace_probes(&draft.text, |line, quantity| {
        format!("printf(\"{line} %ld\\n\", (long)({quantity}));")
    });
    let mut ranges = HashMap::<usize, (i64, i64)>::new();
    // A program that does not lower is reported when it is compared.
    if let Ok(lowered) = Lowered::of(&Subject::new(draft.seed, &printing, &draft.driver)) {
        for _ in 0..TRAINING_RUNS {
            for printed in lowered.run(&small_inputs(random)).printed {
                let sample = printed
                    .split_once(' ')
                    .and_then(|(line, value)| Some((line.parse().ok()?, value.parse().ok()?)));
                if let Some((line, value)) = sample {
                    let range = ranges.entry(line).or_insert((value, value));
                    *range = (range.0.min(value), range.1.max(value));
                }
            }
        }
    }
    let text = replace_probes(&draft.text, |line, quantity| {
        format!("assert({});", claim(quantity, ranges.get(&line).copied(), random))
    });
    Subject::new(draft.seed, &text, &draft.driver)
}

fn claim(quantity: &str, range: Option<(i64, i64)>, random: &mut Rng) -> String {
    let Some((least, most)) = range.filter(|range| range.0 > i64::MIN) else {
        return if random.bool() { "0".to_owned() } else { format!("({quantity}) > 0") };
    };
    let too_tight = i64::from(random.u32(..10) == 0);
    match random.u32(..6) {
        choice if choice < 4 && least == most => {
            format!("({quantity}) == {}", least.saturating_add(too_tight))
        }
        0 if least >= 0 => format!("({quantity}) >= 0"),
        0..=2 => format!("({quantity}) >= {}", least.saturating_add(too_tight)),
        3 | 4 => format!("({quantity}) <= {}", most - too_tight),
        _ => format!("({quantity}) != {}", most.saturating_add(1)),
    }
}

fn replace_probes(text: &str, mut replace: impl FnMut(usize, &str) -> String) -> String {
    let lines = text.lines().enumerate().map(|(index, line)| match line.split_once(PROBE) {
        Some((indent, rest)) => format!("{indent}{}\n", replace(index, &rest[1..rest.len() - 2])),
        None => format!("{line}\n"),
    });
    lines.collect()
}
