//! Controls that draw shapes, and the rest.

use dwin_core::layout::{Anchor, Bytes, LibraryId, Role, Syntax};
use dwin_core::{Color, Point, Rect, Vp};

dwin_core::layout! {
    /// Plots the samples of a channel, whose buffer is 2048 words at 0x1000 + 0x800 x `channel`.
    pub struct Curve {
        /// The box.
        area: Rect = at(0x08).signed().required();
        /// The channel.
        channel: u8 = at(0x18).range(0, 7);
        /// The row at which `value_center` is drawn.
        y_center: i16 = at(0x10).required();
        /// The value drawn at `y_center`.
        value_center: u16 = at(0x12);
        /// Vertical scale. A sample is drawn `(value - value_center) * y_scale / 256` pixels above
        /// `y_center`.
        y_scale: u16 = at(0x16).default(256);
        /// Pixels a sample.
        x_step: u8 = at(0x19).default(1);
        /// The colour.
        color: Color = at(0x14);
        /// 0 is one pixel.
        line_width: u8 = at(0x1A);
        /// The side with the newest point.
        newest: u8 = at(0x06).syntax(Syntax::Words(&["right", "left"]));
        /// Its meaning is unknown.
        style_flag: bool = at(0x07).bit(7).unconfirmed();
        /// `color` is then a VP.
        color_from_vp: bool = at(0x07).bit(6).unconfirmed();
    }

    /// Draws the commands that the host writes at `vp`.
    pub struct Graphics {
        /// The box that clips them.
        area: Rect = at(0x08).signed().required();
        /// Draw dashed lines.
        dashed: bool = at(0x10).flag(0x5A, 0).unconfirmed();
        /// Pixels of the first dash.
        dash_on1: u8 = at(0x11).unconfirmed();
        /// Of the first gap.
        dash_off1: u8 = at(0x12).unconfirmed();
        /// Of the second dash.
        dash_on2: u8 = at(0x13).unconfirmed();
        /// Of the second gap.
        dash_off2: u8 = at(0x14).unconfirmed();
        /// The width of lines.
        line_width: u8 = at(0x15).unconfirmed();
    }

    /// Fills a box by a value.
    pub struct ProgressBar {
        /// The box.
        area: Rect = at(0x08).signed().required();
        /// The value of an empty bar.
        value_min: i16 = at(0x18);
        /// The value of a full bar.
        value_max: i16 = at(0x16).default(100);
        /// The colour of the filled part.
        fill_color: Color = at(0x12);
        /// The colour of the rest.
        back_color: Color = at(0x14);
        /// The colour of the border.
        border_color: Color = at(0x10);
        /// Leave the rest undrawn, as every real record does.
        no_background: bool = at(0x1A).bit(1).default(1);
        /// Leave the border undrawn, as every real record does.
        no_border: bool = at(0x1A).bit(0).default(1);
        /// The way it fills. 0 and 1 occur; the full list is unknown.
        direction: u8 = at(0x1B);
        /// How the value is stored. The types allowed are unknown.
        value_format: u8 = at(0x1C).range(0, 8).unconfirmed();
        /// Turns the percentage on.
        percent_flag: bool = at(0x1A).bit(7).unconfirmed();
        /// The word that receives the percentage; 0 for none.
        vp_percent: Vp = at(0x1E).secondary();
    }

    /// Scrolls a part of the screen round and round. The firmware owns the word at `vp`.
    pub struct AreaScroll {
        /// The part.
        area: Rect = at(0x08).signed().required();
        /// Pixels a move.
        step: u16 = at(0x10).default(1);
        /// The way it moves.
        direction: u8 = at(0x12).syntax(Syntax::Words(&["left", "right", "up", "down"]));
    }

    /// Shows the text at `vp` as a QR code.
    pub struct QrCode {
        /// The top left.
        pos: Point = at(0x08).anchor(Anchor::TopLeft).signed().required();
        /// Pixels a module.
        module_size: u16 = at(0x0C).range(1, 7).default(3);
        /// Always 73 x 73 modules.
        fixed_size: bool = at(0x0E).unconfirmed();
        /// Use the two colours rather than black on white.
        custom_colors: bool = at(0x0F).bit(7).unconfirmed();
        /// The background.
        back_color: Color = at(0x10).unconfirmed();
        /// The modules.
        color: Color = at(0x12).unconfirmed();
    }

    /// Dims a part of the screen to the percentage at `vp`.
    pub struct AreaBrightness {
        /// The part.
        area: Rect = at(0x08).signed().required();
    }

    /// Copies bytes to `vp` on entering the page.
    pub struct DataTransfer {
        /// The bytes. The vendor's editor puts its own rectangle in the first 8.
        data: Bytes<22> = at(0x0A).required();
        /// Also send them to the host.
        upload: bool = at(0x08).flag(0xFF, 0);
    }

    /// Plays the frames of a library with sound. It takes six words at `vp`.
    pub struct Video {
        /// The top left.
        pos: Point = at(0x08).anchor(Anchor::TopLeft).signed().required();
        /// Pixels across.
        width: i16 = at(0x0C).required();
        /// Pixels down.
        height: i16 = at(0x0E).required();
        /// Frames a second.
        fps: u8 = at(0x10).required();
        /// 0 for ICL frames with WAE sound.
        source: u8 = at(0x11);
        /// The library with the frames.
        icl_file: LibraryId = at(0x12).word().required();
        /// The sound library.
        wae_file: u16 = at(0x14).syntax(Syntax::Name(Role::SoundLibrary));
        /// The vendor's editor keeps its own far corner here.
        editor_corner: Point = at(0x1C).signed();
    }
}
