//! The objects, globals and arguments of a failing run, as C.
//!
//! The IR has no record types, so a member is set by its offset, and named in a comment.

use std::collections::BTreeSet;

use holds_engines::{Choice, Chosen, Role};
use holds_ir::{FloatType, IntType, Scalar, Symbol};
use holds_workspace::Failure;

use super::{in_comment, stubs};

pub fn type_name(ty: Scalar) -> String {
    let Scalar::Int(int) = ty else {
        return match ty {
            Scalar::Float(FloatType::Single) => "float",
            Scalar::Float(FloatType::Double) => "double",
            Scalar::Float(_) => "long double",
            _ => "void *",
        }
        .into();
    };
    let name = match int.bits {
        _ if int == IntType::BOOL => return "_Bool".into(),
        8 if int.signed => "signed char",
        8 => "char",
        16 => "short",
        32 => "int",
        64 => "long long",
        _ => "__int128",
    };
    [if int.signed { "" } else { "unsigned " }, name].concat()
}

pub fn literal(value: &Chosen) -> String {
    match *value {
        Chosen::Int(value) if value.unsigned_abs() <= i64::MAX as u128 => value.to_string(),
        Chosen::Int(value @ ..0) if value == i64::MIN.into() => format!("({} - 1)", value + 1),
        Chosen::Int(value) if u64::try_from(value).is_ok() => format!("{value}u"),
        Chosen::Int(value) => {
            format!("((unsigned __int128){}u << 64 | {}u)", (value >> 64) as u64, value as u64)
        }
        Chosen::Float(bits) => match f64::from_bits(bits) {
            real if real.is_nan() => "__builtin_nan(\"\")".into(),
            real if real.is_infinite() => {
                format!("{}__builtin_inf()", if real < 0.0 { "-" } else { "" })
            }
            real => format!("{real:?}"),
        },
        Chosen::Null => "0".into(),
        Chosen::Object { index, offset: 0 } => format!("holds_object{index}"),
        Chosen::Object { index, offset } => format!("(holds_object{index} + {offset})"),
        Chosen::Global(ref symbol) => format!("(void *)&{}", symbol.name),
    }
}

/// Of the objects, and of the globals that only other files declare.
pub fn declarations(failure: &Failure) -> String {
    let objects =
        (0..failure.run.objects.len()).map(|index| format!("static char *holds_object{index};\n"));
    let globals = failure.run.choices.iter().flat_map(|choice| {
        let set = if let Role::Global { symbol, .. } = &choice.role { Some(symbol) } else { None };
        set.into_iter().chain(if let Chosen::Global(symbol) = &choice.value {
            Some(symbol)
        } else {
            None
        })
    });
    let is_foreign =
        |it: &&Symbol| failure.translation().unit.globals.iter().all(|own| own.symbol != **it);
    let foreign = BTreeSet::from_iter(globals.filter(is_foreign));
    let text: String =
        objects.chain(foreign.iter().map(|it| format!("extern char {}[];\n", it.name))).collect();
    if text.is_empty() { text } else { text + "\n" }
}

fn store(base: &str, offset: u64, choice: &Choice) -> String {
    let (ty, value) = (type_name(choice.ty), literal(&choice.value));
    let pointer = format!("{ty}{}*", if ty.ends_with('*') { "" } else { " " });
    format!("*({pointer})({base} + {offset}) = {value}; /* {} */", in_comment(&choice.name))
}

/// The body of `main`.
pub fn calls(failure: &Failure, entry: &str) -> String {
    let run = failure.run;
    let allocate =
        if stubs::fails_allocation(failure) { "__real_calloc" } else { "__builtin_calloc" };
    let objects = run.objects.iter().enumerate();
    let mut lines = Vec::from_iter(
        objects.map(|(index, size)| format!("holds_object{index} = {allocate}(1, {size});")),
    );
    lines.extend(run.choices.iter().filter_map(|choice| match &choice.role {
        Role::Pointee { object, offset } => {
            Some(store(&format!("holds_object{object}"), *offset, choice))
        }
        Role::Global { symbol, offset } => {
            Some(store(&format!("(char *)&{}", symbol.name), *offset, choice))
        }
        _ => None,
    }));
    for number in 0..run.calls {
        match &call(failure, entry, number)[..] {
            [only] => lines.push(only.clone()),
            block => {
                let inner = block.iter().map(|line| format!("    {line}"));
                lines.extend(["{".into()].into_iter().chain(inner).chain(["}".into()]));
            }
        }
    }
    lines.iter().map(|line| format!("    {line}\n")).collect()
}

fn call(failure: &Failure, entry: &str, number: usize) -> Vec<String> {
    let (mut declared, mut stores, mut arguments) = (Vec::new(), Vec::new(), Vec::new());
    for (position, parameter) in failure.procedure().parameters().iter().enumerate() {
        let parts =
            Vec::from_iter(failure.run.choices.iter().filter_map(|choice| match choice.role {
                Role::Parameter { call, index, offset } if (call, index) == (number, position) => {
                    Some((offset, choice))
                }
                _ => None,
            }));
        let name = parameter
            .name
            .as_deref()
            .map_or_else(|| format!("holds_argument{position}"), String::from);
        // The casts serve a function without a prototype.
        let typed = |ty, value| {
            if ty == Scalar::INT { value } else { format!("({}){value}", type_name(ty)) }
        };
        arguments.push(match (parameter.scalar, &parts[..]) {
            (Some(ty), []) => typed(ty, "0".into()),
            (Some(ty), [(0, whole)]) if whole.ty == ty => typed(ty, literal(&whole.value)),
            (scalar, _) => {
                declared.push(match scalar {
                    Some(ty) => format!("{} {name} = 0;", type_name(ty)),
                    None => format!(
                        "{} = {{0}};",
                        declaration(&failure.entry.source().signature, position, &name)
                    ),
                });
                stores.extend(
                    parts
                        .iter()
                        .map(|(offset, it)| store(&format!("(char *)&{name}"), *offset, it)),
                );
                name
            }
        });
    }
    [declared, stores, vec![format!("({entry})({});", arguments.join(", "))]].concat()
}

/// A parameter's own declaration, out of its function's signature.
fn declaration<'a>(signature: &'a str, position: usize, name: &'a str) -> &'a str {
    let (mut depth, mut lists) = (0, vec![Vec::new()]);
    let mut start = 0;
    for (at, character) in signature.char_indices() {
        if (character, depth) == (',', 1) || (character, depth) == (')', 1) {
            lists.last_mut().expect("there is one").push(signature[start..at].trim());
            lists.extend((character == ')').then(Vec::new));
        }
        if (character, depth) == ('(', 0) || (character, depth) == (',', 1) {
            start = at + 1;
        }
        depth += i32::from(character == '(') - i32::from(character == ')');
    }
    // Without a prototype, the declarations follow the list of names.
    let after = signature.rsplit(')').next().unwrap_or_default().split(';').map(str::trim);
    let mut candidates = lists.iter().filter_map(|list| list.get(position).copied()).chain(after);
    candidates.find(|it| it.len() > name.len() && it.ends_with(name)).unwrap_or(name)
}

#[test]
fn a_parameter_is_found_in_its_signature() {
    let signature = "__attribute__((cold)) int f(void (*g)(int, int), const struct s x)";
    assert_eq!(declaration(signature, 1, "x"), "const struct s x");
    assert_eq!(declaration("int f(n, x) int n; struct s x;", 1, "x"), "struct s x");
}
