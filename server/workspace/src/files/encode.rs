//! Changes to a file's text as changes to its bytes, which keep its encoding, its byte-order mark
//! and its line endings.

use std::ops::Range;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

use super::decode::{decode, encoding_of};

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum RewriteError {
    #[error("it has changed since it was read")]
    Changed,
    #[error("its text cannot be written as {0} without loss")]
    Lossy(&'static str),
}

/// `changes` are to `text`, which `bytes` must decode to. They are in order, and apart.
pub fn rewritten<'a>(
    bytes: &[u8],
    text: &str,
    changes: impl IntoIterator<Item = (Range<usize>, &'a str)>,
) -> Result<Vec<u8>, RewriteError> {
    if decode(bytes).as_deref() != Some(text) {
        return Err(RewriteError::Changed);
    }
    let (encoding, mark) = encoding_of(bytes);
    let lossy = || RewriteError::Lossy(encoding.name());
    // It has the offsets of `text`, with the lone carriage returns and the padding still in it.
    let old = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    if encode(encoding, &old).as_deref() != Some(&bytes[mark..]) {
        return Err(lossy());
    }
    let (mut new, mut end) = (String::new(), 0);
    for (range, replacement) in changes {
        let next = text[range.start..].find('\n').map(|it| range.start + it);
        let is_lone = next.or(text.rfind('\n')).is_some_and(|at| old.as_bytes()[at] == b'\r');
        new += &old[end..range.start];
        new += &if is_lone { replacement.replace('\n', "\r") } else { replacement.into() };
        end = range.end;
    }
    new += &old[end..];
    Ok([&bytes[..mark], &encode(encoding, &new).ok_or_else(lossy)?].concat())
}

fn encode(encoding: &'static Encoding, text: &str) -> Option<Vec<u8>> {
    // encoding_rs only reads UTF-16.
    if encoding == UTF_16LE || encoding == UTF_16BE {
        let order = if encoding == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
        return Some(text.encode_utf16().flat_map(order).collect());
    }
    let (bytes, _, has_lost) = encoding.encode(text);
    (!has_lost).then(|| bytes.into())
}

#[test]
fn a_file_that_changed_or_would_lose_bytes_is_refused() {
    assert_eq!(rewritten(b"b", "a", []), Err(RewriteError::Changed));
    assert_eq!(rewritten(b"\xef\xbb\xbf\xff", "\u{fffd}", []), Err(RewriteError::Lossy("UTF-8")));
    assert_eq!(rewritten(b"\xe9", "é", [(0..0, "λ")]), Err(RewriteError::Lossy("windows-1252")));
}
