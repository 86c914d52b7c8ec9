//! The terms that only ACSL has: earlier values, the result, quantifiers and built-in functions.
//!
//! A `\forall` is proved of a ghost that holds any one value. That is right only where the clause
//! asks for it to be true, so it may stand nowhere else.

use holds_ir::{BinaryOp, CheckKind, Comparison, UnaryOp};

use super::HAS_EFFECTS;
use crate::ast::{Expr, ExprKind, Ghost, Linkage, VariableId};
use crate::limits;
use crate::parse::primary::is_predefined;
use crate::parse::scope::Binding;
use crate::parse::{Parsed, Parser};
use crate::token::{Atom, Kind};
use crate::types::Integer;

impl Parser<'_> {
    /// Reads the primary expression that starts here, unless it means what it does in C.
    pub(in crate::parse) fn acsl_primary(&mut self) -> Parsed<Option<Expr>> {
        let token = self.token();
        let word = self.text(token.atom);
        if token.kind != Kind::Word || is_predefined(word) {
            return Ok(None);
        }
        if !word.starts_with('\\') {
            return self.acsl_name();
        }
        self.at += 1;
        Ok(Some(match word {
            "\\old" if self.clause.kind != Some(CheckKind::Ensures) => {
                return Err("`\\old` belongs in `ensures`; elsewhere write `\\at(e, Pre)`".into());
            }
            "\\old" => self.parenthesised(Self::entry_value)?,
            "\\at" => self.parenthesised(Self::labelled_value)?,
            "\\result" => self.result()?,
            "\\forall" => self.scoped(Self::universal)?,
            "\\separated" => self.separated()?,
            "\\max" | "\\min" | "\\abs" | "\\pow" => self.parenthesised(|it| it.built_in(word))?,
            _ => return Err(format!("`{word}` is not supported")),
        }))
    }

    fn acsl_name(&mut self) -> Parsed<Option<Expr>> {
        let name = self.peek();
        if [self.ahead(1), self.ahead(2)] == [Atom::COLON; 2] {
            self.at += 3;
            let own = self.identifier()?;
            let missing = || format!("`{}::{}` is not declared", self.text(name), self.text(own));
            return self.static_local(name, own).map(Some).ok_or_else(missing);
        }
        // A contract stands outside the body, and yet may speak of its static locals.
        if let (None | Some(Binding::Entity(_)), Some(owner)) =
            (self.binding(name), self.function.owner)
            && self.function.result.is_none()
            && let Some(own) = self.static_local(owner, name)
        {
            if self.binding(name).is_some() {
                let (owner, name) = (self.text(owner), self.text(name));
                return Err(format!("`{name}` may mean the global or `{owner}::{name}`"));
            }
            self.at += 1;
            return Ok(Some(own));
        }
        if self.ahead(1) == Atom::OPEN_PAREN && self.token().is_identifier() {
            return Err(format!("it calls `{}`", self.text(name)));
        }
        let Some(&(Binding::Variable(id) | Binding::Allocated(id, _))) = self.binding(name) else {
            return Ok(None);
        };
        let is_parameter = self.function.parameters.contains(&id);
        let is_bound = self.clause.ghosts.iter().any(|it| it.variable == id);
        if self.clause.on_entry && !is_parameter && !is_bound {
            return Err(format!("`{}` does not exist on entry", self.text(name)));
        }
        let variable = &self.typing.variables[id.0];
        let may_change = is_parameter && (variable.assigned || variable.address_taken);
        if may_change && self.clause.kind == Some(CheckKind::Ensures) {
            self.at += 1;
            return self.saved(self.typing.variable(id)).map(Some);
        }
        Ok(None)
    }

    fn static_local(&self, owner: Atom, name: Atom) -> Option<Expr> {
        let (owner, name) = (self.text(owner), self.text(name));
        let found = self.program.entities.iter().position(|entity| {
            &*entity.name == name
                && matches!(&entity.linkage, Linkage::Within(it) if &**it == owner)
        });
        Some(self.designate(crate::ast::EntityId(found?)))
    }

    fn entry_value(&mut self) -> Parsed<Expr> {
        let outer = std::mem::replace(&mut self.clause.on_entry, true);
        let kind = self.clause.kind.replace(CheckKind::Requires);
        let term = self.assignment();
        (self.clause.on_entry, self.clause.kind) = (outer, kind);
        self.saved(term?)
    }

    /// What `term` gives on entry.
    fn saved(&mut self, term: Expr) -> Parsed<Expr> {
        if matches!(self.clause.kind, Some(CheckKind::Requires | CheckKind::Assigns)) {
            return Ok(term);
        }
        if term.ty.is_array() {
            return Err("the earlier value of a whole array is not supported".into());
        }
        let value = self.typing.value(term)?;
        if value.has_effects || value.ty.is_void() {
            return Err(HAS_EFFECTS.into());
        }
        let variable = self.typing.temporary(value.ty.clone());
        self.clause.ghosts.push(Ghost { variable, value: Some(value) });
        Ok(self.typing.variable(variable))
    }

    /// The inside of `\at(e, label)`.
    fn labelled_value(&mut self) -> Parsed<Expr> {
        let close =
            crate::token::closing(self.tokens, self.at - 1).ok_or("`\\at(` is not closed")?;
        let in_ensures = self.clause.kind == Some(CheckKind::Ensures);
        let value = match self.text(self.token_at(close - 1).atom) {
            "Pre" => self.entry_value()?,
            "Old" if in_ensures => self.entry_value()?,
            "Here" if !self.clause.on_entry => self.assignment()?,
            label => return Err(format!("the label `{label}` is not supported here")),
        };
        self.expect(Atom::COMMA)?;
        self.at += 1;
        Ok(value)
    }

    fn result(&mut self) -> Parsed<Expr> {
        match self.function.annotations.result {
            _ if self.clause.kind != Some(CheckKind::Ensures) => {
                Err("`\\result` belongs in `ensures`, outside `\\old`".into())
            }
            Some(result) => Ok(self.typing.variable(result)),
            None => Err("the function has no result".into()),
        }
    }

    /// Gives the body after a read of each bound variable, which marks where it is bound.
    fn universal(&mut self) -> Parsed<Expr> {
        let ty = if matches!(self.text(self.peek()), "integer" | "ℤ") {
            self.at += 1;
            Integer::INT128.into()
        } else if self.starts_type_name(self.at) {
            self.type_name()?
        } else {
            return self.expected("`integer`");
        };
        ty.integer().ok_or("`\\forall` is supported only over integers")?;
        let mut bound = Vec::new();
        while bound.is_empty() || self.eat(Atom::COMMA) {
            let name = self.identifier()?;
            let variable = self.typing.temporary(ty.unqualified());
            self.typing.variables[variable.0].name = Some(name);
            self.bind(name, Binding::Variable(variable));
            self.clause.ghosts.push(Ghost { variable, value: None });
            bound.push(variable);
            self.within_nesting(bound.len() as u32)?;
        }
        self.expect(Atom::SEMICOLON)?;
        let body = self.nested(Self::predicate)?;
        Ok(bound.into_iter().fold(body, |body, variable| self.typing.read(variable).then(body)))
    }

    fn built_in(&mut self, name: &str) -> Parsed<Expr> {
        self.count_copy()?;
        let first = self.integer_term()?;
        let second = match name {
            "\\abs" => self.typing.unary(Some(UnaryOp::Negate), first.clone())?,
            _ => self.expect(Atom::COMMA).and_then(|()| self.integer_term())?,
        };
        let op = match name {
            "\\pow" if first.constant() != Some(2) => {
                return Err("`\\pow` is supported only with base 2".into());
            }
            "\\pow" => {
                return self.typing.arithmetic(BinaryOp::ShiftLeft, Expr::truth(true), second);
            }
            "\\min" => Comparison::LessOrEqual,
            _ => Comparison::GreaterOrEqual,
        };
        let is_first = self.typing.compare(op, first.clone(), second.clone())?;
        self.typing.conditional(is_first, first, second)
    }

    /// Nested copies could grow without bound.
    pub(super) fn count_copy(&mut self) -> Parsed<()> {
        self.clause.copies += 1;
        if self.clause.copies > limits::CLAUSE_BUILT_INS {
            return Err(format!("it applies more than {} built-ins", limits::CLAUSE_BUILT_INS));
        }
        Ok(())
    }

    /// Refuses a clause whose ghosts would give it another meaning.
    pub(super) fn require_provable(
        &self,
        kind: CheckKind,
        condition: &Expr,
        ghosts: &[Ghost],
    ) -> Parsed<()> {
        let stand_ins = ghosts.iter().map(|it| it.variable).chain(self.function.annotations.result);
        if stand_ins.into_iter().any(|it| self.typing.variables[it.0].address_taken) {
            return Err("it takes the address of a value".into());
        }
        let mut claimed = Vec::new();
        add_claimed(condition, &mut claimed);
        let mut bound = ghosts.iter().filter(|it| it.value.is_none()).peekable();
        let is_assumed = kind == CheckKind::Requires || self.function.annotations.is_trusted;
        if bound.peek().is_some() && is_assumed {
            return Err("a `\\forall` can be proved, but not assumed".into());
        }
        if !bound.all(|it| claimed.contains(&it.variable) && kind != CheckKind::LoopVariant) {
            return Err("a `\\forall` may stand only after `==>`, and beside `&&` or `||`".into());
        }
        Ok(())
    }
}

/// Adds the variables that are bound where the condition asks for truth.
fn add_claimed(condition: &Expr, claimed: &mut Vec<VariableId>) {
    match &condition.kind {
        ExprKind::And(left, right) | ExprKind::Or(left, right) => {
            [left, right].into_iter().for_each(|part| add_claimed(part, claimed));
        }
        ExprKind::Comma(mark, body) => {
            if let ExprKind::Load(lvalue) = &mark.kind
                && let ExprKind::Variable(id) = lvalue.kind
            {
                claimed.push(id);
            }
            add_claimed(body, claimed);
        }
        _ => {}
    }
}
