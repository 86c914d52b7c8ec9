//! A program under comparison, and its inputs.

use fastrand::Rng;

const RUNS: usize = 16;
/// A run that asks for more starts again from the first.
pub const INPUTS_PER_RUN: usize = 41;
const EDGES: [i32; 14] =
    [20, 100, 127, 128, 255, 256, 300, 32_767, 65_535, 65_536, i32::MAX, i32::MIN, -128, -200];

pub type RunInputs = Vec<i32>;

/// The layout that the instrumenter relies on: a function's header, a loop's header and a `return`
/// each start their own line, bodies have braces, and a line has at most one call or assert.
pub struct Subject {
    pub seed: u64,
    pub text: String,
    /// What holds is shown. It has the lines of `text`, and differs only to plant a wrong answer.
    pub analysed: String,
    /// Defines `void drive_SEED(void)` and what the text leaves without a body. It
    /// follows the text, and is hidden from holds.
    pub driver: String,
}

impl Subject {
    pub fn new(seed: u64, text: &str, driver: &str) -> Self {
        Self { seed, text: text.to_owned(), analysed: text.to_owned(), driver: driver.to_owned() }
    }

    pub fn file_name(&self) -> String {
        format!("program_{}.c", self.seed)
    }

    pub fn driver_name(&self) -> String {
        format!("drive_{}", self.seed)
    }

    /// Later runs have more values from the edges of types.
    pub fn inputs(&self) -> Vec<RunInputs> {
        let mut random = Rng::with_seed(!self.seed);
        let run = |run: usize| {
            let mut inputs = small_inputs(&mut random);
            for input in &mut inputs {
                if random.usize(..3 * RUNS) < run {
                    *input = EDGES[random.usize(..EDGES.len())];
                }
            }
            inputs
        };
        (0..RUNS).map(run).collect()
    }
}

pub fn small_inputs(random: &mut Rng) -> RunInputs {
    (0..INPUTS_PER_RUN).map(|_| random.i32(-2..10)).collect()
}
