//! Memory as TOML: one variable for each run of words that are not zero.

use dwin_core::text::quote;
use dwin_core::{CodePage, Encoding, Vp};

use super::{Memory, USUAL_BYTES};

/// The run as text, if it reads as ASCII or common Chinese and encodes to the same bytes.
fn as_text(run: &[u8]) -> Option<String> {
    let bytes = run.strip_suffix(&[0]).unwrap_or(run);
    let page = CodePage::default();
    let readable = |character: &char| matches!(character, ' '..='~' | '\u{4E00}'..='\u{9FA5}');
    let characters = Encoding::Gb2312
        .codes(bytes)
        .into_iter()
        .map(|code| Encoding::Gb2312.character(code, page).filter(readable));
    let text: String = characters.collect::<Option<_>>()?;
    (bytes.len() >= 3 && Encoding::Gb2312.encode(&text, page).as_deref() == Ok(bytes))
        .then_some(text)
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
                (_, None) => {
                    let hex = |word: &[u8; 2]| format!("0x{:04X}", u16::from_be_bytes(*word));
                    let rows: Vec<String> = run
                        .chunks(12)
                        .map(|row| row.iter().map(hex).collect::<Vec<_>>().join(", "))
                        .collect();
                    text += &declare(vp, "words", &format!("[{}]", rows.join(",\n         ")));
                }
            }
            vp.0 += run.len() as u32;
        }
        if let [byte @ 1..=255] = odd {
            text += &declare(vp, "high_byte", &byte.to_string());
        }
        if text.is_empty() {
            "# Every value is zero.\n"
        } else {
            text.trim_start()
        }
        .into()
    }
}
