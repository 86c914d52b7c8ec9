//! What the code at some point may use, as C expressions.

/// Of every array. A power of two, so that a mask makes any index safe.
pub const ARRAY_LENGTH: usize = 8;

#[derive(Clone, Default)]
pub struct Scope {
    /// Integers.
    pub readable: Vec<String>,
    /// Integers that are neither constant nor a loop's own counter.
    pub writable: Vec<String>,
    /// Pointers to one `int` that outlives the scope.
    pub pointers: Vec<String>,
    /// Pointer variables, which may be pointed at anything in `pointers` of their own scope.
    pub movable: Vec<(String, Vec<String>)>,
    /// Arrays of `int`, or pointers to the start of one.
    pub arrays: Vec<String>,
    /// Pointers to records.
    pub records: Vec<String>,
}

impl Scope {
    pub fn add_integer(&mut self, place: &str) {
        self.readable.push(place.to_owned());
        self.writable.push(place.to_owned());
    }

    pub fn add_scalar(&mut self, name: &str, ty: &str) {
        self.add_integer(name);
        if ty == "int" {
            self.pointers.push(format!("&{name}"));
        }
    }

    pub fn add_pointer(&mut self, name: &str) {
        self.add_integer(&format!("(*{name})"));
        self.pointers.push(name.to_owned());
    }

    pub fn add_record(&mut self, name: &str, is_pointer: bool) {
        let (arrow, address) = if is_pointer { ("->", "") } else { (".", "&") };
        self.add_scalar(&format!("{name}{arrow}x"), "int");
        self.add_scalar(&format!("{name}{arrow}y"), "int");
        self.add_integer(&format!("{name}{arrow}z"));
        self.add_integer(&format!("{name}{arrow}bits"));
        self.records.push(format!("{address}{name}"));
    }

    pub fn extend(&mut self, other: &Self) {
        self.readable.extend_from_slice(&other.readable);
        self.writable.extend_from_slice(&other.writable);
        self.pointers.extend_from_slice(&other.pointers);
        self.arrays.extend_from_slice(&other.arrays);
        self.records.extend_from_slice(&other.records);
    }
}
