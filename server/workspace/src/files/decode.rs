//! Bytes to text: the only place that tells encodings apart.

use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text of a file without its byte-order mark, or `None` if it is not text.
///
/// A mark decides the encoding. Without one it is UTF-16 if every other byte is mostly zero, else
/// UTF-8 if that is valid, else Windows-1252, which extends Latin-1.
pub fn decode(bytes: &[u8]) -> Option<Arc<str>> {
    let (encoding, mark) = encoding_of(bytes);
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    // DOS tools end a file with Ctrl-Z.
    let text = text.trim_end_matches(['\x1a', '\0']);
    (!text.contains('\0')).then(|| without_lone_returns(text).unwrap_or_else(|| text.into()))
}

/// With the length of the byte-order mark.
pub fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    let plain = || if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    Encoding::for_bom(bytes).unwrap_or_else(|| (unmarked_utf16(bytes).unwrap_or_else(plain), 0))
}

fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |start| bytes.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let most = bytes.len() / 4;
    match (bytes.contains(&0) && bytes.len().is_multiple_of(2)).then(|| (zeros(0), zeros(1)))? {
        (even, odd) if odd > most && even < odd / 4 + 1 => Some(UTF_16LE),
        (even, odd) if even > most && odd < even / 4 + 1 => Some(UTF_16BE),
        _ => None,
    }
}

/// The text with a line feed for each carriage return that ends a line alone, if there is one.
/// No offset moves.
pub fn without_lone_returns(text: &str) -> Option<Arc<str>> {
    let is_lone = |at: usize| text.as_bytes().get(at + 1) != Some(&b'\n');
    let mend = |(at, character)| if character == '\r' && is_lone(at) { '\n' } else { character };
    (text.match_indices('\r').any(|(at, _)| is_lone(at)))
        .then(|| text.char_indices().map(mend).collect::<String>().into())
}

#[cfg(test)]
mod tests {
    use super::decode;

    const TEXT: &str = "int größe; // €\r\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let little: Vec<u8> = TEXT.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = TEXT.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            TEXT.as_bytes().to_vec(),
            [b"\xef\xbb\xbf", TEXT.as_bytes()].concat(),
            [b"\xff\xfe", &little[..]].concat(),
            [b"\xfe\xff", &big[..]].concat(),
            little,
            big,
            b"int gr\xf6\xdfe; // \x80\r\n\x1a".to_vec(),
        ] {
            assert_eq!(decode(&bytes).as_deref(), Some(TEXT), "{bytes:?}");
        }
    }

    #[test]
    fn lone_returns_end_lines() {
        assert_eq!(decode(b"a\rb\r\nc\r").as_deref(), Some("a\nb\r\nc\n"));
    }

    #[test]
    fn an_executable_is_not_text() {
        assert_eq!(decode(b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0\x03\0\x3e\0\x01"), None);
    }
}
