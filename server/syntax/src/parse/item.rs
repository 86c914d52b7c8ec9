//! Function definitions and declarations at file scope.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::check::is_known_by_name;
use super::declarator::{Declarator, Naming, Parameters, adjusted};
use super::entity::unknown_function;
use super::scope::Binding;
use super::specifier::Storage;
use super::{FunctionState, Parsed, Parser, Program};
use crate::NoteKind;
use crate::ast::{Body, Defined, EntityId, Function, Item, Linkage, Stmt};
use crate::token::{Atom, Token};
use crate::types::Type;

/// What is known of a function definition once its declarator is read.
pub struct Header {
    entity: EntityId,
    name: Token,
    /// The index of its `{`, or of the end of what is read of it.
    pub body: usize,
}

impl Parser<'_> {
    pub(super) fn items(&mut self, mut watched: Option<usize>) -> Option<Program> {
        let (surplus_brace, mut before_watched) = (self.has_surplus_brace(), None);
        self.program.ends_broken = false;
        while let Some(first) = self.tokens.get(self.at) {
            if watched == Some(self.at) {
                before_watched = Some(self.program_so_far());
            }
            self.next_item(surplus_brace);
            let is_system = self.context.sources.files[usize::from(first.file)].system;
            watched = watched.filter(|_| is_system || !self.program.ends_broken);
        }
        self.drop_unread_clauses();
        before_watched
    }

    pub(super) fn next_item(&mut self, surplus_brace: bool) {
        let start = self.at;
        self.function = FunctionState::default();
        self.lengths.clear();
        self.typing.variables.clear();
        let mut header = None;
        let mut outcome = self.item(&mut header);
        if surplus_brace && matches!(outcome, Ok(Some(_))) && self.ends_early(start) {
            outcome = Err("it has one `}` too many".into());
        }
        self.program.ends_broken = outcome.is_err();
        match outcome {
            Ok(Some(body)) => self.add_item(start, header, Ok(body)),
            Ok(None) => {}
            Err(reason) => self.skip_item(start, header, reason),
        }
        let names: Vec<_> = self.function.undeclared.drain(..).map(|it| (it, false)).collect();
        if !names.is_empty() {
            self.program.items.push(Arc::new(Item { function: None, position: 0, names }));
        }
        self.program.item_count += 1;
    }

    /// Gives the body if the item defines a function.
    fn item(&mut self, header: &mut Option<Header>) -> Parsed<Option<Body>> {
        let start = self.at;
        while self.eat(Atom::EXTENSION) {}
        if self.eat(Atom::SEMICOLON) || self.static_assert()? {
            return Ok(None);
        }
        if self.keyword() == Atom::ASM {
            return self.asm_at_file_scope().map(|()| None);
        }
        let specifiers = self.specifiers(false)?;
        if self.eat(Atom::SEMICOLON) {
            return Ok(None);
        }
        let mut declarator = self.declarator(&specifiers, Naming::Required)?;
        let defines = |parameters: &mut Parameters| {
            let declares_them = parameters.old_style && !parameters.variables.is_empty();
            specifiers.storage != Storage::Typedef
                && (self.peek() == Atom::OPEN_BRACE || declares_them && self.starts_declaration())
        };
        let (Some(parameters), Some(name)) =
            (declarator.parameters.take_if(defines), declarator.name)
        else {
            let prototype = declarator.name.zip(declarator.parameters.as_ref());
            let prototype = prototype.map(|(name, list)| (name, list.variables.clone()));
            self.init_declarators(&specifiers, declarator, &mut Vec::new())?;
            if let Some((name, parameters)) = prototype {
                self.prototype(start, name, parameters)?;
            }
            return Ok(None);
        };
        let entity = self.declare_linked(name, &specifiers, &declarator)?;
        let header = header.insert(Header { entity, name, body: self.at });
        if is_known_by_name(self.text(name.atom)) && self.peek() == Atom::OPEN_BRACE {
            return self.skip_brackets().map(|()| None);
        }
        self.function.owner = Some(name.atom);
        let mut body = self.scoped(|parser| parser.body(&declarator, parameters, header))?;
        self.add_contracts(start, entity, &mut body)?;
        let body = Body { wording: self.wording(start), ..body };
        Ok(Some(body).filter(|_| !is_known_by_name(self.text(name.atom))))
    }

    /// The assembler can reach whatever it names.
    fn asm_at_file_scope(&mut self) -> Parsed<()> {
        self.at += 1;
        let template = self.parenthesised(Self::string_literal)?;
        let names = super::asm::words(&template).into_iter();
        self.function.undeclared.extend(names.filter_map(|word| self.context.atoms.find(&word)));
        self.expect(Atom::SEMICOLON)
    }

    fn body(
        &mut self,
        declarator: &Declarator,
        parameters: Parameters,
        header: &mut Header,
    ) -> Parsed<Body> {
        self.program.scopes.reopen(parameters.declared);
        self.lengths = parameters.lengths;
        self.function.parameters.clone_from(&parameters.variables);
        while self.peek() != Atom::OPEN_BRACE {
            self.old_style_parameters()?;
        }
        header.body = self.at;
        let result = declarator.ty.signature().map(|it| it.result.unqualified());
        self.function.result = Some(result.unwrap_or_else(Type::void));
        let mut statements: Vec<_> = self.lengths.drain(..).map(Stmt::Expr).collect();
        statements.extend(self.block()?);
        let labels = std::mem::take(&mut self.function.labels);
        if let Some(label) = labels.iter().find(|label| !label.placed) {
            return Err(format!("the label `{}` is not defined", self.text(label.name)));
        }
        let variables = std::mem::take(&mut self.typing.variables);
        let result = self.function.result.take().unwrap_or_else(Type::void);
        let parameters = parameters.variables;
        Ok(Body { variables, labels, parameters, result, statements, ..Body::new() })
    }

    fn old_style_parameters(&mut self) -> Parsed<()> {
        if !self.starts_declaration() {
            return self.expected("`{`");
        }
        let specifiers = self.specifiers(false)?;
        loop {
            let Declarator { name, ty, .. } = self.declarator(&specifiers, Naming::Parameter)?;
            let binding = name.and_then(|it| self.program.scopes.ordinary.get_in_block(it.atom));
            let Some(&Binding::Variable(id)) = binding.filter(|_| !ty.is_void()) else {
                return Err("something that is not a parameter is declared before `{`".into());
            };
            self.typing.variables[id.0].ty = adjusted(ty);
            if !self.eat(Atom::COMMA) {
                return self.expect(Atom::SEMICOLON);
            }
        }
    }

    fn skip_item(&mut self, start: usize, header: Option<Header>, reason: String) {
        let place = self.token_at(self.at.clamp(start, self.tokens.len() - 1)).span();
        let end = self.end_of_broken_item(start, header.as_ref().map(|header| header.body));
        self.function.overran = self.at > end;
        let reason =
            if self.function.overran { self.reason_of_overrun(start..end, reason) } else { reason };
        self.at = end;
        let header = header.or_else(|| self.apparent_header(start..end));
        for (index, clause) in self.output.clauses.iter().enumerate() {
            if clause.before >= start {
                self.clauses_read[index] = clause.before < end;
            }
        }
        if header.is_none() {
            let place = if place.file == self.tokens[start].span().file {
                place
            } else {
                self.span(start..end)
            };
            if self.context.sources.files[place.file.index()].system {
                self.program.lacks_declarations = true;
            } else {
                self.note(
                    NoteKind::Syntax,
                    place,
                    format!("this declaration is skipped: {reason}"),
                );
            }
            for (name, _) in self.names(start..end) {
                if let Some(&id) = self.program.linked.get(self.text(name))
                    && matches!(self.entity(id).definition, Defined::Zeroed)
                {
                    self.entity(id).definition = Defined::Unknown;
                }
            }
        }
        self.add_item(start, header, Err(reason));
    }

    /// An error that lies in a later item says little about this one.
    fn reason_of_overrun(&self, tokens: Range<usize>, reason: String) -> String {
        let count = |atom| self.tokens[tokens.clone()].iter().filter(|it| it.atom == atom).count();
        if count(Atom::OPEN_BRACE) > count(Atom::CLOSE_BRACE) {
            "a `}` is missing".into()
        } else {
            reason
        }
    }

    /// Declares the function that a broken item appears to define, with an unknown type.
    fn apparent_header(&mut self, tokens: Range<usize>) -> Option<Header> {
        let (index, body) = self.apparent_function(tokens.clone())?;
        let name = self.tokens[index];
        let entity = self.linked(self.text(name.atom), unknown_function);
        self.entity(entity).ty.signature()?;
        if self.tokens[tokens.start..index].iter().any(|token| token.atom == Atom::STATIC) {
            self.entity(entity).linkage = Linkage::Internal;
        }
        self.bind(name.atom, Binding::Entity(entity));
        Some(Header { entity, name, body })
    }

    /// Records the item that runs from `start` to here.
    fn add_item(&mut self, start: usize, header: Option<Header>, body: Parsed<Body>) {
        let function = header.map(|Header { entity, name, body: open }| {
            let open = open.min(self.at);
            self.entity(entity).definition = Defined::Function;
            Function {
                entity,
                name: name.span(),
                definition: self.span(start..self.at),
                braces: self.span(open.min(self.at - 1)..self.at),
                signature: self.signature(start..open),
                checks: self.apparent_checks(open..self.at),
                body,
            }
        });
        let (position, names) = (self.program.item_count, self.names(start..self.at));
        self.program.items.push(Arc::new(Item { function, position, names }));
    }

    fn names(&self, tokens: Range<usize>) -> Vec<(Atom, bool)> {
        let (mut names, mut positions) = (Vec::new(), FxHashMap::default());
        for index in tokens.filter(|&index| self.tokens[index].is_identifier()) {
            let name = self.tokens[index].atom;
            let position = *positions.entry(name).or_insert_with(|| {
                names.push((name, false));
                names.len() - 1
            });
            names[position].1 |= self.token_at(index + 1).atom == Atom::OPEN_PAREN;
        }
        names
    }
}
