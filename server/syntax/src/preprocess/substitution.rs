//! Putting arguments into a replacement list, with `#`, `##` and `__VA_OPT__`.

use std::borrow::Cow;

use super::Preprocessor;
use super::definition::{Macro, Part, Piece};
use crate::token::{Atom, Dialect, Kind, Token, lex};

struct Use<'a> {
    name: Token,
    definition: &'a Macro,
    arguments: &'a [Vec<Token>],
    /// Each argument is expanded at most once, and only if it is needed.
    expanded: Vec<Option<Vec<Token>>>,
}

impl Preprocessor<'_> {
    pub(super) fn substitute(
        &mut self,
        name: Token,
        definition: &Macro,
        arguments: &[Vec<Token>],
    ) -> Option<Vec<Token>> {
        let expanded = vec![None; definition.parameters.unwrap_or(0)];
        self.spend(0)?;
        let mut tokens =
            self.fill(&definition.body, &mut Use { name, definition, arguments, expanded })?;
        for token in &mut tokens {
            token.flags |= Token::EXPANDED;
        }
        if let Some(first) = tokens.first_mut() {
            first.flags &= !Token::SPACE_BEFORE;
        }
        Some(tokens)
    }

    fn fill(&mut self, pieces: &[Piece], used: &mut Use) -> Option<Vec<Token>> {
        let mut result: Vec<Token> = Vec::with_capacity(pieces.len());
        // Whether `##` precedes the piece, and whether that has a token on its left.
        let (mut after_paste, mut has_left) = (false, false);
        let mut space = 0;
        let (name, arguments) = (used.name, used.arguments);
        let variadic = used.expanded.len().checked_sub(1).filter(|_| used.definition.variadic);
        for piece in pieces {
            let placed =
                [Token { kind: piece.token.kind, atom: piece.token.atom, flags: 0, ..name }];
            let mut tokens: Cow<[Token]> = match &piece.part {
                Part::Token => Cow::Borrowed(&placed),
                &Part::Parameter(index) if piece.stringified || piece.pasted || after_paste => {
                    let after_comma = result.last().is_some_and(|it| it.atom == Atom::COMMA);
                    if after_paste && has_left && after_comma && Some(index) == variadic {
                        // GNU C: `, ## __VA_ARGS__` pastes nothing, and drops a needless comma.
                        has_left = false;
                        result.truncate(result.len() - usize::from(index == arguments.len()));
                    }
                    Cow::Borrowed(arguments.get(index).map_or(&[], Vec::as_slice))
                }
                &Part::Parameter(index) => Cow::Borrowed(self.expanded_argument(used, index)),
                Part::Optional(_) if self.expanded_argument(used, variadic?).is_empty() => {
                    Cow::Borrowed(&[])
                }
                Part::Optional(inner) => self.fill(inner, used)?.into(),
            };
            self.spend(tokens.len())?;
            if piece.stringified {
                tokens = vec![placed[0].respelled(Kind::String, self.stringify(&tokens))].into();
            }
            if !after_paste {
                space |= piece.token.flags & Token::SPACE_BEFORE;
            }
            if let Some((&first, rest)) = tokens.split_first() {
                let first = match result.pop_if(|_| after_paste && has_left) {
                    Some(left) => self.paste(left, first)?,
                    None => Token { flags: first.flags & !Token::SPACE_BEFORE | space, ..first },
                };
                result.push(first);
                result.extend_from_slice(rest);
                space = 0;
            }
            has_left = !tokens.is_empty() || after_paste && has_left;
            after_paste = piece.pasted;
        }
        Some(result)
    }

    fn expanded_argument<'u>(&mut self, used: &'u mut Use, index: usize) -> &'u [Token] {
        let argument = used.arguments.get(index);
        used.expanded[index]
            .get_or_insert_with(|| self.expand_list(argument.cloned().unwrap_or_default()))
    }

    fn stringify(&mut self, tokens: &[Token]) -> Atom {
        let mut text = String::from('"');
        for (index, token) in tokens.iter().enumerate() {
            if index > 0 && token.has(Token::SPACE_BEFORE) {
                text.push(' ');
            }
            for character in self.env.atoms[token.atom].chars() {
                let in_literal = matches!(token.kind, Kind::String | Kind::Character);
                if character == '"' || character == '\\' && in_literal {
                    text.push('\\');
                }
                text.push(character);
            }
        }
        text.push('"');
        self.state.made_bytes += text.len();
        self.env.atoms.intern(&text)
    }

    fn paste(&mut self, left: Token, right: Token) -> Option<Token> {
        let text = [&*self.env.atoms[left.atom], &*self.env.atoms[right.atom]].concat();
        self.state.made_bytes += text.len();
        if let [token] = lex(&text, Dialect::C, self.env.atoms)[..] {
            return Some(left.respelled(token.kind, token.atom));
        }
        self.complain(self.site.0, format!("`##` makes `{text}`, which is not one token"));
        None
    }
}
