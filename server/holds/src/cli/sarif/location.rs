//! Files as URIs, and ranges as regions.

use std::path::Path;

use holds_workspace::{Columns, Location};
use serde_json::{Value, json};

/// What consumers take for the root of the checkout.
const ROOT: &str = "%SRCROOT%";

pub struct Locations<'a> {
    /// A file under it is named relative to it, however the user named the file.
    pub root: &'a Path,
}

impl Locations<'_> {
    pub fn bases(&self) -> Value {
        json!({ ROOT: { "uri": format!("file://{}/", encoded(self.root).trim_end_matches('/')) } })
    }

    pub fn uri(&self, path: &Path) -> String {
        match path.strip_prefix(self.root) {
            Ok(relative) => encoded(relative),
            Err(_) if path.is_absolute() => format!("file://{}", encoded(path)),
            Err(_) => encoded(path),
        }
    }

    pub fn file(&self, path: &Path) -> Value {
        let mut artifact = json!({ "uri": self.uri(path) });
        if path.starts_with(self.root) {
            artifact["uriBaseId"] = ROOT.into();
        }
        json!({ "physicalLocation": { "artifactLocation": artifact } })
    }

    pub fn range(&self, location: &Location) -> Value {
        let lines = location.lines();
        let [start, end] = [location.range.start, location.range.end]
            .map(|offset| lines.position(offset, Columns::Characters));
        let mut value = self.file(location.path);
        value["physicalLocation"]["region"] = json!({
            "startLine": start.line + 1, "startColumn": start.column + 1,
            "endLine": end.line + 1, "endColumn": end.column + 1,
        });
        value
    }

    pub fn in_function(&self, location: &Location, function: &str) -> Value {
        let mut value = self.range(location);
        value["logicalLocations"] = json!([{ "name": function, "kind": "function" }]);
        value
    }
}

fn encoded(path: &Path) -> String {
    let encode = |&byte: &u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    path.as_os_str().as_encoded_bytes().iter().map(encode).collect()
}
