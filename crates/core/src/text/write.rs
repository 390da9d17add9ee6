//! Values as they stand in TOML that we write.

/// `text` as a TOML string on one line.
pub fn quote(text: &str) -> String {
    // Every escape that JSON writes is also TOML's; only DEL, which TOML forbids, needs adding.
    serde_json::Value::from(text)
        .to_string()
        .replace('\x7F', "\\u007F")
}

/// `name` as a TOML key, quoted only if it must be.
pub fn key(name: &str) -> String {
    let bare = !name.is_empty()
        && name
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || c == '_' || c == '-');
    if bare { name.into() } else { quote(name) }
}

/// Bytes as `5A 00 FF`.
pub fn hex_bytes(bytes: &[u8]) -> String {
    bytes
        .iter()
        .map(|byte| format!("{byte:02X}"))
        .collect::<Vec<_>>()
        .join(" ")
}

/// The bytes of text such as `5A 00 FF` or `5a00ff`.
pub fn parse_hex(text: &str) -> Option<Vec<u8>> {
    let mut digits = text.chars().filter(|character| !character.is_whitespace());
    let mut bytes = Vec::new();
    while let Some(high) = digits.next() {
        let low = digits.next()?;
        bytes.push((high.to_digit(16)? * 16 + low.to_digit(16)?) as u8);
    }
    Some(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn awkward_text_reads_back_unchanged() {
        let text = "a\"b\\c\n\t\0\x7F'''温";
        let table: toml::Table = format!("{} = {}", key(text), quote(text)).parse().unwrap();
        assert_eq!(table[text].as_str(), Some(text));
    }
}
