//! The clauses of ACSL comments, kept beside the tokens of the code.

use holds_ir::CheckKind;

use super::Preprocessor;
use crate::Span;
use crate::token::{Atom, Dialect, Kind, Token, lex, on_one_line};

const CHECKED: [(&str, CheckKind); 7] = [
    ("assert", CheckKind::Assert),
    ("requires", CheckKind::Requires),
    ("ensures", CheckKind::Ensures),
    ("assigns", CheckKind::Assigns),
    ("loop invariant", CheckKind::LoopInvariant),
    ("loop variant", CheckKind::LoopVariant),
    ("loop assigns", CheckKind::LoopAssigns),
];

/// The rest of the comment belongs to one of these, and means something else without it.
const ENCLOSING: [&str; 5] = ["axiomatic", "behavior", "for", "ghost", "inductive"];

/// The other words that start a clause. A comment that starts with none is not ACSL.
const OTHERS: [&str; 19] = [
    "admit",
    "allocates",
    "assumes",
    "breaks",
    "check",
    "complete",
    "continues",
    "decreases",
    "disjoint",
    "exits",
    "frees",
    "global",
    "invariant",
    "lemma",
    "logic",
    "loop",
    "predicate",
    "returns",
    "terminates",
];

/// Each has a `;` of its own.
const BINDERS: [&str; 4] = ["\\exists", "\\forall", "\\lambda", "\\let"];

#[derive(Clone)]
pub struct Clause {
    /// The index of the token that follows its comment.
    pub before: usize,
    /// Such as `loop invariant`.
    pub keyword: String,
    /// Absent if no such clause is checked.
    pub kind: Option<CheckKind>,
    /// From the keyword to `;`.
    pub span: Span,
    /// The predicate as written.
    pub text: String,
    /// The predicate with its macros expanded.
    pub tokens: Vec<Token>,
}

impl Preprocessor<'_> {
    pub(super) fn annotation(&mut self, comment: Token) {
        let text = self.state.sources.text(comment.span());
        let text = if text.starts_with("/*") { text.trim_end_matches("*/") } else { text };
        let Some(opening) = text.find('@') else { return };
        let mut tokens = lex(&text[opening..], Dialect::Acsl, self.env.atoms);
        tokens.retain(|token| token.kind != Kind::Annotation);
        for token in &mut tokens {
            let shift = comment.start + opening as u32;
            (token.file, token.start, token.end) =
                (comment.file, token.start + shift, token.end + shift);
        }
        let is_system = self.state.sources.files[usize::from(comment.file)].system;
        let mut rest = &tokens[..];
        while let Some(first) = rest.first() {
            let is_first = rest.len() == tokens.len();
            let clause;
            (clause, rest) = rest.split_at(self.clause_length(rest));
            let word = &*self.env.atoms[first.atom];
            let length = if word == "loop" { clause.len().min(2) } else { 1 };
            let words = clause[..length].iter().map(|token| &*self.env.atoms[token.atom]);
            let keyword = Vec::from_iter(words).join(" ");
            let kind = CHECKED.iter().find(|it| it.0 == keyword).map(|it| it.1);
            let encloses = ENCLOSING.contains(&word);
            if is_first && kind.is_none() && !encloses && !OTHERS.contains(&word) {
                return;
            }
            if first.atom != Atom::SEMICOLON && (!is_system || kind == Some(CheckKind::Assert)) {
                let span = Span { end: clause[clause.len() - 1].end, ..first.span() };
                self.add_clause(keyword, kind, span, without_names(&clause[length..]));
            }
            if encloses {
                return;
            }
        }
    }

    fn clause_length(&self, tokens: &[Token]) -> usize {
        let mut open = 1;
        let end = tokens.iter().position(|token| {
            open += usize::from(BINDERS.contains(&&*self.env.atoms[token.atom]));
            open -= usize::from(token.atom == Atom::SEMICOLON);
            open == 0
        });
        end.map_or(tokens.len(), |end| end + 1)
    }

    fn add_clause(&mut self, keyword: String, kind: Option<CheckKind>, span: Span, body: &[Token]) {
        let start = body.first().map_or(span.end, |token| token.start);
        let written = self.state.sources.text(Span { start, ..span }).trim_end_matches(';');
        let text = on_one_line(written, Dialect::Acsl);
        let tokens = if kind.is_some() { self.expand_line(body) } else { Vec::new() };
        let before = self.output.tokens.len();
        self.output.clauses.push(Clause { before, keyword, kind, span, text, tokens });
    }
}

/// A predicate may be named, as in `positive: x > 0`.
fn without_names(mut predicate: &[Token]) -> &[Token] {
    while let [Token { kind: Kind::Word, .. }, colon, next, ..] = predicate
        && colon.atom == Atom::COLON
        && next.atom != Atom::COLON
    {
        predicate = &predicate[2..];
    }
    predicate
}
