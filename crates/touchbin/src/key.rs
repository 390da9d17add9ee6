//! The codes of keyboard keys, by name or by character.

use dwin_core::layout::Spelling;

const NAMED: [(&str, u16); 9] = [
    ("cancel", 0x00F0),
    ("confirm", 0x00F1),
    ("backspace", 0x00F2),
    ("delete", 0x00F3),
    ("caps_lock", 0x00F4),
    ("left", 0x00F7),
    ("right", 0x00F8),
    ("enter", 0x0D0D),
    ("space", 0x2020),
];

pub(crate) const KEY: Spelling = Spelling {
    title: "a number, a character or a key's name",
    parse,
    show,
};

/// In TA mode the host gives a code its meaning, so a character is just its ASCII code.
pub(crate) const HOST_KEY: Spelling = Spelling {
    title: KEY.title,
    parse: |text| {
        if let [key] = text.as_bytes() {
            Ok((*key).into())
        } else {
            parse(text)
        }
    },
    show: |_| None,
};

/// A text key has its character with caps lock in the high byte; a number pad's key has none there.
fn parse(text: &str) -> Result<i64, String> {
    let printable = |byte: u8| (b' '..=b'~').contains(&byte);
    let bytes = match *text.as_bytes() {
        [key @ (b'0'..=b'9' | b'.' | b'-')] => [0, key],
        [key] if printable(key) => [key.to_ascii_uppercase(), key.to_ascii_lowercase()],
        [plain, shifted] if printable(plain) && printable(shifted) && !is_word(plain, shifted) => {
            [shifted, plain]
        }
        _ => {
            let found = dwin_core::text::choose(text, NAMED.iter().map(|(name, _)| *name));
            return found
                .map(|at| NAMED[at].1.into())
                .map_err(|help| format!("{help} (or one character, or a pair like \"1!\")"));
        }
    };
    Ok(u16::from_be_bytes(bytes).into())
}

/// `"ok"` and `"10"` are a name and a number gone wrong, not a key with two characters.
fn is_word(plain: u8, shifted: u8) -> bool {
    let both = |test: fn(&u8) -> bool| test(&plain) && test(&shifted);
    !plain.eq_ignore_ascii_case(&shifted)
        && (both(u8::is_ascii_alphabetic) || both(u8::is_ascii_digit))
}

fn show(code: i64) -> Option<String> {
    let [shifted, plain] = (code as u16).to_be_bytes().map(char::from);
    let names = NAMED.iter().map(|(name, _)| (*name).to_owned());
    names
        .chain([plain.into(), format!("{plain}{shifted}")])
        .find(|text| parse(text) == Ok(code))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_have_the_codes_of_the_guide() {
        for (text, code) in [
            ("7", 0x0037),
            (".", 0x002E),
            ("a", 0x4161),
            ("1!", 0x2131),
            ("space", 0x2020),
            ("confirm", 0xF1),
        ] {
            assert_eq!(parse(text), Ok(code));
            assert_eq!(show(code).as_deref(), Some(text));
        }
    }

    #[test]
    fn a_two_letter_word_is_not_taken_for_a_text_key() {
        assert!(parse("ok").is_err());
    }
}
