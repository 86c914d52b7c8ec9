//! Statements that use the heap, or the user's own resource.

use super::Generator;

/// For the interpreter. The compiled program has the runtime's, which counts.
pub const TICK: &str = "#ifndef HAS_TICK\n#define HAS_TICK\nvoid tick(int amount) {}\n#endif";

impl Generator {
    pub fn resource_statement(&mut self) {
        let amount = if self.chance(60) { self.random.i32(-3..9).to_string() } else { self.atom() };
        if self.chance(55) {
            return self.line(format!("tick({amount});"));
        }
        let name = self.fresh("block");
        self.line(format!("void *{name} = __builtin_malloc((unsigned char)({amount}));"));
        if self.chance(70) {
            self.block(1);
            self.line(format!("__builtin_free({name});"));
        }
    }
}
