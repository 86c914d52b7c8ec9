use holds_ir::CheckId;
use holds_logic::Solver;

use super::abstraction::Cell;
use super::refinement::{decide, with_original};
use crate::budget::ARRAYS_WORK;
use crate::testing::Source;
use crate::{Appeal, CheckRef, CheckSite, Finding};

/// The cells with which the one check is proved, and the solver's work for that.
fn proof(text: &str) -> (Vec<Cell>, u64) {
    let appeal = Appeal { job: Source::new(text).job(), checks: Vec::new(), code: None };
    let function = appeal.job.members[0].procedure.symbol.clone();
    let check = CheckRef { function, site: CheckSite::Own(CheckId(0)) };
    let mut solver = Solver::new(ARRAYS_WORK);
    let found = with_original(&appeal.job, |it| decide(&appeal, it, &check, &mut solver));
    let (finding, cells) = found.unwrap();
    assert!(matches!(finding, Some(Finding::Proved(_))), "{finding:?} with {cells:?}");
    (cells, solver.spent())
}

#[test]
fn the_reports_example_needs_just_the_cell_at_1() {
    let cells = |start: &str| {
        let rest = "while (i < 3 && a[i] != 1) { a[i] = 2 * i; i++; } assert(i <= 1);";
        proof(&format!("void f(void) {{ int i = 0, a[3]; {start} {rest} }}")).0
    };
    // Every model has the elements that the text names by a constant.
    assert_eq!(cells("a[1] = 1;"), []);
    // Otherwise refinement adds it, as the one that the first write reaches.
    assert_eq!(cells("i++; a[i] = 1; i--;"), [Cell::Last { site: 0 }]);
}

#[test]
fn the_work_does_not_grow_with_the_array() {
    let [small, medium, large] = [10, 1_000, 1_000_000].map(|size| {
        proof(&format!(
            "void f(void) {{ int a[{size}]; for (int i = 0; i < {size}; i++) a[i] = i + 1;
             for (int i = 0; i < {size}; i++) assert(a[i] > i); }}"
        ))
    });
    assert!([&small, &medium, &large].iter().all(|it| it.0.len() == 1));
    assert!(medium.1.max(large.1) < 2 * small.1, "{} {} {}", small.1, medium.1, large.1);
}
