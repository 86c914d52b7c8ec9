//! However a file was saved, it gives the same report.

use crate::{Scratch, column};

const HEADER: &str = "/* größe */\n#define LIMIT \\\n\t3\n";
const MAIN: &str = "\
#include \"limit.h\"
int f(int größe) { // é
\tint x = LIMIT; /* é */ assert(x == 3);
\tassert(größe < x);
\treturn größe + x;
}
";

#[test]
fn encodings_and_line_endings_change_nothing() {
    fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
    }
    let scratch = Scratch::with(&[("a.c", MAIN), ("limit.h", HEADER)]);
    let expected = scratch.json("a.c");
    assert_eq!(column(&expected["checks"], "verdict"), ["proved", "fails"]);
    assert_eq!(column(&expected["checks"], "text")[1], "größe < x");
    assert_eq!(expected["checks"][0]["column"], 25);
    let text = scratch.run("a.c").stdout;

    let savers: [fn(&str) -> Vec<u8>; 6] = [
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace('\n', "\r").into(),
        |text| format!("\u{feff}{}", text.trim_end()).into(),
        |text| text.chars().map(|character| u8::try_from(character).unwrap()).collect(),
        |text| utf16(&text.replace('\n', "\r\n"), u16::to_le_bytes),
        |text| utf16(text, u16::to_be_bytes),
    ];
    for (index, save) in savers.iter().enumerate() {
        scratch.write("a.c", save(MAIN));
        scratch.write("limit.h", save(HEADER));
        assert_eq!(scratch.json("a.c"), expected, "form {index}");
        assert_eq!(scratch.run("a.c").stdout, text, "form {index}");
    }
}
