//! ACSL clauses, as checks over integers that do not wrap.
//!
//! A clause is read whole or not at all: one outside the subset leaves a note and nothing else.

mod contract;
mod location;
mod operator;
mod term;

use holds_ir::CheckKind;

pub use self::contract::{Contract, StandIn};
pub use self::operator::precedence;
use super::{Mode, Parsed, Parser};
use crate::ast::{Clause, Expr, Ghost, Stmt};
use crate::preprocess::Clause as Written;
use crate::token::{Atom, Token};
use crate::{CheckSource, NoteKind};

const HAS_EFFECTS: &str = "it has a call or another effect, or reads what is not modelled";

/// What is known inside the clause that is being read.
#[derive(Default)]
pub struct ClauseState {
    kind: Option<CheckKind>,
    /// Inside `\old`.
    on_entry: bool,
    ghosts: Vec<Ghost>,
    /// How many operators have copied their operands.
    copies: usize,
}

impl<'a> Parser<'a> {
    /// The clauses of these kinds that stand before a token, and that are yet to be read.
    fn take_clauses(&mut self, before: usize, kinds: &[CheckKind]) -> Vec<&'a Written> {
        let clauses = &self.output.clauses;
        let first = clauses.partition_point(|clause| clause.before < before);
        let here = clauses.iter().enumerate().skip(first).take_while(|it| it.1.before == before);
        let wanted = here.filter(|(index, clause)| {
            !self.typing.mathematical
                && clause.kind.is_some_and(|kind| kinds.contains(&kind))
                && !std::mem::replace(&mut self.clauses_read[*index], true)
        });
        wanted.map(|(_, clause)| clause).collect()
    }

    /// Adds the asserts that stand before the next token.
    pub(super) fn annotations(&mut self, into: &mut Vec<Stmt>) {
        let written = self.take_clauses(self.at, &[CheckKind::Assert]);
        into.extend(self.clauses(&written).into_iter().map(|it| Stmt::Clause(it.into())));
    }

    /// Those of the loop whose keyword is that token.
    pub(super) fn loop_clauses(&mut self, keyword: usize) -> Vec<Clause> {
        use CheckKind as K;
        let written =
            self.take_clauses(keyword, &[K::LoopInvariant, K::LoopAssigns, K::LoopVariant]);
        self.clauses(&written)
    }

    pub(super) fn drop_unread_clauses(&mut self) {
        for (index, clause) in self.output.clauses.iter().enumerate() {
            use CheckKind as K;
            let reason = match clause.kind {
                _ if self.clauses_read[index] => continue,
                None if matches!(&*clause.keyword, "behavior" | "for") => {
                    "behaviours are not supported, so the rest of its comment is left out too"
                }
                None => "clauses of this kind are not supported",
                Some(K::Assert) => "it does not stand where a statement can",
                Some(K::Requires | K::Ensures | K::Assigns) => {
                    "it does not stand before a function at file scope"
                }
                Some(_) => "it does not stand right before a loop that can repeat",
            };
            self.drop_clause(clause, reason);
        }
    }

    fn drop_clause(&mut self, clause: &Written, reason: &str) {
        let message = format!("this ACSL {} is not checked: {reason}", clause.keyword);
        self.note(NoteKind::DroppedCheck, clause.span, message);
    }

    /// Reads clauses that stand together. Several `assigns` add up, so each allows what any does.
    fn clauses(&mut self, written: &[&'a Written]) -> Vec<Clause> {
        let is_frame = |kind| matches!(kind, CheckKind::Assigns | CheckKind::LoopAssigns);
        let (mut read, mut lacks_a_frame) = (Vec::new(), false);
        for (&clause, kind) in written.iter().filter_map(|it| Some((it, it.kind?))) {
            match self.clause(clause, kind) {
                Ok(found) => read.push((clause, found)),
                Err(reason) => {
                    lacks_a_frame |= is_frame(kind);
                    self.drop_clause(clause, &reason);
                }
            }
        }
        for (clause, _) in read.extract_if(.., |it| lacks_a_frame && is_frame(it.1.kind)) {
            self.drop_clause(clause, "it adds to another that is not checked");
        }
        let mut read = Vec::from_iter(read.into_iter().map(|(_, clause)| clause));
        self.function.annotations.ghosts.extend(read.iter().flat_map(|it| it.ghosts.clone()));
        let frames = read.iter().filter(|it| is_frame(it.kind)).map(|it| it.frame.clone());
        let union = frames.collect::<Option<Vec<_>>>().map(|all| all.concat());
        for clause in read.iter_mut().filter(|it| is_frame(it.kind)) {
            clause.frame.clone_from(&union);
        }
        read
    }

    fn clause(&mut self, written: &'a Written, kind: CheckKind) -> Parsed<Clause> {
        if written.tokens.iter().any(|token| token.atom == Atom::OPEN_BRACE) {
            return Err("`{` is not supported".into());
        }
        let (semicolon, tokens) = written.tokens.split_last().ok_or("it is empty")?;
        if semicolon.atom != Atom::SEMICOLON {
            return Err("it does not end in `;`".into());
        }
        let lengths = std::mem::take(&mut self.lengths);
        let labels = self.function.labels.len();
        self.typing.mathematical = true;
        self.clause = ClauseState { kind: Some(kind), ..ClauseState::default() };
        let content = self.in_mode(Mode { strict: true, constant: false }, |parser| {
            parser.reading(tokens, |parser| match kind {
                CheckKind::Assigns | CheckKind::LoopAssigns => {
                    Ok((Expr::truth(true), parser.frame()?))
                }
                CheckKind::LoopVariant => Ok((parser.integer_term()?, None)),
                _ => Ok((parser.predicate()?, None)),
            })
        });
        (self.typing.mathematical, self.lengths) = (false, lengths);
        self.function.forget_labels_from(labels);
        let ClauseState { ghosts, .. } = std::mem::take(&mut self.clause);
        let (condition, frame) = content?;
        if condition.has_effects {
            return Err(HAS_EFFECTS.into());
        }
        self.require_provable(kind, &condition, &ghosts)?;
        let source = CheckSource { span: written.span, text: written.text.clone() };
        Ok(Clause { kind, source, condition, ghosts, frame })
    }

    /// Reads all of other tokens than the current ones.
    fn reading<T>(
        &mut self,
        tokens: &'a [Token],
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let outer = (std::mem::replace(&mut self.tokens, tokens), std::mem::take(&mut self.at));
        let result = read(self).and_then(|value| match self.tokens.get(self.at) {
            None => Ok(value),
            Some(token) => Err(format!("`{}` is not supported here", self.text(token.atom))),
        });
        (self.tokens, self.at) = outer;
        result
    }

    fn predicate(&mut self) -> Parsed<Expr> {
        let predicate = self.assignment()?;
        self.typing.condition(predicate)
    }

    fn integer_term(&mut self) -> Parsed<Expr> {
        let term = self.assignment()?;
        let term = self.typing.promoted(term)?;
        term.ty.integer().ok_or("a term that must be an integer is not one")?;
        Ok(term)
    }
}
