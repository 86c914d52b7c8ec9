//! A compiler's arguments as front-end options. They are only read: nothing is run.
//!
//! The flags that are known to change what C code means are either honoured or reported.

use std::collections::BTreeSet;
use std::path::Path;

use holds_syntax::{DataModel, Definition, Options, Target};

use crate::files::{Files, resolve};
use crate::limits::RESPONSE_FILE_DEPTH;

/// Flags that take a value, attached or as the next argument. No name is a prefix of a later one.
const VALUED: [&str; 18] = [
    "-D",
    "-U",
    "-I",
    "-iquote",
    "-isystem",
    "-idirafter",
    "-include-pch",
    "-include",
    "-imacros",
    "-isysroot",
    "--sysroot",
    "--target",
    "-target",
    "-std=",
    "--std=",
    "-MF",
    "-MT",
    "-o",
];

/// Flags that are not modelled, each with what is assumed instead.
const UNMODELLED: [(&str, &str); 16] = [
    ("-fwrapv", "signed arithmetic is still assumed not to overflow"),
    ("-fno-strict-overflow", "signed arithmetic is still assumed not to overflow"),
    ("-fno-strict-aliasing", "the code is still assumed to keep the effective-type rules"),
    ("-fshort-enums", "enums keep their usual size"),
    ("-fshort-wchar", "wchar_t keeps its usual size"),
    ("-fpack-struct", "structs keep their usual layout"),
    ("-mms-bitfields", "structs keep their usual layout"),
    ("-malign-double", "structs keep their usual layout"),
    ("-funsigned-bitfields", "plain int bit-fields stay signed"),
    ("-ffast-math", "floating point is assumed to follow IEEE 754"),
    ("-Ofast", "floating point is assumed to follow IEEE 754"),
    ("-funsafe-math-optimizations", "floating point is assumed to follow IEEE 754"),
    ("-fassociative-math", "floating point is assumed to follow IEEE 754"),
    ("-ffp-contract=fast", "no operations are assumed to be fused"),
    ("-mx32", "types are laid out as on i386"),
    ("-m16", "types are laid out as on i386"),
];

#[derive(Clone, Debug, Default)]
pub struct Flags {
    pub options: Options,
    pub notes: BTreeSet<String>,
}

impl Flags {
    /// Paths in `arguments` are relative to `directory`.
    pub fn parse(arguments: &[String], directory: &Path, files: &Files) -> Self {
        let mut flags = Self::default();
        let mut expanded = Vec::new();
        flags.expand(arguments, directory, files, 0, &mut expanded);
        // These say more than a target's name does, wherever they stand.
        let (mut model, mut unsigned_char) = (None, None);
        let mut arguments = expanded.iter().map(String::as_str);
        while let Some(argument) = arguments.next() {
            match argument {
                "-m32" | "-mx32" | "-m16" => model = Some(DataModel::Ilp32),
                "-m64" => model = Some(DataModel::Lp64),
                "-funsigned-char" | "-fno-signed-char" => unsigned_char = Some(true),
                "-fsigned-char" | "-fno-unsigned-char" => unsigned_char = Some(false),
                "-nostdinc" => flags.options.ignore_host_headers = true,
                "-ansi" => flags.options.standard = Some("c89".into()),
                "-pthread" => flags.set("-D", "_REENTRANT", directory),
                _ if is_compiler(argument) => flags.set_compiler(argument),
                _ => {}
            }
            let name = argument.split('=').next().unwrap_or(argument);
            if let Some((flag, instead)) =
                UNMODELLED.iter().find(|it| [name, argument].contains(&it.0))
            {
                flags.notes.insert(format!("`{flag}` is not modelled: {instead}"));
            } else if let Some(flag) = VALUED.iter().find(|flag| argument.starts_with(**flag)) {
                let attached = Some(&argument[flag.len()..]).filter(|value| !value.is_empty());
                if let Some(value) = attached.or_else(|| arguments.next()) {
                    flags.set(flag, value.strip_prefix('=').unwrap_or(value), directory);
                }
            }
        }
        let target = &mut flags.options.target;
        target.model = model.unwrap_or(target.model);
        target.unsigned_char = unsigned_char.unwrap_or(target.unsigned_char);
        flags
    }

    /// Opens response files, and unwraps what is passed through to the preprocessor.
    fn expand(
        &mut self,
        arguments: &[String],
        directory: &Path,
        files: &Files,
        depth: usize,
        expanded: &mut Vec<String>,
    ) {
        for argument in arguments {
            if let Some(name) = argument.strip_prefix('@') {
                let text = files.text(&resolve(directory, name)).ok();
                match text.and_then(|text| shlex::split(&text.replace('\r', ""))) {
                    Some(inner) if depth < RESPONSE_FILE_DEPTH => {
                        self.expand(&inner, directory, files, depth + 1, expanded);
                    }
                    _ => {
                        self.notes.insert(format!("cannot read the flags in `{argument}`"));
                    }
                }
            } else if let Some(list) = argument.strip_prefix("-Wp,") {
                expanded.extend(list.split(',').map(String::from));
            } else if argument != "-Xclang" && argument != "-Xpreprocessor" {
                expanded.push(argument.clone());
            }
        }
    }

    fn set(&mut self, flag: &str, value: &str, directory: &Path) {
        let options = &mut self.options;
        let path = || resolve(directory, value);
        match flag {
            "-D" => options.definitions.push(Definition::Define(value.into())),
            "-U" => options.definitions.push(Definition::Undefine(value.into())),
            "-I" => options.include_dirs.push(path()),
            "-iquote" => options.quote_dirs.push(path()),
            "-isystem" | "-idirafter" => options.system_dirs.push(path()),
            "-include" | "-imacros" => options.forced_includes.push(path()),
            "-isysroot" | "--sysroot" => {
                options.system_dirs.extend(["usr/include", "include"].map(|it| path().join(it)));
                options.ignore_host_headers = true;
            }
            "-std=" | "--std=" => options.standard = Some(value.into()),
            "--target" | "-target" => self.set_triple(value),
            _ => {}
        }
    }

    /// A cross compiler, such as `arm-none-eabi-gcc`, is named after its target.
    fn set_compiler(&mut self, compiler: &str) {
        let name = compiler.rsplit(['/', '\\']).next().unwrap_or(compiler);
        if let Some((triple, _)) = name.split_once("-gcc").or_else(|| name.split_once("-clang"))
            && (triple.contains('-') || triple == "avr")
        {
            self.set_triple(triple);
        }
    }

    fn set_triple(&mut self, triple: &str) {
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| triple.starts_with(prefix));
        let has = |parts: &[&str]| parts.iter().any(|part| triple.contains(part));
        let has_narrow_abi = has(&["x32", "ilp32", "abin32", "arm64_32"]);
        let wide =
            starts(&["s390x"]) || triple.split('-').next().is_some_and(|it| it.contains("64"));
        let wide = wide && !has_narrow_abi;
        let unsigned_char = starts(&["arm", "thumb", "aarch64", "riscv", "p", "s390", "xtensa"])
            && !has(&["apple", "windows"]);
        let model = if wide { DataModel::Lp64 } else { DataModel::Ilp32 };
        self.options.target = Target { model, unsigned_char };
        if !starts(&["x86_64", "i386", "i486", "i586", "i686"])
            || has(&["windows", "mingw"])
            || has_narrow_abi
        {
            let like = if wide { "x86-64 Linux" } else { "i386 Linux" };
            self.notes.insert(format!(
                "the target `{triple}` is not modelled: types have the sizes and layout of {like}"
            ));
        }
    }
}

fn is_compiler(argument: &str) -> bool {
    let name = argument.trim_end_matches(".exe");
    let name = name.trim_end_matches(|it: char| it.is_ascii_digit() || it == '.' || it == '-');
    !argument.starts_with('-') && (name.ends_with("-gcc") || name.ends_with("-clang"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(command: &str) -> Flags {
        Flags::parse(&shlex::split(command).unwrap(), Path::new("/p/build"), &Files::default())
    }

    #[test]
    fn values_are_attached_or_separate() {
        let flags = parse(
            "cc -DA=1 -D 'B=\"x y\"' -Wp,-UA -I../inc -isystem /s -iquote q -include c.h \
             -std=c99 -o -Dout -m32 -funsigned-char -c a.c",
        );
        let expected = Options {
            target: Target { model: DataModel::Ilp32, unsigned_char: true },
            quote_dirs: vec!["/p/build/q".into()],
            include_dirs: vec!["/p/inc".into()],
            system_dirs: vec!["/s".into()],
            definitions: vec![
                Definition::Define("A=1".into()),
                Definition::Define("B=\"x y\"".into()),
                Definition::Undefine("A".into()),
            ],
            forced_includes: vec!["/p/build/c.h".into()],
            standard: Some("c99".into()),
            ..Options::default()
        };
        assert_eq!(flags.options, expected);
        assert!(flags.notes.is_empty());
    }

    #[test]
    fn flags_that_are_not_modelled_are_reported() {
        let flags = parse("cc -fwrapv -fno-strict-aliasing -fshort-enums -fpack-struct=2 @gone");
        assert_eq!(flags.notes.len(), 5);
        assert_eq!(parse("cc -Ofast -ffp-contract=fast -ffp-contract=off").notes.len(), 2);
    }

    #[test]
    fn a_cross_compiler_names_its_target() {
        let target = |command| parse(command).options.target;
        let arm = Target { model: DataModel::Ilp32, unsigned_char: true };
        assert_eq!(target("ccache /opt/arm-none-eabi-gcc -c a.c"), arm);
        assert_eq!(target("clang -fsigned-char --target=aarch64-linux-gnu"), Target::default());
        assert_eq!(target("x86_64-linux-gnu-gcc-12"), Target::default());
        assert_eq!(target("x86_64-linux-gnux32-gcc").model, DataModel::Ilp32);
        assert_eq!(target("musl-gcc"), Target::default());
    }
}
