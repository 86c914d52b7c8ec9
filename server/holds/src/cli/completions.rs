//! `holds completions`: a shell's completion script, made from the command's own definition.

use std::process::ExitCode;

use clap::{Args, Command};
use clap_complete::Shell;

use super::{Format, print};

#[derive(Args)]
pub struct CompletionsCommand {
    shell: Shell,
}

impl CompletionsCommand {
    pub fn run(self, whole: &Command) -> anyhow::Result<ExitCode> {
        // The generators would offer hidden subcommands too.
        let mut offered = Command::new("holds")
            .version(env!("CARGO_PKG_VERSION"))
            .subcommands(whole.get_subcommands().filter(|it| !it.is_hide_set()).cloned());
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut offered, "holds", &mut script);
        print(Format::Text, &String::from_utf8(script)?)?;
        Ok(ExitCode::SUCCESS)
    }
}
