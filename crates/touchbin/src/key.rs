//! The codes of keyboard keys, by name or by character.

use dwin_core::layout::Spelling;

/// The codes of the keys that edit an entry. They are the same on number pads and text keyboards.
pub mod keys {
    /// Closes the keyboard and stores nothing.
    pub const CANCEL: u8 = 0xF0;
    /// Stores the entry and closes the keyboard.
    pub const CONFIRM: u8 = 0xF1;
    /// Removes the character before the cursor.
    pub const BACKSPACE: u8 = 0xF2;
    /// Removes the character after the cursor.
    pub const DELETE: u8 = 0xF3;
    /// Switches between the two characters of each key.
    pub const CAPS_LOCK: u8 = 0xF4;
    /// Moves the cursor left.
    pub const LEFT: u8 = 0xF7;
    /// Moves the cursor right.
    pub const RIGHT: u8 = 0xF8;
}

const NAMED: [(&str, u16); 9] = [
    ("cancel", keys::CANCEL as u16),
    ("confirm", keys::CONFIRM as u16),
    ("backspace", keys::BACKSPACE as u16),
    ("delete", keys::DELETE as u16),
    ("caps_lock", keys::CAPS_LOCK as u16),
    ("left", keys::LEFT as u16),
    ("right", keys::RIGHT as u16),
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
        _ => return parse_name(text),
    };
    Ok(u16::from_be_bytes(bytes).into())
}

fn parse_name(text: &str) -> Result<i64, String> {
    match dwin_core::text::choose(text, NAMED.iter().map(|(name, _)| *name)) {
        Ok(index) => Ok(NAMED[index].1.into()),
        Err(help) => Err(format!("{help} (or one character, or a pair like \"1!\")")),
    }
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
