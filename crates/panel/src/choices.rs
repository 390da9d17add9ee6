//! What the virtual panel does where no guide, photo or real file says what a real one does.
//!
//! Numbers are constants here. A rule is the function that [`ALL`] names.

use std::time::Duration;

/// One decision of ours.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// The constant or function that holds it.
    pub name: &'static str,
    /// What was decided.
    pub rule: &'static str,
}

/// Declares the constants, and after the `@` the functions, each with its rule in words.
macro_rules! choices {
    (
        $($constant:ident: $type:ty = $value:expr, $doc:literal;)*
        @
        $($function:ident $rule:literal;)*
    ) => {
        $(#[doc = $doc] pub(crate) const $constant: $type = $value;)*

        /// Every decision.
        pub const ALL: &[Choice] = &[
            $(Choice { name: stringify!($constant), rule: $doc },)*
            $(Choice { name: stringify!($function), rule: $rule },)*
        ];
    };
}

choices! {
    USUAL_FILTER: u8 = 16,
        "A pixel that differs from an icon's top left by less than `filter` is dropped, and 0 \
         stands for 16. A photo shows only that of 0";
    REPEAT_AFTER: Duration = Duration::from_millis(500),
        "A held `increment` repeats after 500 ms, then at each report";
    BIT_FRAME: Duration = Duration::from_millis(100),
        "A `bit_icon` shows each frame for 100 ms";
    SCROLL_BYTES: usize = 2048,
        "A `scroll_text` has at most 2,048 bytes";
    CURSOR_WIDTH: i32 = 2,
        "The cursor is steady and 2 pixels wide";
    FLASH_BUSY: Duration = Duration::from_millis(20),
        "A flash command is busy for 20 ms or one poll; other commands act at once";
    VERSION: [u8; 2] = [0x63, 0x22],
        "The kernels call themselves 6.3 and 2.2";
    TOUCH_DRIVER: u8 = 0x10,
        "A T5F0's touch driver calls itself 1.0";
    SILENCE: Duration = Duration::from_millis(100),
        "A frame that pauses for 100 ms is dropped, unless `--max-pause` says otherwise";
    STARTING: Duration = Duration::from_secs(2),
        "A frame within 2 s after a reset is obeyed, with a note that a real panel may miss it";
    COMMAND_GAP: Duration = Duration::from_millis(20),
        "A write to 00B0 within 20 ms of the last is obeyed, with a warning that it may be lost";
    TA_KEY_TOLERANCE: u8 = 15,
        "TA: a pixel within 15 of an icon's top left is dropped";
    DARK_BELOW: [u8; 2] = [16, 32],
        "T5UIC1: a pixel below 16 is dropped, and with the stronger filter below 32";
    @
    cycle_time "A T5L's cycle is 33 ms";
    fill_blocks "Controls with one `sp` share the last one's block, which lasts until a reset";
    is_hidden "`FF00` hides only kinds that have a `vp`";
    compose "The pressed effect lies below the controls, and `on_popup` ones above a pop-up";
    spell "A number too long for its field keeps its low digits; NaN draws nothing";
    advance_of "A blank proportional glyph is half a cell wide";
    codes "A lone `FF` ends double-byte text";
    paragraph "LF breaks a line and CR is skipped; only a single line is aligned";
    scroll_offset "Scrolling text starts again when its tail has left, and on entering the page";
    rows_around "`data_window` and `roller` are plain columns with lower values on top";
    blend_of "`layer_mode` 2 and 3 add the weighted icon and page";
    mapped "Values map to icons, places and angles by truncation";
    needle "Needles take the nearest pixel; clock hands are stored pointing at 12";
    follow "An animation counts frames only while its page is shown";
    progress_bar "Directions 0 to 3 fill rightwards, leftwards, upwards and downwards";
    modules "QR codes use bytes, level L and no quiet zone; `fixed_size` gives 73 modules";
    play_video "A `video` is as long as its library has ids, and starts again at its end";
    append "A curve's position is its next free place";
    switch_page "Any switch to a page with no picture is ignored; the host's switch cancels an \
                 entry";
    wake "A simulated touch that ends standby does nothing else";
    control_at "The first control that holds the point takes the touch; a swipe only if there is \
                no other";
    lift "Pages change and pop-ups open on release, and only inside the area";
    track "A drag acts at once, and then on each change, at most once a report";
    swipe "A swipe changes the page on release, with no motion";
    confirm_number "An empty entry cancels, and one too large for its type keeps its low bits";
    confirm_text "After a text's `FF FF`, the next byte is sent as memory holds it";
    rest_finger "0016 reads as not pressed from one report after the finger has lifted";
    mark_done "A command that starts with `5A A5` has both bytes cleared, and any other its first";
    note_last_upload "The `5A` of 0F00 stays until the host has read it";
    read_doubles "Commands 86 and 87 take an address of three bytes, or of two";
    write_block "Pictures and fonts that a host writes to flash show at once, and controls after \
                 a reset";
    shared_ids "T5UIC1: an icon library wins over a picture with the same id";
    stand_in_keys "The built-in keyboard is a plain pad of our own, and `gbk_input` takes only \
                   ASCII";
    switch_control "00B0 counts from 0, and a control stays off until a reset";
    memory_crc "00E0 is CRC-16/MODBUS";
    tick "The clock starts at 2000-01-01, and runs on from whatever is written";
    cells "TA and T5UIC1: a proportional glyph is its ink and one blank column; text is clipped, \
           not wrapped";
    digits "TA and T5UIC1: a number keeps its low digits, and a minus takes a cell before them";
    animate "T5UIC1: animations are opaque, and leave their last frame";
    plot "TA: a curve starts at the left and scrolls when it is full";
}
