//! What the commands of `workspace/executeCommand` share: their argument, and their errors.

use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::{Position, Url};

/// The protocol's code for a valid request that could not be answered.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

pub const NOT_OPEN: &str = "the file is not open, or is still being read";

/// The argument of a command that needs only a place.
#[derive(Deserialize)]
pub struct Argument {
    pub uri: Url,
    pub position: Position,
}

/// A command's one argument. The error names the `fields` that it takes.
pub fn argument<T: DeserializeOwned>(
    command: &str,
    fields: &str,
    arguments: Vec<Value>,
) -> Result<T> {
    serde_json::from_value(arguments.into_iter().next().unwrap_or_default())
        .map_err(|cause| Error::invalid_params(format!("{command} takes {{ {fields} }}: {cause}")))
}

pub fn failed(message: impl Into<String>) -> Error {
    Error { code: REQUEST_FAILED, message: message.into().into(), data: None }
}
