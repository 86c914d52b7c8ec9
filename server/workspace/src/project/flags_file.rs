//! `compile_flags.txt`: one argument a line. A line that looks like several is reported.

use std::path::Path;

use super::flags::Flags;
use crate::files::Files;

/// People write these and their value on one line.
const WITH_VALUE: [&str; 6] = ["-I", "-D", "-U", "-isystem", "-iquote", "-include"];

pub fn parse(text: &str, directory: &Path, files: &Files) -> Flags {
    let lines = (1..).zip(text.lines().map(str::trim));
    let lines = Vec::from_iter(lines.filter(|(_, it)| !it.is_empty() && !it.starts_with('#')));
    let arguments = lines.iter().flat_map(|&(_, line)| match line.split_once([' ', '\t']) {
        Some((flag, value)) if WITH_VALUE.contains(&flag) => vec![flag, value.trim_start()],
        _ => vec![line],
    });
    let mut flags = Flags::parse(&Vec::from_iter(arguments.map(String::from)), directory, files);
    for (number, line) in lines.into_iter().filter(|(_, line)| has_second_flag(line)) {
        flags.notes.insert(format!(
            "line {number}: `{line}` is read as one flag; put each flag on a line of its own"
        ));
    }
    flags
}

fn has_second_flag(line: &str) -> bool {
    let mut later = line.split_whitespace().skip(1).filter_map(|word| word.strip_prefix('-'));
    later.any(|name| name.trim_start_matches('-').starts_with(char::is_alphabetic))
}
