//! Whether a server's memory stays flat while it solves one new function after another.

use anyhow::Result;

use crate::client::Client;
use crate::{header, holds, row};

const HEAD: &str = "int sum(int n) {\n    int s = ";
const TAIL: &str =
    ";\n    for (int i = 0; i < n; i++) s += 2;\n    assert(s > 0);\n    return s;\n}\n";
/// Every number from here on has as many digits.
const FIRST: usize = 1_000_000;
const SAMPLES: usize = 5;

#[derive(clap::Args)]
pub struct Edits {
    /// How many edits to make
    #[arg(default_value = "10000")]
    count: usize,
}

impl Edits {
    pub fn run(self) -> Result<()> {
        let folder = tempfile::tempdir()?;
        std::env::set_current_dir(&folder)?;
        let (file, text) = (folder.path().join("sum.c"), format!("{HEAD}{FIRST}{TAIL}"));
        std::fs::write(&file, &text)?;
        let mut server = holds();
        server.arg("lsp").env("HOLDS_CACHE_DIR", folder.path().join("cache"));
        let mut client = Client::open(server, &file, &text)?;
        let column = HEAD.lines().last().map_or(0, str::len);
        header(&["edits", "memory"]);
        for edit in 1..=self.count {
            let number = (FIRST + edit).to_string();
            client.edit((1, column), number.len(), &number)?;
            client.wait("holds/verdicts", |it| it["state"] == "done")?;
            if edit.is_multiple_of(self.count.div_ceil(SAMPLES)) {
                row(&[edit.to_string(), format!("{} MB", client.megabytes())]);
            }
        }
        Ok(())
    }
}
