//! The protocol's framing. No message, however malformed, stops the ones after it being read.

use std::io::{self, BufRead, Read, Write};

use serde::Serialize;

const LENGTH_HEADER: &str = "content-length:";

/// The next message's body, or `None` at the end of the input.
///
/// Invalid UTF-8 and lone surrogates become U+FFFD, which is as long in UTF-16 as they were.
pub fn read(input: &mut impl BufRead) -> Option<String> {
    let mut length = None;
    let length = loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        // After a wrong length, the rest of the last body stands before the header.
        match (line.rsplit_once(LENGTH_HEADER), length) {
            (Some((_, value)), _) => length = value.trim().parse::<u64>().ok(),
            (None, Some(length)) if line.trim().is_empty() => break length,
            (None, _) => {}
        }
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body).ok()?;
    Some(without_lone_surrogates(String::from_utf8_lossy(&body).into_owned()))
}

pub fn write(output: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    let body = serde_json::to_string(message)?;
    output.write_all(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
    output.flush()
}

fn without_lone_surrogates(mut json: String) -> String {
    let unit = |json: &str, at: usize| {
        u16::from_str_radix(json.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok()
    };
    let mut at = 0;
    while at < json.len() {
        at += match (json.as_bytes()[at], unit(&json, at)) {
            (_, Some(0xD800..0xDC00)) if matches!(unit(&json, at + 6), Some(0xDC00..0xE000)) => 12,
            (_, Some(0xD800..0xE000)) => {
                json.replace_range(at..at + 6, "\\uFFFD");
                6
            }
            (b'\\', _) => 2,
            _ => 1,
        };
    }
    json
}

#[test]
fn only_lone_surrogates_are_replaced() {
    let mended = without_lone_surrogates(r"é \ud83d\ude00 \\ud800 \ud800 \ude00".into());
    assert_eq!(mended, r"é \ud83d\ude00 \\ud800 \uFFFD \uFFFD");
}
