//! Translation phases 1 to 3: splices, comments and preprocessing tokens.
//!
//! Any text gives tokens, whose positions are bytes of the text as it was given.

use std::borrow::Cow;

use super::{Atom, Interner, Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    C,
    /// The inside of an annotation: `@` is a blank, and `==>`, `..` and `\true` are tokens.
    Acsl,
}

/// The tokens of `text`, all in file 0.
pub fn lex(text: &str, dialect: Dialect, atoms: &mut Interner) -> Vec<Token> {
    let mut tokens = Vec::with_capacity(text.len() / 8);
    scan(text, dialect, |token, spelling| {
        let atom = match token.kind {
            Kind::Word if spelling.contains('\\') => atoms.intern(&decode_names(spelling)),
            Kind::Annotation => Atom::EMPTY,
            _ => atoms.intern(spelling),
        };
        tokens.push(Token { atom, ..token });
    });
    tokens
}

/// `text` without comments, and with one space for each run of blanks.
pub fn on_one_line(text: &str, dialect: Dialect) -> String {
    let mut line = String::new();
    scan(text, dialect, |token, spelling| {
        if token.kind != Kind::Annotation {
            if token.has(Token::SPACE_BEFORE) && !line.is_empty() {
                line.push(' ');
            }
            line.push_str(spelling);
        }
    });
    line
}

fn scan(source: &str, dialect: Dialect, mut emit: impl FnMut(Token, &str)) {
    let (text, splices) = remove_splices(source);
    let bytes = text.as_bytes();
    let mut passed = 0;
    let mut original = |offset: usize| {
        while splices.get(passed).is_some_and(|splice| splice.at <= offset) {
            passed += 1;
        }
        (offset + passed.checked_sub(1).map_or(0, |last| splices[last].removed)) as u32
    };
    let mut at = if text.starts_with('\u{feff}') { 3 } else { 0 };
    let mut line_start = at;
    let mut flags = Token::LINE_START;
    let mut in_directive = false;
    let mut header_name_next = false;
    while let Some(&byte) = bytes.get(at) {
        let rest = &text[at..];
        let (kind, length) = match (byte, bytes.get(at + 1)) {
            (b'\n' | b'\r', _) => {
                at += 1;
                (line_start, in_directive, header_name_next) = (at, false, false);
                flags = Token::LINE_START | Token::SPACE_BEFORE;
                continue;
            }
            (b' ' | b'\t' | 0x0b | 0x0c | 0, _) => (None, 1),
            (b'@', _) if dialect == Dialect::Acsl => (None, 1),
            (b'/', Some(b'/' | b'*')) => match comment_length(rest) {
                Some(length) => {
                    let annotates = rest[2..].starts_with('@')
                        && [";", "assert", "loop ", "requires", "ensures", "assigns"]
                            .iter()
                            .any(|sign| rest[..length].contains(sign));
                    ((annotates && !in_directive).then_some(Kind::Annotation), length)
                }
                None => (Some(Kind::Invalid), rest.len()),
            },
            (b'<', _) if header_name_next && rest[..line_length(rest)].contains('>') => {
                (Some(Kind::HeaderName), rest.find('>').map_or(1, |end| end + 1))
            }
            _ => {
                let (kind, length) = token_at(rest, dialect);
                (Some(kind), length)
            }
        };
        let Some(kind) = kind else {
            at += length;
            flags |= Token::SPACE_BEFORE;
            continue;
        };
        let spelling = match (kind, &rest[..length]) {
            (Kind::Punctuator, digraph) => undigraph(digraph),
            (Kind::Invalid, comment) if comment.starts_with("/*") => "/*",
            (_, spelling) => spelling,
        };
        in_directive |= spelling == "#" && flags & Token::LINE_START != 0;
        header_name_next = in_directive
            && (matches!(spelling, "include" | "include_next") && is_directive_name(&text[..at])
                || spelling == "(" && text[..at].trim_end().ends_with("__has_include"));
        let margin = if at == line_start { Token::MARGIN } else { 0 };
        let (start, end) = (original(at), original(at + length - 1) + 1);
        emit(
            Token { kind, atom: Atom::EMPTY, flags: flags | margin, file: 0, start, end },
            spelling,
        );
        flags = if kind == Kind::Annotation { flags | Token::SPACE_BEFORE } else { 0 };
        at += length;
    }
}

fn is_directive_name(before: &str) -> bool {
    before.trim_end().ends_with('#')
}

struct Splice {
    /// An offset in the joined text.
    at: usize,
    /// Bytes removed up to there.
    removed: usize,
}

fn remove_splices(source: &str) -> (Cow<'_, str>, Vec<Splice>) {
    let (mut text, mut splices, mut copied) = (String::new(), Vec::new(), 0);
    for (at, _) in source.match_indices('\\') {
        let after = source[at + 1..].trim_start_matches([' ', '\t']);
        let Some(rest) = ["\r\n", "\n", "\r"].iter().find_map(|end| after.strip_prefix(end)) else {
            continue;
        };
        text.push_str(&source[copied..at]);
        copied = source.len() - rest.len();
        splices.push(Splice { at: text.len(), removed: copied - text.len() });
    }
    if splices.is_empty() {
        return (source.into(), splices);
    }
    text.push_str(&source[copied..]);
    (text.into(), splices)
}

fn line_length(text: &str) -> usize {
    text.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(text.len())
}

fn comment_length(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        return Some(line_length(text));
    }
    let mut slashes = text.match_indices('/').map(|(at, _)| at);
    slashes.find(|&at| at >= 3 && text.as_bytes()[at - 1] == b'*').map(|at| at + 1)
}

fn token_at(text: &str, dialect: Dialect) -> (Kind, usize) {
    let bytes = text.as_bytes();
    match bytes {
        [b'.', b'.', ..] if dialect == Dialect::Acsl => (Kind::Punctuator, 2),
        [b'0'..=b'9', ..] if dialect == Dialect::Acsl => {
            let length = number_length(bytes);
            (Kind::Number, text[..length].find("..").unwrap_or(length))
        }
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number_length(bytes)),
        [b'"' | b'\'', ..] => quoted(text, 0),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => quoted(text, 1),
        [b'u', b'8', b'"' | b'\'', ..] => quoted(text, 2),
        [b'\\', ..] if dialect == Dialect::Acsl => (Kind::Word, 1 + word_length(&bytes[1..])),
        [b'<', b'=', b'=', b'>', ..] if dialect == Dialect::Acsl => (Kind::Punctuator, 4),
        [b'=', b'=', b'>', ..] if dialect == Dialect::Acsl => (Kind::Punctuator, 3),
        [b'^', b'^', ..] if dialect == Dialect::Acsl => (Kind::Punctuator, 2),
        _ => match (word_length(bytes), punctuator_length(bytes)) {
            (0, 0) => (Kind::Invalid, 1),
            (0, length) => (Kind::Punctuator, length),
            (length, _) => (Kind::Word, length),
        },
    }
}

fn word_length(bytes: &[u8]) -> usize {
    let mut at = 0;
    loop {
        at += match bytes[at..] {
            [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'$' | 0x80.., ..] => 1,
            [b'\\', ..] => match universal_name(&bytes[at..]) {
                Some((_, length)) => length,
                None => return at,
            },
            _ => return at,
        };
    }
}

/// The character that a leading `\uXXXX` or `\UXXXXXXXX` names, and the length of that name.
pub(super) fn universal_name(bytes: &[u8]) -> Option<(char, usize)> {
    let length = match bytes {
        [b'\\', b'u', ..] => 6,
        [b'\\', b'U', ..] => 10,
        _ => return None,
    };
    let mut digits = bytes.get(2..length)?.iter().map(|&digit| char::from(digit).to_digit(16));
    let code = digits.try_fold(0, |code, digit| Some(code << 4 | digit?))?;
    Some((char::from_u32(code)?, length))
}

fn decode_names(mut word: &str) -> String {
    let mut decoded = String::new();
    while let Some(first) = word.chars().next() {
        let (character, length) =
            universal_name(word.as_bytes()).unwrap_or((first, first.len_utf8()));
        decoded.push(character);
        word = &word[length..];
    }
    decoded
}

fn number_length(bytes: &[u8]) -> usize {
    let mut at = 1;
    loop {
        at += match bytes[at..] {
            [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] => 2,
            [b'\'', digit, ..] if digit.is_ascii_hexdigit() => 1,
            [b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'.' | 0x80.., ..] => 1,
            _ => return at,
        };
    }
}

fn quoted(text: &str, prefix: usize) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let quote = bytes[prefix];
    let mut at = prefix + 1;
    while let Some(&byte) = bytes.get(at).filter(|byte| !matches!(byte, b'\n' | b'\r')) {
        if byte == quote {
            return (if quote == b'"' { Kind::String } else { Kind::Character }, at + 1);
        }
        at += if byte == b'\\' { 2 } else { 1 };
    }
    (Kind::Invalid, line_length(text))
}

fn punctuator_length(bytes: &[u8]) -> usize {
    match bytes {
        [b'%', b':', b'%', b':', ..] => 4,
        [b'.', b'.', b'.', ..] | [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => 3,
        [first, b'=', ..] if b"+-*/%&|^<>=!".contains(first) => 2,
        [first, second, ..] if first == second && b"+-&|<>#".contains(first) => 2,
        [b'-' | b':' | b'%', b'>', ..] | [b'<' | b'%', b':', ..] | [b'<', b'%', ..] => 2,
        [first, ..] if b"()[]{};,:?.#+-*/%&|^~!<>=".contains(first) => 1,
        _ => 0,
    }
}

fn undigraph(punctuator: &str) -> &str {
    match punctuator {
        "<:" => "[",
        ":>" => "]",
        "<%" => "{",
        "%>" => "}",
        "%:" => "#",
        "%:%:" => "##",
        other => other,
    }
}
