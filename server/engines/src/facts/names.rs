//! What the source calls each variable of the model, as seen from one point.

use std::collections::{BTreeMap, BTreeSet};

use holds_ir::{
    Base, Expr, LocalId, Loop, NodeId, Place, Procedure, Scalar, Step, Symbol as Global,
};
use holds_logic::{Formula, Range, Symbol};

use crate::memory::Stability;
use crate::model::{Meaning, Model, constant, type_domain};
use crate::{Fact, Job};

#[derive(Clone, Debug)]
pub struct Word {
    pub fact: Fact,
    pub ty: Scalar,
    pub capacity: Range,
    /// It is where an object lies, which the program does not choose.
    pub is_address: bool,
    /// A fact is about its variable of lowest rank, which it puts first.
    pub rank: (u8, usize),
}

/// The variables that facts at some point may mention.
#[derive(Default)]
pub struct Vocabulary {
    pub words: BTreeMap<Symbol, Word>,
    /// An equation is solved for its subject, as `x == n - y`, and not balanced, as `x + y == n`.
    pub solves: bool,
}

impl Vocabulary {
    pub fn has(&self, symbol: Symbol) -> bool {
        self.words.contains_key(&symbol)
    }

    pub fn is_pointer(&self, symbol: Symbol) -> bool {
        self.words.get(&symbol).is_some_and(|word| word.ty.is_pointer())
    }

    /// Names a new symbol, and makes facts about it.
    pub fn add_subject(&mut self, symbol: Symbol, text: &str, ty: Scalar) {
        let capacity = type_domain(ty).range();
        let fact = Fact::Name(text.into());
        self.words.insert(symbol, Word { fact, ty, capacity, is_address: false, rank: (0, 0) });
        self.solves = true;
    }

    /// Makes facts about these variables before any other, in this order.
    pub fn focus(&mut self, subjects: impl IntoIterator<Item = Symbol>) {
        for (position, subject) in subjects.into_iter().enumerate() {
            self.words.entry(subject).and_modify(|word| word.rank = (0, position));
        }
    }

    /// What the types of the variables in `formulas` say, which no fact should repeat.
    pub fn types<'a>(&self, formulas: impl IntoIterator<Item = &'a Formula>) -> Formula {
        let symbols = formulas.into_iter().flat_map(Formula::symbols);
        Formula::all(symbols.filter_map(|symbol| {
            Some(Formula::within(&symbol.into(), &self.words.get(&symbol)?.capacity))
        }))
    }
}

/// The function that declares it, for a static local.
pub fn owner(symbol: &Global) -> Option<&str> {
    let (_, owner) = symbol.scope.as_ref()?.rsplit_once(':')?;
    (!owner.contains(['/', '.'])).then_some(owner)
}

#[derive(Clone, Copy)]
enum Viewpoint<'a> {
    /// Parameters have their values on entry, and so does all else.
    Entry,
    /// A place that is evaluated on entry is read on return.
    Return,
    Inside {
        node: usize,
        locals: &'a [LocalId],
        /// Known only at a loop's head.
        globals: Option<&'a [Global]>,
    },
}

#[derive(Clone, Copy)]
pub struct Namer<'a> {
    pub job: &'a Job,
    pub procedure: &'a Procedure,
    pub model: &'a Model,
    pub stability: &'a Stability<'a>,
}

impl Namer<'_> {
    /// For a precondition.
    pub fn on_entry(&self) -> Vocabulary {
        self.vocabulary(|variable| self.expr(variable.input.as_ref()?, Viewpoint::Entry))
    }

    /// For a postcondition: the inputs and the outputs.
    pub fn on_return(&self) -> Vocabulary {
        let mut vocabulary = self.vocabulary(|variable| {
            match self.model.outputs.iter().find(|output| output.variable == variable.symbol) {
                Some(output) => self.place(&output.access.place, Viewpoint::Return),
                None => self.expr(variable.input.as_ref()?, Viewpoint::Return),
            }
        });
        vocabulary.solves = true;
        vocabulary.focus(self.model.outputs.iter().map(|output| output.variable));
        vocabulary
    }

    /// For what holds at a node, or at the head of a loop: only what is in scope there.
    pub fn inside(&self, node: usize, scope: Option<&Loop>) -> Vocabulary {
        let locals = scope.map_or_else(|| self.visible_at(node), |scope| scope.visible.to_vec());
        let globals = scope.map(|scope| &scope.visible_globals[..]);
        let here = Viewpoint::Inside { node, locals: &locals, globals };
        self.vocabulary(|variable| match &variable.meaning {
            Meaning::Current(names) => names.iter().find_map(|name| self.expr(name, here)),
            Meaning::Initial => {
                let input = variable.input.as_ref()?;
                self.expr(input, here).map(|fact| Fact::AtEntry(fact.into()))
            }
        })
    }

    /// Adds a cell that is no output to a postcondition's vocabulary, if callers can name its place.
    pub fn add_on_return(&self, cell: Symbol, vocabulary: &mut Vocabulary) {
        let variable = self.model.variable(cell);
        let is_anchored =
            variable.located_by.iter().all(|it| self.model.variable(*it).input.is_some());
        if let Meaning::Current(names) = &variable.meaning
            && let Some(place) = names.first().and_then(Expr::place).filter(|_| is_anchored)
            && let Some(fact) =
                self.stability.on_entry(place).and_then(|it| self.place(&it, Viewpoint::Return))
        {
            let word = Word {
                fact,
                ty: variable.ty,
                capacity: variable.capacity.clone(),
                rank: (0, 0),
                is_address: false,
            };
            vocabulary.words.insert(cell, word);
        }
    }

    /// A place that is evaluated on entry.
    pub fn place_on_entry(&self, place: &Place) -> Option<Fact> {
        self.place(place, Viewpoint::Entry)
    }

    /// A place as it is named at a loop's head. A global may be one that only callees mention.
    pub fn place_at_head(&self, place: &Place, found: &Loop) -> Option<Fact> {
        let (node, locals) = (found.head.index(), &found.visible[..]);
        let named = |globals| self.place(place, Viewpoint::Inside { node, locals, globals });
        let is_of_callee = matches!(&place.base, Base::Global(symbol)
            if self.procedure.globals().all(|own| own != symbol));
        let has_no_operands = place.operands().all(|it| matches!(it, Expr::Int { .. }));
        named((!is_of_callee || !has_no_operands).then_some(&found.visible_globals[..]))
    }

    /// A `static` or `extern` in a block may hide a local too, and where it does is not recorded.
    fn visible_at(&self, node: usize) -> Vec<LocalId> {
        let mut visible = self.procedure.visible_at(NodeId(node as u32));
        let globals = BTreeSet::from_iter(self.procedure.globals().map(|global| &global.name));
        visible.retain(|local| {
            let name = self.procedure.locals[local.index()].name.as_ref();
            name.is_some_and(|name| !globals.contains(name))
        });
        visible
    }

    fn vocabulary(&self, name: impl Fn(&crate::model::Variable) -> Option<Fact>) -> Vocabulary {
        let words = self.model.variables.iter().filter_map(|variable| {
            let is_address =
                |expr: &Expr| matches!(expr, Expr::Address { .. } | Expr::Function { .. });
            let fact = match &variable.meaning {
                // An object's address is named only as the source writes it, which gives it a type.
                Meaning::Current(names) if variable.input.as_ref().is_some_and(is_address) => self
                    .expr(names.first()?, Viewpoint::Entry)
                    .filter(|_| name(variable).is_some())?,
                _ => name(variable)?,
            };
            let rank = (1 + u8::from(matches!(fact, Fact::AtEntry(_))), variable.symbol.index());
            let is_address =
                matches!(&variable.meaning, Meaning::Current(names) if names.iter().any(is_address));
            let capacity = variable.capacity.clone();
            Some((variable.symbol, Word { fact, ty: variable.ty, capacity, is_address, rank }))
        });
        Vocabulary { words: words.collect(), solves: false }
    }

    fn local(&self, local: LocalId, viewpoint: Viewpoint) -> Option<Fact> {
        let in_scope = match viewpoint {
            Viewpoint::Return if Some(local) == self.procedure.result => return Some(Fact::Result),
            Viewpoint::Entry | Viewpoint::Return => local.index() < self.procedure.parameter_count,
            Viewpoint::Inside { node, locals, .. } => {
                locals.contains(&local) && !self.stability.is_premature(local, node)
            }
        };
        self.procedure.locals[local.index()].name.clone().filter(|_| in_scope).map(Fact::Name)
    }

    fn global(&self, symbol: &Global, viewpoint: Viewpoint) -> Option<Fact> {
        let is_identifier =
            symbol.name.chars().all(|c| c == '_' || c == '$' || c.is_alphanumeric());
        let in_scope = match viewpoint {
            Viewpoint::Inside { globals: Some(visible), .. } => visible.contains(symbol),
            _ => {
                let hiding = if matches!(viewpoint, Viewpoint::Inside { .. }) {
                    &self.procedure.locals
                } else {
                    self.procedure.parameters()
                };
                hiding.iter().all(|local| local.name.as_ref() != Some(&symbol.name))
                    && (owner(symbol).is_none()
                        || self.procedure.globals().any(|own| own == symbol))
                    && self
                        .job
                        .globals
                        .keys()
                        .all(|other| other == symbol || other.name != symbol.name)
            }
        };
        (is_identifier && in_scope).then(|| Fact::Name(symbol.name.clone()))
    }

    fn place(&self, place: &Place, viewpoint: Viewpoint) -> Option<Fact> {
        let base = match &place.base {
            Base::Local(local) => self.local(*local, viewpoint)?,
            Base::Global(symbol) => self.global(symbol, viewpoint)?,
            Base::Pointee(Expr::Offset { pointer, index, stride }) => {
                let index = self.expr(index, viewpoint)?;
                let index = if *stride < 0 { Fact::Negative(index.into()) } else { index };
                Fact::Element(self.expr(pointer, viewpoint)?.into(), Some(index.into()))
            }
            Base::Pointee(pointer) => Fact::Pointee(self.expr(pointer, viewpoint)?.into()),
        };
        place.path.iter().try_fold(base, |whole, step| match step {
            Step::Field(field) if field.name.is_empty() => Some(whole),
            Step::Field(field) => Some(Fact::Member(whole.into(), field.name.clone())),
            Step::Index { index, .. } => {
                Some(Fact::Element(whole.into(), Some(self.expr(index, viewpoint)?.into())))
            }
        })
    }

    fn expr(&self, expr: &Expr, viewpoint: Viewpoint) -> Option<Fact> {
        self.part(expr, viewpoint, true)
    }

    /// Only for inputs and for what locates a place. If `is_index`, a 64-bit wrap is left out: it
    /// would lead outside every object.
    fn part(&self, expr: &Expr, viewpoint: Viewpoint, is_index: bool) -> Option<Fact> {
        let inner = |expr: &Expr| self.part(expr, viewpoint, is_index);
        Some(match expr {
            Expr::Int { value, ty } => Fact::Integer(constant(*value, *ty).constant().clone()),
            Expr::Load(access) => {
                let is_parameter = matches!(access.place.base, Base::Local(_));
                let unchanged = |part: &Expr| match part {
                    Expr::Load(access) => {
                        matches!(access.place.base, Base::Local(_))
                            || self.stability.is_unwritten(access)
                    }
                    _ => true,
                };
                match viewpoint {
                    Viewpoint::Return if !is_parameter && !expr.descendants().all(unchanged) => {
                        Fact::Old(self.place(&access.place, Viewpoint::Entry)?.into())
                    }
                    _ => self.place(&access.place, viewpoint)?,
                }
            }
            Expr::Address { place, .. } => match self.place(place, viewpoint)? {
                Fact::Element(array, Some(index)) if *index == Fact::Integer(0.into()) => *array,
                whole => Fact::Address(whole.into()),
            },
            Expr::Function { symbol, .. } => self.global(symbol, viewpoint)?,
            Expr::Cast { spelling, operand, .. } => match inner(operand)? {
                Fact::Cast(_, pointer) => Fact::Cast(spelling.clone(), pointer),
                pointer => Fact::Cast(spelling.clone(), pointer.into()),
            },
            Expr::Convert { to: Scalar::Int(to), operand } => match operand.ty() {
                Scalar::Int(from)
                    if to.bits > from.bits && (to.signed || !from.signed)
                        || to.bits >= 64 && is_index =>
                {
                    inner(operand)?
                }
                _ => return None,
            },
            Expr::Binary { op, ty: Scalar::Int(ty), left, right } => {
                use holds_ir::BinaryOp::{Add, Multiply, ShiftLeft, Subtract};
                let is_ring = matches!(op, Add | Subtract | Multiply);
                let operand = |expr| self.part(expr, viewpoint, is_index && is_ring);
                let exact = operand(left)?.binary(*op, operand(right)?);
                let may_wrap =
                    *op == ShiftLeft || is_ring && !ty.signed && !(is_index && ty.bits >= 64);
                if may_wrap { Fact::Wrapped(*ty, exact.into()) } else { exact }
            }
            Expr::Offset { pointer, index, stride } => {
                let op = if *stride < 0 {
                    holds_ir::BinaryOp::Subtract
                } else {
                    holds_ir::BinaryOp::Add
                };
                inner(pointer)?.binary(op, inner(index)?)
            }
            _ => return None,
        })
    }
}
