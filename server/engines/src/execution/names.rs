//! Places and values as C writes them.

use holds_ir::interpreter::{Question, Value};
use holds_ir::{
    Access, Action, Base, BinaryOp, Callee, Expr, FloatType, NodeId, Place, Procedure, Scalar, Step,
};

/// Absent for what has no short name in the source.
pub fn expression(expr: &Expr, procedure: &Procedure) -> Option<String> {
    match expr {
        Expr::Int { value, .. } => Some(value.to_string()),
        Expr::Load(access) => place(&access.place, procedure),
        // A conversion that narrows would have to be written.
        Expr::Convert { to, operand } if to.size() >= operand.ty().size() => {
            expression(operand, procedure)
        }
        Expr::Binary { op, left, right, .. } => {
            let operand = |it| {
                let text = expression(it, procedure)?;
                Some(if text.contains(' ') { format!("({text})") } else { text })
            };
            let sign = match op {
                BinaryOp::Add => "+",
                BinaryOp::Subtract => "-",
                BinaryOp::Multiply => "*",
                BinaryOp::Divide => "/",
                BinaryOp::Remainder => "%",
                BinaryOp::BitAnd => "&",
                BinaryOp::BitOr => "|",
                BinaryOp::BitXor => "^",
                BinaryOp::ShiftLeft => "<<",
                BinaryOp::ShiftRight => ">>",
            };
            Some(format!("{} {sign} {}", operand(left)?, operand(right)?))
        }
        _ => None,
    }
}

pub fn place(place: &Place, procedure: &Procedure) -> Option<String> {
    let mut text = match &place.base {
        Base::Local(local) => match &procedure.locals[local.index()].name {
            Some(name) => name.to_string(),
            None => procedure.calls().find_map(|call| match &call.callee {
                Callee::Direct(callee) if call.result == Some(*local) => {
                    let arguments = if call.arguments.is_empty() { "" } else { "…" };
                    Some(format!("{}({arguments})", callee.name))
                }
                _ => None,
            })?,
        },
        Base::Global(symbol) => symbol.name.to_string(),
        Base::Pointee(Expr::Offset { pointer, index, stride: 1.. }) => {
            format!("{}[{}]", postfix(&start(pointer, procedure)?), expression(index, procedure)?)
        }
        Base::Pointee(pointer) => format!("*{}", start(pointer, procedure)?),
    };
    for step in &place.path {
        text = match step {
            Step::Field(field) => member(text, &field.name),
            Step::Index { index, .. } => {
                format!("{}[{}]", postfix(&text), expression(index, procedure)?)
            }
        };
    }
    Some(text)
}

fn start(pointer: &Expr, procedure: &Procedure) -> Option<String> {
    let Expr::Load(access) = pointer else { return None };
    place(&access.place, procedure)
}

fn postfix(operand: &str) -> String {
    if operand.starts_with(['*', '&']) { format!("({operand})") } else { operand.into() }
}

fn member(record: String, name: &str) -> String {
    match record.strip_prefix('*') {
        _ if name.is_empty() => record,
        Some(pointer) => format!("{}->{name}", postfix(pointer)),
        None => format!("{record}.{name}"),
    }
}

/// What lies `offset` bytes after where `pointer` points, as `procedure` reads it.
pub fn pointee(pointer: &str, stride: u64, offset: u64, question: &Question) -> String {
    let &Question { ty, access, procedure, .. } = question;
    let has_path = access.is_some_and(|it| !it.place.path.is_empty());
    let is_indexed =
        access.is_some_and(|it| matches!(it.place.base, Base::Pointee(Expr::Offset { .. })));
    let size = if stride == 0 { u64::MAX } else { stride };
    let element = match offset / size {
        0 if has_path || !(is_indexed || size == 1) => format!("*{pointer}"),
        index => format!("{}[{index}]", postfix(pointer)),
    };
    // A member that is read through a pointer into the object goes by that pointer's name.
    let as_written = || place(&access?.place, procedure).filter(|it| has_path && !it.contains('['));
    let named = inside(element, size, offset % size, ty, access).or_else(as_written);
    named.unwrap_or_else(|| bytes(pointer, offset, ty))
}

/// What lies `offset` bytes into a variable of that size.
pub fn variable(name: &str, size: u64, offset: u64, ty: Scalar, access: Option<&Access>) -> String {
    let named = inside(name.into(), size, offset, ty, access);
    named.unwrap_or_else(|| bytes(&format!("&{name}"), offset, ty))
}

fn inside(
    mut text: String,
    size: u64,
    mut offset: u64,
    ty: Scalar,
    access: Option<&Access>,
) -> Option<String> {
    let path = access.map_or(&[][..], |it| &it.place.path);
    for step in path {
        text = match step {
            Step::Field(field) => {
                offset = offset.checked_sub(field.offset)?;
                member(text, &field.name)
            }
            Step::Index { stride, .. } => {
                let index = offset.checked_div(*stride)?;
                offset %= stride;
                format!("{}[{index}]", postfix(&text))
            }
        };
    }
    (offset == 0 && (!path.is_empty() || size == ty.size())).then_some(text)
}

fn bytes(pointer: &str, offset: u64, ty: Scalar) -> String {
    let name = match ty {
        Scalar::Int(int) => format!("{}int{}_t", if int.signed { "" } else { "u" }, ty.size() * 8),
        Scalar::Float(FloatType::Single) => "float".into(),
        Scalar::Float(_) => "double".into(),
        Scalar::Pointer(_) => "void *".into(),
    };
    let cast = if ty.is_pointer() { format!("({name}*)") } else { format!("({name} *)") };
    match offset % ty.size() {
        0 => format!("({cast}{pointer})[{}]", offset / ty.size()),
        _ => format!("*{cast}((char *){pointer} + {offset})"),
    }
}

/// An input goes by the name of the variable that it is stored in.
pub fn input(procedure: &Procedure, node: NodeId) -> String {
    let store = |node| {
        procedure.edges.iter().find_map(|edge| match &edge.action {
            Action::Store { target, value } if edge.from == node => {
                Some((target, unconverted(value), edge.to))
            }
            _ => None,
        })
    };
    let name = || {
        let (first, Expr::Input(_), next) = store(node)? else { return None };
        // It may pass through a temporary.
        place(&first.place, procedure).or_else(|| match store(next)? {
            (second, Expr::Load(source), _) if source.place == first.place => {
                place(&second.place, procedure)
            }
            _ => None,
        })
    };
    name().unwrap_or_else(|| "nondet()".into())
}

fn unconverted(expr: &Expr) -> &Expr {
    if let Expr::Convert { operand, .. } = expr { unconverted(operand) } else { expr }
}

pub fn value(value: Value, ty: Scalar) -> String {
    match (value, ty) {
        (Value::Int(value), Scalar::Int(int)) if !int.signed => (value as u128).to_string(),
        (Value::Int(value), _) => value.to_string(),
        (Value::Float(value), _) if value.is_nan() => "NAN".into(),
        (Value::Float(value), _) if value.is_infinite() => {
            if value < 0.0 { "-INFINITY" } else { "INFINITY" }.into()
        }
        (Value::Float(value), Scalar::Float(FloatType::Single)) => format!("{:?}", value as f32),
        (Value::Float(value), _) => format!("{value:?}"),
        (Value::Pointer(0), _) => "NULL".into(),
        (Value::Pointer(_), _) => "non-null".into(),
    }
}
