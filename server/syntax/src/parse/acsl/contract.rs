//! The contracts of functions.
//!
//! A contract may stand on a prototype, whose parameters may have other names. So it is kept as
//! tokens, and read once the body is known. Until then, the function has a stand-in for a body.

use std::sync::Arc;

use holds_ir::CheckKind;

use crate::Note;
use crate::ast::{Body, Defined, EntityId, Function, VariableId};
use crate::parse::scope::Binding;
use crate::parse::{Parsed, Parser};
use crate::preprocess::Clause as Written;
use crate::token::{Atom, Token};
use crate::types::Type;

/// `C` is a clause, or a reference to one.
#[derive(Clone)]
pub struct Contract<C> {
    function: EntityId,
    /// What it calls each parameter.
    names: Vec<Option<Atom>>,
    clauses: Vec<C>,
}

impl<C> Contract<C> {
    pub fn map<'a, D>(&'a self, convert: impl FnMut(&'a C) -> D) -> Contract<D> {
        let clauses = self.clauses.iter().map(convert).collect();
        Contract { function: self.function, names: self.names.clone(), clauses }
    }
}

pub struct StandIn {
    pub function: Function,
    /// How many items came before it.
    pub position: usize,
    /// They count only if it is used.
    pub notes: Vec<Note>,
}

impl<'a> Parser<'a> {
    fn take_contract(&mut self, start: usize) -> Vec<&'a Written> {
        self.take_clauses(start, &[CheckKind::Requires, CheckKind::Ensures, CheckKind::Assigns])
    }

    fn keep_contract(&mut self, function: EntityId, ids: &[VariableId], clauses: Vec<&'a Written>) {
        let Some(first) = clauses.first() else { return };
        // A header without a guard gives the same text again.
        let is_same = |other: &Contract<&Written>| {
            other.function == function && other.clauses[0].span == first.span
        };
        if !self.contracts.iter().any(is_same) {
            let names = ids.iter().map(|id| self.typing.variables[id.0].name).collect();
            self.contracts.push(Contract { function, names, clauses });
        }
    }

    /// Gives the body of the item at `start` all the contracts of its function.
    pub(in crate::parse) fn add_contracts(
        &mut self,
        start: usize,
        function: EntityId,
        body: &mut Body,
    ) -> Parsed<()> {
        std::mem::swap(&mut self.typing.variables, &mut body.variables);
        let own = self.take_contract(start);
        self.keep_contract(function, &body.parameters, own);
        let contracts = self.contracts.iter().filter(|it| it.function == function);
        let contracts = Vec::from_iter(contracts.cloned());
        let has_result = !body.result.is_void() && !self.typing.types.is_opaque(&body.result);
        if has_result && !contracts.is_empty() {
            self.function.annotations.result = Some(self.typing.temporary(body.result.clone()));
        }
        for contract in contracts {
            let clauses = self.scoped(|parser| {
                for (name, id) in contract.names.iter().zip(&body.parameters) {
                    name.iter().for_each(|name| parser.bind(*name, Binding::Variable(*id)));
                }
                Ok(parser.clauses(&contract.clauses))
            })?;
            self.function.annotations.contract.extend(clauses);
        }
        std::mem::swap(&mut self.typing.variables, &mut body.variables);
        body.annotations = std::mem::take(&mut self.function.annotations);
        Ok(())
    }

    /// Keeps the contract of the prototype that runs from `start` to here, if it has one.
    pub(in crate::parse) fn prototype(
        &mut self,
        start: usize,
        name: Token,
        parameters: Vec<VariableId>,
    ) -> Parsed<()> {
        let Some(&Binding::Entity(entity)) = self.binding(name.atom) else { return Ok(()) };
        let clauses = self.take_contract(start);
        if clauses.is_empty() {
            return Ok(());
        }
        if matches!(self.entity(entity).definition, Defined::Function) {
            let reason = "it comes after the definition of its function";
            clauses.into_iter().for_each(|clause| self.drop_clause(clause, reason));
            return Ok(());
        }
        self.keep_contract(entity, &parameters, clauses.clone());
        let signature = self.entity(entity).ty.signature().cloned();
        let result = signature.as_ref().map_or_else(Type::void, |it| it.result.unqualified());
        let is_listed = signature.is_some_and(|it| !it.variadic);
        let noted = self.program.notes.len();
        let body = if is_listed {
            (self.function.annotations.is_trusted, self.function.parameters) =
                (true, parameters.clone());
            let variables = std::mem::take(&mut self.typing.variables);
            let mut body = Body { variables, parameters, result, ..Body::new() };
            self.add_contracts(start, entity, &mut body).map(|()| body)
        } else {
            let reason = "its function has no body, and takes any number of arguments";
            clauses.into_iter().for_each(|clause| self.drop_clause(clause, reason));
            Err(reason.into())
        };
        let function = Function {
            entity,
            name: name.span(),
            definition: self.span(start..self.at),
            braces: self.span(self.at - 1..self.at),
            signature: self.signature(start..self.at - 1),
            checks: Vec::new(),
            body,
        };
        let (position, notes) = (self.program.item_count, self.program.notes.split_off(noted));
        self.program.stand_ins.insert(entity, Arc::new(StandIn { function, position, notes }));
        Ok(())
    }
}
