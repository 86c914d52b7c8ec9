//! What a check is known by from one run to the next. It has no position and no layout in it, so
//! moving or reformatting code leaves it the same.

use holds_workspace::{Check, Demand, check_name};

/// Checks of one function that read the same have the same signature.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Signature {
    pub function: String,
    pub kind: String,
    pub callee: Option<String>,
    /// Without white space, except in literals.
    pub text: String,
}

impl Signature {
    pub fn new(function: &str, kind: &str, callee: Option<&str>, text: &str) -> Self {
        let (function, kind, callee) = (function.into(), kind.into(), callee.map(String::from));
        Self { function, kind, callee, text: without_layout(text) }
    }

    pub fn of(check: &Check) -> Self {
        let (kind, callee) = kind(check);
        Self::new(check.function, kind, callee, check.text)
    }
}

/// The kind's name in every report, and for a call the function whose precondition it is.
pub fn kind<'a>(check: &Check<'a>) -> (&'static str, Option<&'a str>) {
    match check.demand {
        Demand::Own(kind) => (check_name(kind), None),
        Demand::Budget { .. } => ("budget", None),
        Demand::Call { callee, .. } => ("call", Some(callee)),
    }
}

fn without_layout(text: &str) -> String {
    let (mut quote, mut is_escaped) = (None, false);
    let mut is_kept = |character: char| {
        match quote {
            None if matches!(character, '"' | '\'') => quote = Some(character),
            None => return !character.is_whitespace(),
            Some(_) if is_escaped => is_escaped = false,
            Some(open) if character == open => quote = None,
            Some(_) => is_escaped = character == '\\',
        }
        true
    };
    text.chars().filter(|&it| is_kept(it)).collect()
}

#[test]
fn only_literals_keep_their_spaces() {
    assert_eq!(
        without_layout(r#"c == ' ' && f( "a \" b" , '\\' ) "#),
        r#"c==' '&&f("a \" b",'\\')"#
    );
}
