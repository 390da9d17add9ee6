//! Register data as the makers of touch glass supply it.

use dwin_core::text;
use dwin_core::{Code, Result};

/// The bytes of a file: a hex list, a C array, or the bytes themselves.
pub(super) fn from_file(file: &[u8]) -> Result<Vec<u8>> {
    // Comments in vendors' files are often GBK, and only the ASCII around them matters.
    let decoded = text::decode(file).unwrap_or_else(|_| String::from_utf8_lossy(file));
    if decoded
        .chars()
        .any(|c| c.is_ascii_control() && !c.is_whitespace())
    {
        Ok(file.to_vec())
    } else {
        from_text(&decoded)
    }
}

/// Numbers are hex, except that inside a C array's braces they follow C's rules.
pub(super) fn from_text(text: &str) -> Result<Vec<u8>> {
    let code = without_comments(text);
    let array = code
        .split_once('{')
        .and_then(|(_, rest)| rest.split_once('}'));
    let help = "give one array or list of bytes, such as `0x41, 0x20, 0x03`";
    if array.is_some_and(|(_, after)| after.contains('{')) {
        return Err(Code::BadValue.error("the file holds several arrays", help));
    }
    let byte = |word: &str| {
        let lower = word.to_ascii_lowercase();
        let (digits, radix) = match lower.strip_prefix("0x") {
            Some(digits) => (digits, 16),
            None if array.is_none() => (&*lower, 16),
            None => (&*lower, if lower.starts_with('0') { 8 } else { 10 }),
        };
        let shown: String = word.chars().take(20).collect();
        u8::from_str_radix(digits.trim_end_matches('u'), radix)
            .map_err(|_| Code::BadValue.error(format!("`{shown}` is no byte"), help))
    };
    let separator = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '\\');
    array
        .map_or(&*code, |(inside, _)| inside)
        .split(separator)
        .filter(|word| !word.is_empty())
        .map(byte)
        .collect()
}

fn without_comments(mut text: &str) -> String {
    let mut code = String::new();
    while let Some(start) = text.find('/') {
        code += &text[..start];
        code.push(' ');
        text = match text[start + 1..].split_at_checked(1) {
            Some(("*", rest)) => rest.split_once("*/").map_or("", |(_, after)| after),
            Some(("/", rest)) => rest.split_once('\n').map_or("", |(_, after)| after),
            _ => &text[start + 1..],
        };
    }
    code + text
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_that_vendors_use_gives_the_same_bytes() {
        let forms: [&[u8]; 5] = [
            b"0x41,0x20,0x03,\r\n0xE0,",
            b"41, 20, 03, e0",
            b"/* {v1} */ const u8 cfg[4] = { // \xB0\xE6\xB1\xBE 0x99\n 0x41, 32, 3, 0XE0 };",
            b"#define CTP_CFG_GROUP1 {\\\n0x41,0x20,\\\n0x03,0xE0}",
            b"\x41\x20\x03\xE0",
        ];
        for form in forms {
            assert_eq!(
                from_file(form).unwrap(),
                [0x41, 0x20, 0x03, 0xE0],
                "{}",
                form.escape_ascii()
            );
        }
    }

    #[test]
    fn two_arrays_are_not_guessed_between() {
        assert!(
            from_text("a[] = {1}; b[] = {2};")
                .unwrap_err()
                .message
                .contains("several")
        );
    }
}
