//! Makes what a check needs an opening assert, and includes the headers that an assert takes.

use holds_workspace::{Function, Need};

use super::{Change, Edit, Text, assertion};

fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|it: char| !it.is_alphanumeric() && it != '_')
}

impl Text {
    pub fn opening_assert(&self, need: &Need, statement: &str) -> Option<Edit> {
        let (function, source) = (&need.function, need.function.source());
        if !function.can_require()
            || function.unit_files()[source.body.file.index()].system
            || !function.can_name_all(need.fact)
        {
            return None;
        }
        // An earlier assert may be what makes this one safe to evaluate.
        let after = function.last_opening_assert().filter(|it| it.file == source.body.file);
        let after = after.filter(|_| !words(statement).any(|word| function.declares(word)));
        let (body, after) = (source.body.range(), after.map(|it| it.range()));
        let assert = assertion::statement(&self.lines, &self.comments, body, after, statement)?;
        let changes = self.headers_for(function, statement).into_iter().chain([assert.into()]);
        Some(Edit { changes: changes.collect(), replaces_own: false })
    }

    /// Includes those that asserts in the function take, and that the file lacks.
    pub(super) fn headers_for(&self, function: &Function, asserts: &str) -> Option<Change> {
        let (files, start) = (function.unit_files(), function.source().definition.range().start);
        let has = |header: &str| match assertion::inclusion(&self.lines, &self.comments, header) {
            Some(offset) => offset < start,
            None => files.iter().any(|file| file.path.ends_with(header)),
        };
        let defines = |forms: &[&str]| {
            files.iter().any(|file| !file.system && forms.iter().any(|it| file.text.contains(it)))
        };
        let mut headers = Vec::new();
        if !has("assert.h") && !defines(&["define assert(", "void assert("]) {
            headers.push("assert.h");
        }
        let has_null = || ["stddef.h", "stdlib.h", "stdio.h", "string.h"].into_iter().any(has);
        if words(asserts).any(|it| it == "NULL") && !has_null() && !defines(&["define NULL"]) {
            headers.push("stddef.h");
        }
        (!headers.is_empty())
            .then(|| assertion::includes(&self.lines, &self.comments, start, &headers).into())
    }
}
