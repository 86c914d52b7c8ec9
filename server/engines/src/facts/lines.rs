//! Cases as few, short lines.

use holds_logic::Formula;

use super::Vocabulary;
use super::cases::Case;
use super::comparison::add_chained;
use crate::Fact;
use crate::budget::{MAX_CONDITIONS_ON_LINE, MAX_ENSURES_SHOWN, MAX_LINE_WIDTH};

/// Cases with one condition share a line, and so do cases with one conclusion, and the two bounds
/// of one term. What does not fit is left out; it also says whether nothing was.
pub fn lines(cases: Vec<Case>, vocabulary: &Vocabulary) -> (Vec<Fact>, bool) {
    let (plain, conditional): (Vec<_>, Vec<_>) =
        cases.into_iter().partition(|case| case.condition.is_empty());
    let mut facts: Vec<Fact> = Vec::new();
    let mut is_whole = true;
    for case in &plain {
        match vocabulary.conjunction(&case.conclusion) {
            Some(fact) => add_chained(&mut facts, fact),
            None => is_whole = false,
        }
    }
    let mut by_conclusion: Vec<(Vec<Formula>, Vec<Formula>)> = Vec::new();
    for case in conditional {
        let condition = Formula::all(case.condition);
        match by_conclusion.iter_mut().find(|(_, conclusion)| *conclusion == case.conclusion) {
            Some((conditions, _)) => conditions.push(condition),
            None => by_conclusion.push((vec![condition], case.conclusion)),
        }
    }
    let mut by_condition: Vec<(Formula, Vec<Formula>)> = Vec::new();
    for (mut conditions, conclusion) in by_conclusion {
        let width = |condition: &Formula| {
            vocabulary.phrase(condition).map_or(usize::MAX, |fact| fact.width())
        };
        conditions.sort_by_cached_key(width);
        let all = Formula::any(conditions.clone());
        conditions.truncate(MAX_CONDITIONS_ON_LINE);
        let fits = |condition: &Formula, conclusion: &[Formula]| {
            implication(condition, conclusion, vocabulary)
                .is_some_and(|fact| fact.width() <= MAX_LINE_WIDTH)
        };
        let mut widest =
            (1..=conditions.len()).rev().map(|count| Formula::any(conditions[..count].to_vec()));
        let condition = widest.find(|condition| fits(condition, &conclusion));
        is_whole &= condition == Some(all);
        let Some(condition) = condition else { continue };
        let has_room = |(own, earlier): &&mut (Formula, Vec<Formula>)| {
            *own == condition && fits(own, &[&earlier[..], &conclusion].concat())
        };
        match by_condition.iter_mut().find(has_room) {
            Some((_, earlier)) => earlier.extend(conclusion),
            None => by_condition.push((condition, conclusion)),
        }
    }
    facts.extend(
        by_condition
            .iter()
            .filter_map(|(condition, conclusion)| implication(condition, conclusion, vocabulary)),
    );
    let count = facts.len();
    facts.retain(|fact| fact.width() <= MAX_LINE_WIDTH);
    facts.truncate(MAX_ENSURES_SHOWN);
    is_whole &= facts.len() == count;
    (facts, is_whole)
}

fn implication(
    condition: &Formula,
    conclusion: &[Formula],
    vocabulary: &Vocabulary,
) -> Option<Fact> {
    Some(Fact::Implies(
        vocabulary.phrase(condition)?.into(),
        vocabulary.conjunction(conclusion)?.into(),
    ))
}
