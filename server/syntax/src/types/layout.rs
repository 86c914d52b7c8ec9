//! Where gcc puts the members of a struct or union under the System V ABI.

use holds_ir::BitField;

use super::{Layout, Length, Member, Shape, Type, Types};
use crate::limits;
use crate::token::Atom;

pub struct MemberDeclaration {
    pub name: Atom,
    pub ty: Type,
    pub width: Option<u8>,
    /// What an attribute or `_Alignas` asks for; 0 for nothing.
    pub alignment: u32,
    pub packed: bool,
}

/// What is said of the record as a whole. An alignment of 0 asks for nothing.
pub struct Packing {
    pub is_union: bool,
    pub packed: bool,
    pub may_alias: bool,
    pub alignment: u32,
    /// `#pragma pack`
    pub most_alignment: u32,
}

impl Types {
    /// Absent where the size of a member is unknown, and where gcc goes by its machine modes: for a
    /// bit-field of a realigned type, and on i386 for a record that is one atomic 64-bit word.
    pub fn lay_out(&self, declared: Vec<MemberDeclaration>, packing: &Packing) -> Option<Layout> {
        let mut layout = Layout {
            members: Vec::with_capacity(declared.len()),
            size: 0,
            alignment: packing.alignment.max(1),
            has_volatile: false,
            has_padding: false,
            may_alias: packing.may_alias,
            depth: 0,
        };
        let pragma = packing.most_alignment != 0;
        let capped = |bytes: u32| if pragma { bytes.min(packing.most_alignment) } else { bytes };
        let round_up = |bits: u64, bytes: u32| bits.next_multiple_of((8 * u64::from(bytes)).max(1));
        let (mut end, mut named_bits) = (0, Vec::new());
        for MemberDeclaration { name, ty, width, alignment: asked, packed } in declared {
            if width.is_some() && ty.alignment != 0 {
                return None;
            }
            let packed = packed || packing.packed;
            let natural = self.alignment(&ty)?;
            let type_bits = match ty.shape {
                Shape::Array(_, Length::Incomplete) => 0,
                _ => 8 * self.size(&ty)?,
            };
            let free = if packing.is_union { 0 } else { end };
            let (start, alignment) = match width.map(u64::from) {
                None => {
                    let alignment = capped(asked.max(if packed { 1 } else { natural }));
                    (round_up(free, alignment), alignment)
                }
                Some(0) => (round_up(free, natural.max(asked)), 1),
                Some(width) => {
                    let start = round_up(free, capped(asked));
                    let unit = 8 * u64::from(natural);
                    let straddles = (start % unit + width).div_ceil(unit) > type_bits / unit;
                    let moves = straddles && !packed && !pragma;
                    let alignment = capped(asked.max(if packed && !pragma { 1 } else { natural }));
                    (
                        if moves { round_up(start, natural) } else { start },
                        if name == Atom::EMPTY { 1 } else { alignment },
                    )
                }
            };
            end = end.max(start + width.map_or(type_bits, u64::from));
            (end / 8 <= limits::OBJECT_BYTES).then_some(())?;
            layout.alignment = layout.alignment.max(alignment);
            let inner = self.layout(ty.innermost());
            layout.has_volatile |= self.has_volatile(&ty);
            layout.has_padding |= self.has_padding(&ty);
            layout.depth = layout.depth.max(ty.depth + inner.map_or(0, |it| it.depth) + 1);
            if width.is_none() || name != Atom::EMPTY {
                named_bits.push(width.map_or(type_bits, u64::from));
                layout.members.push(Member {
                    name,
                    ty,
                    offset: start / 8,
                    bit_field: width.map(|width| BitField { offset: (start % 8) as u8, width }),
                    punned: packing.is_union
                        || packing.may_alias
                        || packed
                        || capped(natural) < natural,
                });
            }
        }
        layout.size = round_up(end, layout.alignment) / 8;
        let bits = named_bits.into_iter();
        let covered = if packing.is_union { bits.min().unwrap_or(0) } else { bits.sum() };
        layout.has_padding |= covered < 8 * layout.size;
        let is_atomic_word = (layout.size, layout.alignment) == (8, 8) && layout.has_volatile;
        (!is_atomic_word || self.word_bits() == 64).then_some(layout)
    }
}
