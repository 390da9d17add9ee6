//! Which keys of an open keyboard or menu to tap for a character or a named key.

use dwin_core::Point;
use dwin_panel::Panel;
use dwin_touchbin::controls::keys::CAPS_LOCK;

/// The middle of the first key whose code passes.
fn key_where(panel: &Panel, is_wanted: impl Fn([u8; 2]) -> bool) -> Option<Point> {
    let key = panel
        .keys()
        .into_iter()
        .find(|key| is_wanted(key.code.to_be_bytes()))?;
    Some(key.area.center())
}

/// Where to tap for a key's code, if there is such a key.
pub(crate) fn tap_for_code(panel: &Panel, code: u16) -> Option<Point> {
    key_where(panel, |found| found == code.to_be_bytes())
}

/// Where to tap for a character, with caps lock before and after it where that is needed.
///
/// A key's code holds two characters: the one with caps lock, then the one without.
pub(crate) fn taps_for_character(panel: &Panel, character: char) -> Option<Vec<Point>> {
    let is_it = |byte: u8| byte.is_ascii() && char::from(byte) == character;
    let gives_it = |[shifted, plain]: [u8; 2], has_caps: bool| {
        is_it(if has_caps && shifted != 0 {
            shifted
        } else {
            plain
        })
    };
    let has_caps = panel.dialog().is_some_and(|dialog| dialog.has_caps);
    if let Some(key) = key_where(panel, |code| gives_it(code, has_caps)) {
        return Some(vec![key]);
    }
    let key = key_where(panel, |code| gives_it(code, !has_caps))?;
    let caps_lock = tap_for_code(panel, CAPS_LOCK.into())?;
    Some(vec![caps_lock, key, caps_lock])
}
