//! Objects of static storage, and their initial contents.

use holds_ir as ir;
use holds_ir::{Action, Datum, Global, Symbol, Unlowered};

use super::function::Lowering;
use super::symbols::{Symbols, bytes};
use crate::ast::{Body, Defined, EntityId, ExprKind, Initializer};
use crate::types::Type;

/// Adds to `unlowered` what a part that is not understood may have stored in the object.
pub fn global(symbols: &mut Symbols, id: EntityId, unlowered: &mut Vec<Unlowered>) -> Global {
    let (entity, types) = (symbols.entity(id), symbols.types);
    let size = types.size(&entity.ty);
    let mut data = Data { symbols, initializers: Some(Vec::new()), mentions: Vec::new() };
    match &entity.definition {
        Defined::Initialized(initializer) => data.add(initializer, 0),
        Defined::Zeroed => {}
        Defined::Elsewhere | Defined::Unknown | Defined::Function => data.initializers = None,
    }
    let Data { initializers, mentions, .. } = data;
    if !mentions.is_empty() {
        unlowered.push(Unlowered { function: None, mentions });
    }

    Global {
        symbol: symbols.symbol(id),
        size,
        scalar: types.scalar(&entity.ty),
        constant: entity.ty.has(Type::CONST) && !types.has_volatile(&entity.ty) && size.is_some(),
        initializers: initializers.filter(|_| size.is_some() && !entity.traits.weak),
    }
}

struct Data<'a, 's> {
    symbols: &'s mut Symbols<'a>,
    initializers: Option<Vec<ir::Initializer>>,
    mentions: Vec<Symbol>,
}

impl<'a> Data<'a, '_> {
    fn add(&mut self, initializer: &'a Initializer, base: u64) {
        for entry in &initializer.entries {
            let (value, offset) = (&initializer.values[entry.value], base + entry.offset);
            let datum = match &value.kind {
                ExprKind::String(literal) if entry.ty.is_array() => Some(Datum::Bytes(bytes(
                    literal,
                    self.symbols.types.size(&entry.ty).unwrap_or(u64::MAX),
                ))),
                ExprKind::Load(source) if let Some(inner) = self.literal(source) => {
                    self.add(inner, offset);
                    continue;
                }
                _ => self.scalar(value).map(|value| Datum::Scalar {
                    value,
                    bit_field: entry.member().and_then(|member| member.bit_field),
                }),
            };
            match (&mut self.initializers, datum) {
                (Some(initializers), Some(datum)) => {
                    initializers.push(ir::Initializer { offset, datum })
                }
                _ => self.initializers = None,
            }
        }
    }

    /// The initialiser of a compound literal that is a record.
    fn literal(&self, source: &crate::ast::Expr) -> Option<&'a Initializer> {
        let ExprKind::Entity(id) = source.kind else { return None };
        let entity = self.symbols.entity(id);
        match &entity.definition {
            Defined::Initialized(inner)
                if entity.name.starts_with('(') && !source.ty.is_scalar() =>
            {
                Some(inner)
            }
            _ => None,
        }
    }

    fn scalar(&mut self, value: &'a crate::ast::Expr) -> Option<ir::Expr> {
        let ty = self.symbols.types.scalar(&value.ty);
        if value.uses_variables {
            return ty.map(ir::Expr::Unmodelled);
        }
        let mut lowering = Lowering::new(self.symbols, Body::empty());
        let lowered = match ty {
            Some(_) => Some(lowering.unstable_value(value)),
            None => {
                lowering.unmodelled("", std::slice::from_ref(value), false);
                None
            }
        };
        let actions = lowering.graph.edges.iter().map(|edge| &edge.action);
        let parts = || lowered.iter().flat_map(ir::Expr::descendants);
        if actions.len() == 0 && !parts().any(|part| matches!(part, ir::Expr::Load(_))) {
            return lowered;
        }
        let mentions = actions.flat_map(Action::expressions).chain(parts());
        self.mentions.extend(mentions.filter_map(|part| match (part, part.place()) {
            (ir::Expr::Function { symbol, .. }, _) => Some(symbol.clone()),
            (_, Some(ir::Place { base: ir::Base::Global(symbol), .. })) => Some(symbol.clone()),
            _ => None,
        }));
        ty.map(ir::Expr::Unmodelled)
    }
}
