//! What it takes to write a loop's invariant as C at the start of its body.

use holds_engines::Fact;
use holds_ir::{Action, Base, Expr, NodeId, Scalar};
use holds_syntax::Span;

use super::function::Function;

impl Function<'_> {
    /// The type of a variable that has the same value at the start of the loop's body as at its
    /// head. Any other place has none, for the program may not be able to read it there.
    pub fn type_in_body(&self, index: usize, place: &Fact) -> Option<Scalar> {
        let (Fact::Name(name), procedure) = (place, self.procedure()?) else { return None };
        let found = procedure.loops.get(index)?;
        let is_named =
            |it: &&holds_ir::LocalId| procedure.locals[it.index()].name.as_ref() == Some(name);
        let (variable, ty) = match found.visible.iter().find(is_named) {
            Some(local) => (Base::Local(*local), procedure.locals[local.index()].scalar?),
            None => {
                let symbol = found.visible_globals.iter().find(|it| it.name == *name)?;
                let mut globals = self.placed.source.translation.unit.globals.iter();
                (Base::Global(symbol.clone()), globals.find(|it| it.symbol == *symbol)?.scalar?)
            }
        };
        let mut expressions = procedure.actions().flat_map(Action::expressions);
        let is_exposed = matches!(variable, Base::Global(_))
            || expressions
                .any(|it| matches!(it, Expr::Address { place, .. } if place.base == variable));
        let may_write = |action: &Action| {
            let target = match action {
                Action::Skip | Action::Assume(_) | Action::Check { .. } | Action::Declare(_) => {
                    return false;
                }
                Action::Store { target, .. } => &target.place,
                Action::Zero { target, .. } | Action::Copy { target, .. } => target,
                Action::Call(_) | Action::Unmodelled { .. } => return is_exposed,
            };
            target.base == variable || is_exposed && matches!(target.base, Base::Pointee(_))
        };
        // The edges of the condition: those from the body's start back to the head.
        let mut reached = vec![false; procedure.node_count];
        reached[found.head.index()] = true;
        let mut pending = vec![self.body_start(index)?];
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node.index()], true) {
                for edge in procedure.edges.iter().filter(|edge| edge.to == node) {
                    if may_write(&edge.action) {
                        return None;
                    }
                    pending.push(edge.from);
                }
            }
        }
        Some(ty)
    }

    /// Of the first statement that no macro supplies, which is never too early.
    fn body_start(&self, index: usize) -> Option<NodeId> {
        let (source, found) = (self.source(), self.source().loops.get(index)?);
        let inside = found.header.range().end..found.statement.range().end;
        let is_inside =
            |span: Span| span.file == found.header.file && inside.contains(&span.range().start);
        source.statements.iter().find(|it| is_inside(it.0)).map(|it| it.1)
    }
}
