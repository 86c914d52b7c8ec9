//! Types as a cast writes them.

use super::{Floating, Integer, Length, Rank, Shape, Type, Types};
use crate::token::Interner;

impl Types {
    pub fn spell(&self, ty: &Type, atoms: &Interner) -> String {
        let mut declarator = String::new();
        let mut ty = ty;
        let base = loop {
            if let Some(name) = ty.typedef {
                break atoms[name].to_string();
            }
            if declarator.starts_with('*') && (ty.is_array() || ty.signature().is_some()) {
                declarator = format!("({declarator})");
            }
            ty = match &ty.shape {
                Shape::Pointer(pointee) => {
                    declarator.insert(0, '*');
                    pointee
                }
                Shape::Array(element, length) => {
                    declarator += &match length {
                        Length::Fixed(length) => format!("[{length}]"),
                        Length::Variable(_) | Length::Incomplete => "[]".into(),
                    };
                    element
                }
                Shape::Function(signature) => {
                    let parameters = signature.parameters.iter().flatten();
                    let mut list: Vec<_> = parameters.map(|it| self.spell(it, atoms)).collect();
                    if signature.variadic {
                        list.push("...".into());
                    } else if list.is_empty() && signature.parameters.is_some() {
                        list.push("void".into());
                    }
                    declarator += &format!("({})", list.join(", "));
                    &signature.result
                }
                Shape::Record(id) => {
                    let record = self.record(*id);
                    let keyword = if record.is_union { "union" } else { "struct" };
                    break format!("{keyword} {}", record.tag.map_or("{...}", |tag| &atoms[tag]));
                }
                Shape::Int(integer) => break integer_name(*integer),
                Shape::Float(Floating::Float) => break "float".into(),
                Shape::Float(Floating::Double) => break "double".into(),
                Shape::Float(Floating::LongDouble) => break "long double".into(),
                Shape::Float(Floating::Float32) => break "_Float32".into(),
                Shape::Float(Floating::Float32x) => break "_Float32x".into(),
                Shape::Float(Floating::Float64) => break "_Float64".into(),
                Shape::Float(Floating::Float64x) => break "_Float64x".into(),
                Shape::Float(Floating::Quad) => break "_Float128".into(),
                Shape::Void | Shape::Opaque(_) => break "void".into(),
            };
        };
        let qualifier = if ty.qualifiers & Type::CONST != 0 { "const " } else { "" };
        format!("{qualifier}{base} {declarator}").trim_end().into()
    }
}

fn integer_name(integer: Integer) -> String {
    let name = match integer.rank {
        Rank::Bool => return "_Bool".into(),
        Rank::PlainChar => return "char".into(),
        Rank::Char if integer.signed => "signed char",
        Rank::Char => "char",
        Rank::Short => "short",
        Rank::Int => "int",
        Rank::Long => "long",
        Rank::LongLong => "long long",
        Rank::Int128 => "__int128",
    };
    [if integer.signed { "" } else { "unsigned " }, name].concat()
}
