//! The pragmas that change what a program means: `once`, `pack`, `push_macro`, `weak` and
//! `redefine_extname`.

use super::Preprocessor;
use crate::token::{Atom, Dialect, Kind, Token, lex, literal};

impl Preprocessor<'_> {
    pub(super) fn pragma_operator(&mut self, operator: Token) {
        let operand = [(); 3].map(|()| self.next_expanded());
        let [Some(_), Some(string @ Token { kind: Kind::String, .. }), Some(_)] = operand else {
            return self.emit(operator.respelled(Kind::Refused, operator.atom));
        };
        let text = literal::contents(&self.env.atoms[string.atom]);
        let text = text.replace("\\\"", "\"").replace("\\\\", "\\");
        let tokens = lex(&text, Dialect::C, self.env.atoms);
        let placed = tokens.iter().map(|token| operator.respelled(token.kind, token.atom));
        self.pragma(&placed.collect::<Vec<_>>());
    }

    pub(super) fn pragma(&mut self, tokens: &[Token]) {
        let Some((name, rest)) = tokens.split_first() else { return };
        let operands: Vec<_> = rest.iter().filter(|it| it.kind != Kind::Punctuator).collect();
        let state = &mut self.state;
        match (&*self.env.atoms[name.atom].clone(), operands.as_slice()) {
            ("once", _) => drop(state.once.insert(self.frame.file)),
            ("pack", _) => self.pack(&operands),
            ("weak", [name, target @ ..]) => {
                state.sources.weak.push((name.atom, target.first().map(|it| it.atom)));
            }
            ("redefine_extname", [old, new]) => state.sources.renamed.push((old.atom, new.atom)),
            (action @ ("push_macro" | "pop_macro"), [string]) => {
                let string = self.env.atoms[string.atom].clone();
                let name = self.env.atoms.intern(literal::contents(&string));
                if action == "push_macro" {
                    state.pushed_macros.push((name, state.macros.get(&name).cloned()));
                } else if let Some(at) = state.pushed_macros.iter().rposition(|it| it.0 == name) {
                    match state.pushed_macros.remove(at).1 {
                        Some(definition) => state.macros.insert(name, definition),
                        None => state.macros.remove(&name),
                    };
                }
            }
            ("scalar_storage_order", _) => {
                self.refuse(name.span(), "`#pragma scalar_storage_order` is not modelled".into());
            }
            _ => {}
        }
    }

    fn pack(&mut self, operands: &[&Token]) {
        let text = |token: &Token| &*self.env.atoms[token.atom];
        let number = operands.iter().find_map(|token| literal::integer(text(token)));
        let value = match number.map(|number| number.value) {
            Some(value @ (0 | 1 | 2 | 4 | 8 | 16)) => Some(value as u8),
            Some(_) => return,
            None => None,
        };
        let mut words = operands.iter().filter(|token| token.kind == Kind::Word);
        let action = words.next().map(|token| text(token));
        let label: Option<Atom> = words.next().map(|token| token.atom);
        let state = &mut self.state;
        match action {
            None => state.pack = value.unwrap_or(0),
            Some("push") => {
                state.pushed_packs.push((label, state.pack));
                state.pack = value.unwrap_or(state.pack);
            }
            Some("pop") => {
                let pushed = &mut state.pushed_packs;
                if let Some(at) = pushed.iter().rposition(|it| label.is_some() && it.0 == label) {
                    pushed.truncate(at + 1);
                }
                state.pack = pushed.pop().map_or(state.pack, |(_, value)| value);
            }
            Some(_) => {}
        }
        self.output.packs.push((self.output.tokens.len(), state.pack));
    }
}
