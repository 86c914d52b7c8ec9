//! Functions and objects of static storage: linkage, and what their declarations add up to.

use std::sync::Arc;

use holds_ir::Name;

use super::declarator::Declarator;
use super::scope::Binding;
use super::specifier::{Specifiers, Storage};
use super::{Parsed, Parser};
use crate::ast::{Defined, Entity, EntityId, Expr, ExprKind, Linkage, Traits};
use crate::token::{Atom, Token};
use crate::types::{Length, Shape, Signature, Type};

pub fn function_type(result: Type, parameters: Option<Vec<Type>>, variadic: bool) -> Type {
    Shape::Function(Arc::new(Signature { result, parameters, variadic })).into()
}

pub fn unknown_function() -> Type {
    function_type(Type::opaque(), None, false)
}

impl Parser<'_> {
    pub(super) fn entity(&mut self, id: EntityId) -> &mut Entity {
        &mut self.program.entities[id.0]
    }

    pub(super) fn designate(&self, id: EntityId) -> Expr {
        Expr::new(ExprKind::Entity(id), self.program.entities[id.0].ty.clone())
    }

    fn new_entity(&mut self, name: Name, linkage: Linkage, ty: Type) -> EntityId {
        self.program.entities.push(Entity {
            name,
            linkage,
            ty,
            visible_from: None,
            definition: Defined::Elsewhere,
            alias: None,
            link_name: None,
            traits: Traits::default(),
        });
        EntityId(self.program.entities.len() - 1)
    }

    /// The entity with linkage that has this name; a new one is implicit and has type `ty`.
    pub(super) fn linked(&mut self, name: &str, ty: impl FnOnce() -> Type) -> EntityId {
        if let Some(&id) = self.program.linked.get(name) {
            return id;
        }
        let name = Name::from(name);
        let id = self.new_entity(name.clone(), Linkage::External, ty());
        self.entity(id).traits.implicit = true;
        self.program.linked.insert(name, id);
        id
    }

    /// A static local or a compound literal. Its symbol depends only on its owner's text.
    pub(super) fn owned_entity(&mut self, name: &str, ty: Type) -> EntityId {
        let owner = self.text(self.function.owner.unwrap_or(Atom::EMPTY));
        let count = self.function.statics.entry(name.into()).or_default();
        *count += 1;
        let scope = if *count == 1 { owner.into() } else { format!("{owner}#{count}").into() };
        let id = self.new_entity(name.into(), Linkage::Within(scope), ty);
        self.entity(id).definition = Defined::Zeroed;
        id
    }

    /// Declares a function or object with linkage.
    pub(super) fn declare_linked(
        &mut self,
        name: Token,
        specifiers: &Specifiers,
        declarator: &Declarator,
    ) -> Parsed<EntityId> {
        let (text, ty, attributes) = (self.text(name.atom), &declarator.ty, &declarator.attributes);
        let at_file_scope = self.program.scopes.at_file_scope();
        if specifiers.storage == Storage::Static && !at_file_scope {
            return Err(format!("the static function `{text}` is declared inside it"));
        }
        let id = self.linked(text, || ty.clone());
        let context = self.context;
        let item = self.program.item_count;
        let entity = self.entity(id);
        if entity.traits.implicit {
            entity.ty = ty.clone();
        } else {
            let composite = composite(&entity.ty, ty);
            entity.ty =
                composite.ok_or_else(|| format!("the declarations of `{text}` conflict"))?;
        }
        if specifiers.storage == Storage::Static || specifiers.constexpr {
            entity.linkage = Linkage::Internal;
        }
        let is_extern = specifiers.storage == Storage::Extern;
        let gnu_inline = attributes.gnu_inline || context.is_c89;
        let inline_only = specifiers.inline && is_extern == gnu_inline;
        let (old, new) = (entity.traits, attributes.traits);
        entity.traits = Traits {
            noreturn: old.noreturn || new.noreturn,
            returns_twice: old.returns_twice || new.returns_twice,
            weak: old.weak || new.weak,
            constructor: old.constructor || new.constructor,
            exported: old.exported || new.exported,
            implicit: false,
            emitted: !(inline_only && gnu_inline) && (old.emitted || at_file_scope && !inline_only),
        };
        if let Some(target) = &attributes.alias {
            // A name that no text has names no entity, as one that only other units have.
            entity.alias = Some(context.atoms.find(target).unwrap_or(Atom::EMPTY));
        }
        // The C library renames functions to their variants, which keep the meaning of the name.
        if !context.sources.files[usize::from(name.file)].system
            && let Some(link_name) = &attributes.link_name
        {
            entity.link_name = Some(link_name.as_str().into());
        }
        if at_file_scope {
            entity.visible_from.get_or_insert(item);
        }
        self.bind(name.atom, Binding::Entity(id));
        Ok(id)
    }
}

/// The type that two declarations give together, unless they conflict.
fn composite(old: &Type, new: &Type) -> Option<Type> {
    let keeps_old = match (&old.shape, &new.shape) {
        (Shape::Opaque(_), _) => return Some(new.clone()),
        (_, Shape::Opaque(_)) => true,
        // Each call is made by the declaration in sight, so these need not agree.
        (Shape::Function(old), Shape::Function(new)) => {
            old.parameters.is_some()
                && new.parameters.is_none()
                && (old.result.same_shape(&new.result, 0) || new.result.mentions_opaque())
        }
        _ if !old.same_shape(new, 0) && !old.mentions_opaque() && !new.mentions_opaque() => {
            return None;
        }
        (_, shape) => matches!(shape, Shape::Array(_, Length::Incomplete)),
    };
    Some(if keeps_old { old } else { new }.clone())
}
