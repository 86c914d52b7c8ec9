//! `holds stacks`: which call stacks reach a line, and with what values.

use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{anyhow, bail};
use clap::Args;
use holds_workspace::{Columns, Location, NoStacks, StackQuestion, Stacks};
use serde_json::{Value, json};

use super::line::{Line, line};
use super::places::{Places, line_and_column};
use super::program::ProgramFlags;
use super::{Format, print, text};
use crate::wording;

#[derive(Args)]
pub struct StacksCommand {
    /// The line to ask about; a column chooses among its statements
    #[arg(value_name = "FILE:LINE[:COLUMN]", value_parser = line)]
    line: Line,
    /// More C files, folders, or a compile_commands.json, whose calls count too
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Only stacks with these functions among the callers, outermost first
    #[arg(long, value_name = "LIST", value_delimiter = ',')]
    via: Vec<String>,
    /// How to print the answer
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    program: ProgramFlags,
}

impl StacksCommand {
    pub fn run(self) -> anyhow::Result<ExitCode> {
        let (asked, position) = (&self.line, self.line.position);
        let Some((snapshot, file, places)) = asked.analyse(&self.program, &self.paths, false)?
        else {
            return Ok(crate::REFUSED.into());
        };
        let refused = |refusal: NoStacks| anyhow!("{asked}: {}", wording::no_stacks(&refusal));

        let function = snapshot.in_file(&file).functions.pop();
        let function = function.ok_or(NoStacks::NoFunction).map_err(refused)?;
        let lines = function.locate(function.source().name).lines();
        let line = lines.line(position.line);
        if line.start == lines.text().len() {
            bail!("{asked}: the file ends before this line");
        }
        let offset = lines.offset(position, Columns::Characters);
        let question = StackQuestion::new(&snapshot, &file, line, offset).map_err(refused)?;
        let via = Vec::from_iter(self.via.iter().map(|name| name.trim().to_owned()));
        let stacks = match question.inquiry() {
            Some(inquiry) => holds_workspace::survey(inquiry, |it| it.stacks(&question, &via))
                .unwrap_or_else(|message| Err(NoStacks::Crash(message))),
            None => Ok(question.unreached()),
        };
        let stacks = stacks.map_err(refused)?;
        let answer = match self.format {
            Format::Json => format!("{:#}\n", report(&stacks, &places)),
            Format::Text => {
                text::printable(&wording::stacks_text(&stacks, &via, &|it| places.short(it)))
            }
        };
        print(self.format, &answer)?;
        Ok(ExitCode::SUCCESS)
    }
}

fn report(stacks: &Stacks, places: &Places) -> Value {
    let placed = |location: &Location, mut entry: Value| {
        let (line, column) = line_and_column(location);
        entry["file"] = places.name(location.path).into();
        (entry["line"], entry["column"]) = (line.into(), column.into());
        entry
    };
    let found = stacks.found.iter().map(|stack| {
        let calls = stack.calls.iter().map(|frame| {
            let (call, facts) = (&frame.call, wording::facts(&frame.facts));
            placed(&call.location, json!({ "caller": call.caller, "callee": call.callee, "facts": facts }))
        });
        json!({ "calls": Vec::from_iter(calls), "repeats": stack.repeats, "facts": wording::facts(&stack.facts) })
    });
    let answer = json!({
        "version": 1,
        "function": stacks.function,
        "stacks": Vec::from_iter(found),
        "complete": stacks.is_complete,
    });
    placed(&stacks.statement, answer)
}
