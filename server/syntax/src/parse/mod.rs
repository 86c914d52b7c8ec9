//! A recursive-descent parser that knows typedefs, from expanded tokens to the typed tree.
//!
//! It reads C89 to C17, common C23 and GNU C. An item that does not parse is skipped alone, and a
//! name that is not declared has an opaque type.

mod acsl;
mod asm;
mod attribute;
mod builtin;
mod call;
mod check;
mod cursor;
mod declaration;
mod declarator;
mod entity;
mod expression;
mod filling;
mod initializer;
mod item;
mod library;
mod primary;
mod reading;
mod recovery;
mod scope;
mod source;
mod specifier;
mod statement;
mod tagged;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

pub use acsl::StandIn;
pub use builtin::is_builtin;
pub use reading::Reading;

use crate::ast::{
    Annotations, Entity, EntityId, Expr, Item, Label, LabelId, SwitchLabels, VariableId,
};
use crate::preprocess::{Clause, Output, Sources};
use crate::token::{Atom, Interner, Token};
use crate::types::{Integer, Type, Types};
use crate::typing::Typing;
use crate::{Note, Target};
use acsl::Contract;
use scope::{Binding, Scopes};

/// Why an item does not parse, in words for the user.
type Parsed<T> = Result<T, String>;

/// All that is known after some items of a unit.
#[derive(Clone)]
pub struct Program {
    pub types: Types,
    pub entities: Vec<Entity>,
    /// The entities with linkage, by name.
    pub linked: FxHashMap<holds_ir::Name, EntityId>,
    pub items: Vec<Arc<Item>>,
    pub notes: Vec<Note>,
    /// For the functions whose prototypes have contracts.
    pub stand_ins: FxHashMap<EntityId, Arc<StandIn>>,
    /// The calls that got a meaning by name for want of a definition: the item, and the name.
    pub taken_as_undefined: FxHashSet<(usize, Atom)>,
    /// The last item did not parse, perhaps only because the tokens ended.
    pub ends_broken: bool,
    /// A declaration in a system header does not parse.
    lacks_declarations: bool,
    contracts: Arc<[Contract<Clause>]>,
    scopes: Scopes,
    pub item_count: usize,
    enumerations: u32,
}

impl Program {
    pub fn new(target: Target) -> Self {
        Self {
            types: Types { target, records: Vec::new() },
            entities: Vec::new(),
            linked: FxHashMap::default(),
            items: Vec::new(),
            notes: Vec::new(),
            stand_ins: FxHashMap::default(),
            contracts: Arc::new([]),
            taken_as_undefined: FxHashSet::default(),
            ends_broken: false,
            lacks_declarations: false,
            scopes: Scopes::default(),
            item_count: 0,
            enumerations: 0,
        }
    }

    /// Reads further items. Also gives the program before the one that starts at the token `watched`,
    /// unless one of the user's before it is broken, since that may have read into it.
    pub fn extend(
        self,
        output: &Output,
        context: Context,
        watched: Option<usize>,
    ) -> (Self, Option<Self>) {
        self.read(output, context, |parser| parser.items(watched))
    }

    fn read<T>(
        mut self,
        output: &Output,
        context: Context,
        work: impl FnOnce(&mut Parser) -> T,
    ) -> (Self, T) {
        let types = Types { records: std::mem::take(&mut self.types.records), ..self.types };
        let contracts = self.contracts.clone();
        let mut parser = Parser {
            tokens: &output.tokens,
            at: 0,
            output,
            context,
            typing: Typing {
                types,
                atoms: context.atoms,
                variables: Vec::new(),
                mathematical: false,
            },
            program: self,
            function: FunctionState::default(),
            lengths: Vec::new(),
            overridden: check::overridden(&output.tokens, context.atoms),
            clauses_read: vec![false; output.clauses.len()],
            clause: acsl::ClauseState::default(),
            contracts: contracts.iter().map(|it| it.map(|clause| clause)).collect(),
            nesting: 0,
            deepest: 0,
            mode: Mode::default(),
        };
        let result = work(&mut parser);
        let contracts = parser.owned_contracts();
        (Self { types: parser.typing.types, contracts, ..parser.program }, result)
    }
}

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub atoms: &'a Interner,
    pub sources: &'a Sources,
    /// The names of asserts.
    pub asserts: &'a [Atom],
    /// It differs in what `inline` means, and in which statements are blocks.
    pub is_c89: bool,
}

struct Parser<'a> {
    tokens: &'a [Token],
    at: usize,
    output: &'a Output,
    context: Context<'a>,
    typing: Typing<'a>,
    /// Its types are lent to `typing`.
    program: Program,
    function: FunctionState,
    /// Assignments of variable array lengths that types have needed and that are yet to be placed.
    lengths: Vec<Expr>,
    /// The functions that lose their meaning by name, since the tokens define them.
    overridden: Vec<Atom>,
    clauses_read: Vec<bool>,
    clause: acsl::ClauseState,
    /// All so far, those of earlier tokens included.
    contracts: Vec<Contract<&'a Clause>>,
    nesting: u32,
    /// The greatest depth of the tree that has been reached.
    deepest: u32,
    mode: Mode,
}

#[derive(Clone, Copy, Default)]
struct Mode {
    /// The value is needed at compile time.
    constant: bool,
    /// An undeclared name is an error.
    strict: bool,
}

/// What is known inside the item that is being read.
#[derive(Default)]
struct FunctionState {
    /// The function or object that owns static locals and compound literals.
    owner: Option<Atom>,
    /// The function's result type.
    result: Option<Type>,
    parameters: Vec<VariableId>,
    annotations: Annotations,
    /// Names that it uses without a declaration.
    undeclared: Vec<Atom>,
    /// How many static locals and compound literals have each name.
    statics: FxHashMap<holds_ir::Name, usize>,
    labels: Vec<Label>,
    label_names: FxHashMap<Atom, LabelId>,
    cleanups: Vec<VariableId>,
    switches: Vec<(Integer, SwitchLabels)>,
    loops: usize,
    /// It is broken, and was read on into later items.
    overran: bool,
}

impl Parser<'_> {
    fn owned_contracts(&self) -> Arc<[Contract<Clause>]> {
        self.contracts.iter().map(|it| it.map(|&clause| clause.clone())).collect()
    }

    fn program_so_far(&self) -> Program {
        let (types, contracts) = (self.typing.types.clone(), self.owned_contracts());
        Program { types, contracts, ..self.program.clone() }
    }

    fn in_mode<T>(&mut self, mode: Mode, read: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.mode, mode);
        let result = read(self);
        self.mode = outer;
        result
    }

    /// Whether the build may declare a name that is undeclared here.
    fn is_incomplete(&self) -> bool {
        self.context.sources.incomplete || self.program.lacks_declarations
    }

    fn binding(&self, name: Atom) -> Option<&Binding> {
        self.program.scopes.ordinary.get(name)
    }
}
