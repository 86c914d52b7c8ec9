//! The invariants and postconditions that an appeal found for a proof, placed in the user's text.

use holds_engines::{CheckRef, Fact};

use super::function::{Function, Location};

#[derive(Clone)]
pub struct Lemma<'a> {
    pub fact: &'a Fact,
    pub function: &'a str,
    /// Otherwise it is a postcondition.
    pub is_invariant: bool,
    /// The loop's header, or the function's name.
    pub location: Location<'a>,
    /// It holds in the runs of this function, and maybe in no others.
    pub under: &'a str,
}

impl Lemma<'_> {
    /// Whether both speak of the same place in the same runs.
    pub fn is_beside(&self, other: &Self) -> bool {
        (self.under, self.location.file, &self.location.range)
            == (other.under, other.location.file, &other.location.range)
    }
}

impl<'a> Function<'a> {
    pub(super) fn lemmas(&self, check: &CheckRef) -> Vec<Lemma<'a>> {
        let mut found = Vec::new();
        for (&id, ruling) in &self.progress.rulings {
            let lemmas = ruling.iter().flat_map(|it| &it.lemmas).filter(|(of, _)| of == check);
            found.extend(lemmas.flat_map(|it| &it.1).filter_map(|it| self.other(id)?.place(it)));
        }
        found.sort_by_key(|it| (it.under, it.location.file, it.location.range.start));
        found
    }

    fn place(&self, lemma: &'a holds_engines::Lemma) -> Option<Lemma<'a>> {
        let symbols = &self.progress.program().plan.symbols;
        let owner = match symbols.resolve(self.placed.unit, &lemma.function).candidates() {
            _ if lemma.function == self.source().symbol => *self,
            &[only] => self.other(only)?,
            _ => return None,
        };
        let span = match lemma.of_loop {
            Some(index) => owner.source().loops.get(index)?.header,
            None => owner.source().name,
        };
        Some(Lemma {
            fact: &lemma.fact,
            function: owner.name(),
            is_invariant: lemma.of_loop.is_some(),
            location: owner.locate(span),
            under: self.name(),
        })
    }
}
