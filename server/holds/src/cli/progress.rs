//! A progress bar on stderr. It is drawn only on a terminal, has no colour, and leaves no trace.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::limits::PROGRESS_BAR_TICK;

const READING: &str = "Reading {elapsed}";
const SOLVING: &str = "Solving [{bar:30}] {pos}/{len} {elapsed}";

pub struct Progress(ProgressBar);

impl Progress {
    pub fn start() -> Self {
        let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.set_style(style(READING));
            bar.enable_steady_tick(PROGRESS_BAR_TICK);
        }
        Self(bar)
    }

    pub fn show(&self, done: usize, known: usize) {
        let is_first = self.0.length().is_none();
        self.0.update(|state| {
            state.set_len(known as u64);
            state.set_pos(done as u64);
        });
        if is_first {
            self.0.set_style(style(SOLVING));
            self.0.force_draw();
        }
    }
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the template is valid").progress_chars("=> ")
}
