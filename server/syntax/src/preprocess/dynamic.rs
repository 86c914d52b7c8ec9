//! Names whose replacement the preprocessor works out: `__LINE__`, `defined`, `__has_include`.

use super::Preprocessor;
use super::include::Lookup;
use crate::parse::is_builtin;
use crate::token::literal::quote;
use crate::token::{Atom, Kind, Token};

/// The attributes that gcc has and that headers ask about.
const GNU_ATTRIBUTES: &str = "access alias aligned alloc_align alloc_size always_inline artificial \
    assume_aligned cleanup cold common const constructor copy deprecated designated_init \
    destructor error externally_visible fallthrough flatten format format_arg gnu_inline hot \
    ifunc leaf malloc may_alias mode naked no_instrument_function no_sanitize \
    no_sanitize_address no_sanitize_thread no_sanitize_undefined no_stack_protector noclone \
    nocommon noinline noipa nonnull nonstring noplt noreturn nothrow optimize packed pure retain \
    returns_nonnull returns_twice section sentinel symver target tls_model transparent_union \
    unavailable unused used vector_size visibility warn_unused_result warning weak weakref";

impl Preprocessor<'_> {
    pub(super) fn is_defined(&self, name: Atom) -> bool {
        self.state.macros.contains_key(&name) || name.is_dynamic_macro()
    }

    pub(super) fn defined(&mut self, operator: Token) -> Token {
        let parenthesised = self.at_open_paren() && self.next_raw().is_some();
        let name = self.next_raw().filter(|name| name.kind == Kind::Word);
        let closed =
            !parenthesised || self.next_raw().is_some_and(|it| it.atom == Atom::CLOSE_PAREN);
        match name.filter(|_| closed) {
            Some(name) => self.number(operator, self.is_defined(name.atom).into()),
            None => operator.respelled(Kind::Refused, operator.atom),
        }
    }

    pub(super) fn dynamic(&mut self, name: Token) -> Token {
        let files = &self.state.sources.files;
        let path = &files[self.frame.file.index()].path;
        let (kind, text) = match name.atom {
            Atom::PRAGMA_OPERATOR => return name,
            Atom::LINE => {
                let line = self.frame.lexed.line(name.start) + self.state.renumbering.shift;
                return self.number(name, line);
            }
            Atom::COUNTER => {
                self.state.counter += 1;
                return self.number(name, i64::from(self.state.counter) - 1);
            }
            Atom::INCLUDE_LEVEL => return self.number(name, self.frame.depth as i64),
            Atom::FILE => match self.state.renumbering.name {
                Some(renamed) => return name.respelled(Kind::String, renamed),
                None => (Kind::String, path.to_string_lossy()),
            },
            Atom::FILE_NAME => {
                (Kind::String, path.file_name().unwrap_or_default().to_string_lossy())
            }
            Atom::BASE_FILE => (Kind::String, files[0].path.to_string_lossy()),
            Atom::DATE => (Kind::Timestamp, "??? ?? ????".into()),
            Atom::TIME => (Kind::Timestamp, "??:??:??".into()),
            Atom::TIMESTAMP => (Kind::Timestamp, "??? ??? ?? ??:??:?? ????".into()),
            _ => {
                return match self.query(name) {
                    Some(answer) => self.number(name, answer),
                    None => name.respelled(Kind::Refused, name.atom),
                };
            }
        };
        name.respelled(kind, self.env.atoms.intern(&quote(&text)))
    }

    fn query(&mut self, operator: Token) -> Option<i64> {
        self.at_open_paren().then_some(())?;
        if self.nesting == 0 && !operator.has(Token::EXPANDED) {
            self.site = (operator.span(), self.state.steps);
        }
        let operand = self.arguments(operator, 1, false)?.pop()?;
        if matches!(operator.atom, Atom::HAS_INCLUDE | Atom::HAS_INCLUDE_NEXT) {
            let (name, lookup) = self.header_name(&operand)?;
            let lookup = if operator.atom == Atom::HAS_INCLUDE { lookup } else { Lookup::Next };
            return Some(self.find_header(&name, lookup).is_some().into());
        }
        let name = &self.env.atoms[operand.last()?.atom];
        Some(match (operator.atom, name.trim_matches('_')) {
            (Atom::HAS_BUILTIN, _) => is_builtin(name).into(),
            (_, "deprecated" | "fallthrough" | "maybe_unused") if operand.len() == 1 => 201_904,
            (_, "nodiscard") => 202_003,
            (Atom::HAS_C_ATTRIBUTE, _) if operand.len() == 1 => 0,
            (Atom::HAS_ATTRIBUTE | Atom::HAS_C_ATTRIBUTE, name) => {
                GNU_ATTRIBUTES.split(' ').any(|known| known == name).into()
            }
            _ => return None,
        })
    }

    fn number(&mut self, place: Token, value: i64) -> Token {
        place.respelled(Kind::Number, self.env.atoms.intern(&value.to_string()))
    }
}
