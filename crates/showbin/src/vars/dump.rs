//! Memory as TOML: one variable for each run of words that are not zero.

use dwin_core::text::quote;
use dwin_core::{CodePage, Encoding, Vp};

use super::{Memory, USUAL_BYTES};

/// The run as text, if it reads as ASCII or common Chinese and encodes to the same bytes.
fn as_text(run: &[u8]) -> Option<String> {
    let bytes = run.strip_suffix(&[0]).unwrap_or(run);
    if bytes.len() < 3 {
        return None;
    }
    let page = CodePage::default();
    let mut text = String::new();
    for code in Encoding::Gb2312.codes(bytes) {
        match Encoding::Gb2312.character(code, page)? {
            character @ (' '..='~' | '\u{4E00}'..='\u{9FA5}') => text.push(character),
            _ => return None,
        }
    }
    (Encoding::Gb2312.encode(&text, page).ok()? == bytes).then_some(text)
}

/// A TOML list of the words in hex, twelve to a line.
fn as_list(run: &[[u8; 2]]) -> String {
    let mut rows = Vec::new();
    for row in run.chunks(12) {
        let words: Vec<String> = row
            .iter()
            .map(|word| format!("0x{:04X}", u16::from_be_bytes(*word)))
            .collect();
        rows.push(words.join(", "));
    }
    format!("[{}]", rows.join(",\n         "))
}

fn declare(vp: Vp, kind: &str, value: &str) -> String {
    format!(
        "\n[var.vp_{:04X}]\nvp = {vp}\ntype = \"{kind}\"\nvalue = {value}\n",
        vp.0
    )
}

impl Memory {
    /// TOML that builds to the same bytes. The file holds no types, so they are guessed.
    pub fn to_toml(&self) -> String {
        let mut text = if self.file.len() == USUAL_BYTES {
            String::new()
        } else {
            format!("size = {}\n", self.file.len())
        };
        let (words, odd) = self.file.as_chunks::<2>();
        let mut vp = Vp(0);
        for run in words.chunk_by(|a, b| (*a == [0; 2]) == (*b == [0; 2])) {
            match (run, as_text(run.as_flattened())) {
                ([[0, 0], ..], _) => {}
                ([word], _) => text += &declare(vp, "u16", &u16::from_be_bytes(*word).to_string()),
                (_, Some(words)) => text += &declare(vp, "text", &quote(&words)),
                (_, None) => text += &declare(vp, "words", &as_list(run)),
            }
            vp.0 += run.len() as u32;
        }
        if let [byte @ 1..=255] = odd {
            text += &declare(vp, "high_byte", &byte.to_string());
        }
        if text.is_empty() {
            return "# Every value is zero.\n".into();
        }
        text.trim_start().into()
    }
}
