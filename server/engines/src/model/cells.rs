//! The cells that a procedure's accesses call for, and the variables that stand for them.

use std::collections::BTreeSet;

use holds_ir::{Access, Base, BitField, Expr, IntType, Place, PointerType, Scalar};
use holds_logic::{Atom, Formula, Symbol, Symbols, Term};
use rustc_hash::FxHashMap;

use super::{Meaning, Variable, type_domain, variable_domain};
use crate::Loss;
use crate::budget::{MAX_ACCESS_DEPTH, MAX_MEMORY_CELLS};
use crate::memory::{Footprint, Region, Stability};
use crate::paths::Node;

/// Where an access lies.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    pub address: Term,
    /// The start and size of the outermost member array that it lies in at an index that may vary.
    /// No write leaves that array.
    pub array: Option<(Term, u64)>,
}

pub struct Cell {
    pub variable: Symbol,
    pub access: Access,
    pub region: Region,
    /// Absent for a private local.
    pub span: Option<Span>,
    /// Its place on entry, if the caller can name that.
    pub on_entry: Option<Access>,
    /// The variable for its value on entry; `variable` itself if that never changes.
    pub initial: Option<Symbol>,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    span: Option<Span>,
    region: Region,
    ty: Scalar,
    bit_field: Option<BitField>,
}

pub struct Cells<'a> {
    pub footprint: &'a Footprint<'a>,
    pub stability: &'a Stability<'a>,
    pub symbols: &'a mut Symbols,
    pub variables: Vec<Variable>,
    /// Each after those that its address depends on.
    pub cells: Vec<Cell>,
    /// The variable for the address of each local, global or function that has one.
    pub addresses: Vec<(Object, Symbol)>,
    pub losses: FxHashMap<Atom, Loss>,
    /// The variables that no edge but the first changes.
    pub constant: BTreeSet<Symbol>,
    /// What the edge that is being read may find changed by another order of evaluation.
    pub unsettled: Option<&'a BTreeSet<Region>>,
    /// On request, the term of each integer expression that was read.
    pub terms: Option<FxHashMap<(Node, Expr), Term>>,
    /// On request, the conditions under which what was read is defined.
    pub defined: Option<Vec<Formula>>,
    /// Where the edge that is being read starts.
    pub node: Node,
    /// That edge comes from ACSL, where a shift does not wrap.
    pub is_mathematical: bool,
    index: FxHashMap<Key, usize>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Object {
    Storage(Base),
    Function(holds_ir::Symbol),
}

const ANY_POINTER: PointerType = PointerType { bits: 64, stride: 0 };

/// The type of the values that an access can hold.
pub fn stored_type(access: &Access) -> Scalar {
    match (access.ty, access.bit_field) {
        (Scalar::Int(ty), Some(field)) => {
            Scalar::Int(IntType { bits: field.width.min(ty.bits), ..ty })
        }
        _ => access.ty,
    }
}

fn depth(place: &Place) -> usize {
    let inner = place.operands().flat_map(Expr::descendants).filter_map(Expr::place);
    inner.filter(|place| matches!(place.base, Base::Pointee(_))).count()
}

impl<'a> Cells<'a> {
    pub fn new(
        footprint: &'a Footprint<'a>,
        stability: &'a Stability<'a>,
        symbols: &'a mut Symbols,
    ) -> Self {
        Self {
            footprint,
            stability,
            symbols,
            variables: Vec::new(),
            cells: Vec::new(),
            addresses: Vec::new(),
            losses: FxHashMap::default(),
            constant: BTreeSet::new(),
            unsettled: None,
            terms: None,
            defined: None,
            node: 0,
            is_mathematical: false,
            index: FxHashMap::default(),
        }
    }

    /// Any value of the type.
    pub fn arbitrary(&mut self, ty: Scalar, loss: Option<&Loss>) -> Term {
        let symbol = self.symbols.fresh(type_domain(ty));
        self.losses.extend(loss.map(|loss| (Atom::Symbol(symbol), loss.clone())));
        symbol.into()
    }

    fn add_variable(&mut self, ty: Scalar, meaning: Meaning, input: Option<Expr>) -> Symbol {
        let symbol = Symbol::variable(self.variables.len(), variable_domain(ty));
        let capacity = type_domain(ty).range();
        self.variables.push(Variable {
            symbol,
            ty,
            meaning,
            input,
            address: None,
            located_by: BTreeSet::new(),
            capacity,
        });
        symbol
    }

    fn add_name(&mut self, variable: Symbol, name: Expr) {
        let variable = &mut self.variables[variable.index()];
        // Pointers of all types share a cell, but facts count in the elements of its own.
        if let Meaning::Current(names) = &mut variable.meaning
            && (!variable.ty.is_pointer() || name.ty() == variable.ty)
            && !names.contains(&name)
        {
            names.push(name);
        }
    }

    pub fn address_of(&mut self, object: Object) -> Symbol {
        if let Some((_, symbol)) = self.addresses.iter().find(|(known, _)| *known == object) {
            return *symbol;
        }
        let input = match &object {
            Object::Storage(Base::Local(_)) => None,
            Object::Storage(base) => {
                Some(Expr::Address { place: Box::new(Place::whole(base.clone())), ty: ANY_POINTER })
            }
            Object::Function(symbol) => {
                Some(Expr::Function { symbol: symbol.clone(), ty: ANY_POINTER })
            }
        };
        let symbol =
            self.add_variable(Scalar::Pointer(ANY_POINTER), Meaning::Current(Vec::new()), input);
        self.constant.insert(symbol);
        self.addresses.push((object, symbol));
        symbol
    }

    /// Records how the source writes an object's address, so that facts can too.
    pub fn name_address(&mut self, address: &Term, expr: &Expr) {
        let Some(symbol) = address
            .as_symbol()
            .filter(|symbol| self.addresses.iter().any(|(_, own)| own == symbol))
        else {
            return;
        };
        let variable = &mut self.variables[symbol.index()];
        if matches!(&variable.meaning, Meaning::Current(names) if names.is_empty()) {
            variable.ty = expr.ty();
            variable.meaning = Meaning::Current(vec![expr.clone()]);
        }
    }

    /// The cell of an access at `span`, which is added if there is room. Nothing for what cannot be
    /// followed. `is_named` says that the access denotes the cell in every state, not only on entry.
    pub fn cell(&mut self, access: &Access, span: Option<Span>, is_named: bool) -> Option<usize> {
        let located_by = span.as_ref().map(|span| span.address.symbols()).unwrap_or_default();
        if access.volatile
            || matches!(access.ty, Scalar::Float(_))
            || located_by.iter().any(|symbol| symbol.is_fresh())
        {
            return None;
        }
        let key = Key {
            span: span.clone(),
            region: self.footprint.region(access),
            ty: if access.ty.is_pointer() { Scalar::Pointer(ANY_POINTER) } else { access.ty },
            bit_field: access.bit_field,
        };
        let index = match self.index.get(&key) {
            Some(index) => *index,
            None => {
                let in_memory = || self.cells.iter().filter(|cell| cell.span.is_some()).count();
                if span.is_some()
                    && (in_memory() >= MAX_MEMORY_CELLS || depth(&access.place) > MAX_ACCESS_DEPTH)
                {
                    return None;
                }
                self.add_cell(access, key.region.clone(), span, located_by);
                self.index.insert(key, self.cells.len() - 1);
                self.cells.len() - 1
            }
        };
        if is_named {
            self.add_name(self.cells[index].variable, Expr::Load(Box::new(access.clone())));
        }
        Some(index)
    }

    fn add_cell(
        &mut self,
        access: &Access,
        region: Region,
        span: Option<Span>,
        located_by: BTreeSet<Symbol>,
    ) {
        let ty = stored_type(access);
        let on_entry =
            self.stability.on_entry(&access.place).map(|place| Access { place, ..*access });
        let input = on_entry.clone().map(|access| Expr::Load(Box::new(access)));
        let is_constant =
            self.stability.is_unwritten(access) && located_by.is_subset(&self.constant);
        let variable = self.add_variable(
            ty,
            Meaning::Current(Vec::new()),
            input.clone().filter(|_| is_constant),
        );
        self.variables[variable.index()].located_by = located_by;
        self.variables[variable.index()].address = span.as_ref().map(|span| span.address.clone());
        let initial = if is_constant {
            self.constant.insert(variable);
            Some(variable)
        } else {
            input.map(|input| self.add_variable(ty, Meaning::Initial, Some(input)))
        };
        self.constant.extend(initial);
        self.cells.push(Cell { variable, access: access.clone(), region, span, on_entry, initial });
    }

    /// Whether the cell stays at one address.
    pub fn is_anchored(&self, cell: &Cell) -> bool {
        self.variables[cell.variable.index()].located_by.is_subset(&self.constant)
    }
}
