//! Statements that change something under another name, or out of sight.

use super::Generator;

impl Generator {
    pub fn aliasing_statement(&mut self) {
        let (Some(pointer), Some(other)) = (self.pointer(), self.pointer()) else {
            return self.assignment();
        };
        let (records, movable) = (self.scope.records.clone(), self.scope.movable.clone());
        let (seed, value) = (self.seed, self.atom());
        let statement = match self.random.u32(..16) {
            0..3 if !movable.is_empty() => {
                let (name, targets) = self.pick(&movable);
                format!("{name} = {};", self.pick(&targets))
            }
            3 if !movable.is_empty() => {
                let ((name, targets), handle) = (self.pick(&movable), self.fresh("handle"));
                self.line(format!("int **{handle} = &{name};"));
                self.scope.add_integer(&format!("(**{handle})"));
                format!("*{handle} = {};", self.pick(&targets))
            }
            4..6 if !records.is_empty() => {
                format!("*{} = *{};", self.pick(&records), self.pick(&records))
            }
            6 => format!("((unsigned char *){pointer})[{}] = {value};", self.random.u32(..2)),
            7 => format!("*(unsigned *){pointer} += {value};"),
            8 => format!("__builtin_memmove({pointer}, {other}, sizeof(int));"),
            9 => format!("__builtin_memset({pointer}, {}, sizeof(int));", self.random.u32(..2)),
            10 => format!("*(int *)(unsigned long){pointer} = {value};"),
            11 => format!("change_{seed}({pointer});"),
            12 => return self.escape(&pointer),
            13 => {
                let (name, condition) = (self.fresh("p"), self.comparison());
                self.scope.add_pointer(&name);
                format!("int *{name} = either_{seed}({condition}, {pointer}, {other});")
            }
            _ => format!("*({} ? {pointer} : {other}) = {value};", self.comparison()),
        };
        self.line(statement);
        self.probe();
    }

    /// Lends a pointer to another file, which writes through it during a later call.
    fn escape(&mut self, pointer: &str) {
        let (seed, value) = (self.seed, self.constant());
        let lend =
            self.pick(&[format!("lend_{seed}({pointer});"), format!("lent_{seed} = {pointer};")]);
        self.line(lend);
        self.line(format!("*{pointer} = {value};"));
        self.line(format!("change_{seed}(0);"));
        self.line(format!("lent_{seed} = 0;"));
        self.probe_of(&format!("*{pointer}"));
    }

    pub fn heap_declaration(&mut self) {
        let (name, value) = (self.fresh("p"), self.atom());
        self.line(format!("int *{name} = __builtin_malloc(sizeof(int));"));
        self.line(format!("if (!{name}) __builtin_abort();"));
        self.line(format!("*{name} = {value};"));
        self.scope.add_pointer(&name);
    }

    /// A block in which an `int` local's name means another variable.
    pub fn shadowing_block(&mut self) {
        let locals = self.scope.pointers.iter().filter_map(|pointer| pointer.strip_prefix('&'));
        let plain = locals.filter(|name| name.chars().all(char::is_alphanumeric));
        let Some(name) = self.recent(plain.map(str::to_owned).collect()) else {
            return self.assignment();
        };
        // An outer pointer must not be aimed at the inner variable, which it would outlive.
        let (movable, value) = (std::mem::take(&mut self.scope.movable), self.constant());
        self.line("{");
        self.line(format!("int {name} = {value};"));
        self.block(2);
        self.line("}");
        self.scope.movable = movable;
    }

    /// What the statements above call. The driver defines those that have no body here.
    pub fn aliasing_declarations(&self, text: &str) -> String {
        let seed = self.seed;
        let declarations = [
            ("lent_", format!("extern int *lent_{seed};\n")),
            ("tick(", "void (tick)(int);\n".to_owned()),
            ("lend_", format!("void lend_{seed}(int *);\n")),
            ("change_", format!("void change_{seed}(int *);\n")),
            (
                "either_",
                format!(
                    "static int *either_{seed}(int c, int *p, int *q) {{\n    return c ? p : q;\n}}\n"
                ),
            ),
        ];
        declarations.into_iter().filter(|(name, _)| text.contains(name)).map(|it| it.1).collect()
    }

    pub fn functions_out_of_sight(&mut self) {
        let seed = self.seed;
        self.line(format!("int *lent_{seed};"));
        self.line(format!("void lend_{seed}(int *p) {{ lent_{seed} = p; }}"));
        self.line(format!("void change_{seed}(int *p) {{"));
        self.line("if (p) *p ^= 5;");
        self.line(format!("if (lent_{seed}) *lent_{seed} ^= 3;"));
        for place in self.exported.writable.clone() {
            self.line(format!("{place} ^= 1;"));
        }
        self.line("}");
    }
}
