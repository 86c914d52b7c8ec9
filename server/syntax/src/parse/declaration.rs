//! Declarations of typedefs, objects and functions, in any scope.

use std::sync::Arc;

use super::declarator::{Declarator, Naming};
use super::scope::Binding;
use super::specifier::{Specifiers, Storage};
use super::{Mode, Parsed, Parser};
use crate::CallSource;
use crate::ast::{Defined, EntityId, Expr, Initializer, Stmt, VariableId};
use crate::token::{Atom, Token};
use crate::types::{Length, Shape, Type};

impl Parser<'_> {
    /// Reads a `_Static_assert` if one is here. The compiler checks it.
    pub(super) fn static_assert(&mut self) -> Parsed<bool> {
        if self.keyword() != Atom::STATIC_ASSERT {
            return Ok(false);
        }
        self.at += 1;
        self.skip_brackets()?;
        self.expect(Atom::SEMICOLON).map(|()| true)
    }

    pub(super) fn local_declaration(&mut self, into: &mut Vec<Stmt>) -> Parsed<()> {
        let specifiers = self.specifiers(false)?;
        if self.eat(Atom::SEMICOLON) {
            into.extend(self.lengths.drain(..).map(Stmt::Expr));
            return Ok(());
        }
        let first = self.declarator(&specifiers, Naming::Required)?;
        if let (Some(name), Some(_), Atom::OPEN_BRACE) =
            (first.name, &first.parameters, self.peek())
        {
            let name = self.text(name.atom);
            return Err(format!("`{name}` is defined inside it; a `}}` may be missing"));
        }
        self.init_declarators(&specifiers, first, into)
    }

    /// Reads from after the first declarator to the `;`.
    pub(super) fn init_declarators(
        &mut self,
        specifiers: &Specifiers,
        mut declarator: Declarator,
        into: &mut Vec<Stmt>,
    ) -> Parsed<()> {
        loop {
            into.extend(self.lengths.drain(..).map(Stmt::Expr));
            self.declare(specifiers, declarator, into)?;
            if !self.eat(Atom::COMMA) {
                return self.expect(Atom::SEMICOLON);
            }
            declarator = self.declarator(specifiers, Naming::Required)?;
        }
    }

    fn declare(
        &mut self,
        specifiers: &Specifiers,
        mut declarator: Declarator,
        into: &mut Vec<Stmt>,
    ) -> Parsed<()> {
        let Some(name) = declarator.name else { return self.expected("a name") };
        if specifiers.storage == Storage::Typedef {
            let mut ty = declarator.ty;
            if declarator.attributes.alignment != 0 {
                ty.alignment = declarator.attributes.alignment;
            }
            self.bind(name.atom, Binding::Typedef(ty));
            return Ok(());
        }
        if declarator.ty.signature().is_some() {
            return self.declare_linked(name, specifiers, &declarator).map(drop);
        }
        let mut inferred = None;
        if specifiers.inferred && declarator.ty.is_scalar() && self.eat(Atom::ASSIGN) {
            let value = self.assignment()?;
            let value = self.typing.value(value)?;
            declarator.ty = value.ty.clone().qualified(declarator.ty.qualifiers);
            inferred = Some(Initializer::of(value));
        }
        let at_file_scope = self.program.scopes.at_file_scope();
        let id = match specifiers.storage {
            Storage::Automatic if !at_file_scope => {
                return self.declare_automatic(name, specifiers, declarator, inferred, into);
            }
            _ if declarator.ty.has_variable_size() => {
                return Err("an array of static storage has a variable size".into());
            }
            Storage::Static if !at_file_scope => {
                let id = self.owned_entity(self.text(name.atom), declarator.ty);
                self.entity(id).traits = declarator.attributes.traits;
                self.bind(name.atom, Binding::Entity(id));
                id
            }
            _ => self.declare_linked(name, specifiers, &declarator)?,
        };
        if at_file_scope {
            self.function.owner = Some(name.atom);
        }
        if let Some(initializer) = inferred {
            self.entity(id).definition = Defined::Initialized(Arc::new(initializer));
        } else if self.eat(Atom::ASSIGN) {
            self.initialize_static(id)?;
        } else if let entity = self.entity(id)
            && matches!(entity.definition, Defined::Elsewhere)
            && specifiers.storage != Storage::Extern
        {
            entity.definition = Defined::Zeroed;
        }
        if let Defined::Initialized(initializer) = self.entity(id).definition.clone() {
            self.bind_constexpr(name.atom, specifiers, &initializer);
        }
        Ok(())
    }

    pub(super) fn initialize_static(&mut self, id: EntityId) -> Parsed<()> {
        let entity = self.entity(id);
        entity.definition = Defined::Unknown;
        let mut ty = entity.ty.clone();
        let mode = Mode { constant: true, ..self.mode };
        let initializer = self.in_mode(mode, |parser| parser.initializer(&mut ty))?;
        let entity = self.entity(id);
        (entity.ty, entity.definition) = (ty, Defined::Initialized(Arc::new(initializer)));
        Ok(())
    }

    fn bind_constexpr(&mut self, name: Atom, specifiers: &Specifiers, initializer: &Initializer) {
        if specifiers.constexpr
            && let ([value], [entry]) = (&initializer.values[..], &initializer.entries[..])
            && let (Some(value), Some(ty), []) =
                (value.constant(), value.ty.integer(), &entry.path[..])
        {
            self.bind(name, Binding::Constant(value, ty));
        }
    }

    fn declare_automatic(
        &mut self,
        name: Token,
        specifiers: &Specifiers,
        Declarator { mut ty, attributes, .. }: Declarator,
        mut initializer: Option<Initializer>,
        into: &mut Vec<Stmt>,
    ) -> Parsed<()> {
        let text = self.text(name.atom);
        if matches!(
            self.program.scopes.ordinary.get_in_block(name.atom),
            Some(Binding::Variable(_))
        ) {
            return Err(format!("`{text}` is declared twice"));
        }
        let id = self.typing.temporary(ty.clone());
        self.typing.variables[id.0].set_name(name);
        if ty.has_variable_size() {
            initializer = Some(self.allocate(name, id, ty)?);
        } else {
            self.bind(name.atom, Binding::Variable(id));
            if initializer.is_none() && self.eat(Atom::ASSIGN) {
                initializer = Some(self.initializer(&mut ty)?);
            }
            if matches!(ty.shape, Shape::Void | Shape::Array(_, Length::Incomplete)) {
                return Err(format!("`{text}` has no size"));
            }
            self.typing.variables[id.0].ty = ty;
        }
        initializer.iter().for_each(|it| self.bind_constexpr(name.atom, specifiers, it));
        into.push(Stmt::Declare(id, initializer));
        if let Some(function) = attributes.cleanup {
            into.push(Stmt::Cleanup(id, self.cleanup_call(function, name)?));
            self.function.cleanups.push(id);
        }
        Ok(())
    }

    /// Makes the variable a pointer to the elements of a new array of type `ty`.
    fn allocate(&mut self, name: Token, id: VariableId, ty: Type) -> Parsed<Initializer> {
        let pointer = super::declarator::adjusted(ty.clone());
        let size = self.typing.size_of(&ty)?;
        let alloca = self.library_function("__builtin_alloca").ok_or_else(String::new)?;
        let source = CallSource { callee: name.span(), call: name.span() };
        let memory = self.apply(alloca, vec![size], source)?;
        self.typing.variables[id.0].ty = pointer.clone();
        self.bind(name.atom, Binding::Allocated(id, ty));
        Ok(Initializer::of(self.typing.convert(memory, &pointer)?))
    }

    fn cleanup_call(&mut self, function: usize, variable: Token) -> Parsed<Expr> {
        let function = self.token_at(function);
        let (callee, object) = (self.name(function.atom)?, self.name(variable.atom)?);
        let argument = self.typing.address(object)?;
        let source = CallSource { callee: function.span(), call: function.span() };
        self.apply(callee, vec![argument], source)
    }
}
