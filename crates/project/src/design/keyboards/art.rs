//! The drawings of the built-in keyboards. They have no words, so they serve every language.

use dwin_core::{Color, Rect, Size};

use crate::manifest;

/// A built-in keyboard.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Layout {
    Numeric { has_sign: bool, has_point: bool },
    Qwerty,
}

/// Each row of the text keyboard as its keys. A key is its name, and its width in half keys if that
/// is not 2. The name of a character key is the character, and then the one with caps lock.
const QWERTY: [&str; 5] = [
    "1! 2@ 3# 4$ 5% 6+ 7& 8* 9( 0)",
    "q w e r t y u i o p",
    "a s d f g h j k l /?",
    "caps_lock=3 z x c v b n m backspace=3",
    "cancel=3 -_ ,; space=8 .: confirm=3",
];
const HALF_KEYS_IN_A_ROW: i32 = 20;

/// The symbols of keys, as strokes in a box of 24 by 24 around the origin.
const SYMBOLS: [(&str, &str); 5] = [
    ("confirm", "M-8 1l5 6 11-13"),
    ("cancel", "M-7-7L7 7M7-7L-7 7"),
    ("backspace", "M-11 0l7-8h15v16h-15zM0-3.5l7 7M7-3.5l-7 7"),
    ("caps_lock", "M0-10l9 10h-4.5v8h-9v-8h-4.5z"),
    ("space", "M-10 1v4h20v-4"),
];

struct Theme {
    background: Color,
    key: Color,
    text: Color,
    accent: Color,
    family: String,
}

impl Theme {
    fn of(stated: Option<&manifest::Keyboard>) -> Self {
        let family = stated.and_then(|stated| stated.family.clone());
        Theme {
            background: stated
                .and_then(|stated| stated.background)
                .unwrap_or(Color([0x16, 0x1F, 0x2E])),
            key: stated
                .and_then(|stated| stated.key)
                .unwrap_or(Color([0x33, 0x42, 0x59])),
            text: stated
                .and_then(|stated| stated.text)
                .unwrap_or(Color::WHITE),
            accent: stated
                .and_then(|stated| stated.accent)
                .unwrap_or(Color([0x2F, 0x81, 0xF7])),
            family: family.unwrap_or("sans-serif".into()),
        }
    }
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('"', "&quot;")
}

/// The attributes that place a `rect`.
fn place(area: Rect) -> String {
    format!(
        r#"x="{}" y="{}" width="{}" height="{}""#,
        area.x1,
        area.y1,
        area.width(),
        area.height()
    )
}

/// A keyboard while it is drawn.
struct Sheet {
    theme: Theme,
    /// The height of a row, with the gap around its keys.
    row: i32,
    /// The size of the characters on keys.
    font_size: i32,
    body: String,
}

impl Sheet {
    /// Half the gap between two keys.
    fn margin(&self) -> i32 {
        (self.row / 16).max(1)
    }

    fn text(&mut self, attributes: &str, [x, middle]: [i32; 2], size: i32, words: &str) {
        let baseline = middle + size * 36 / 100;
        self.body += &format!(
            "<text {attributes} x=\"{x}\" y=\"{baseline}\" font-size=\"{size}\">{}</text>\n",
            escaped(words)
        );
    }

    /// The plate that pops up. `keys` is the box of its rows.
    fn plate(&mut self, keys: Rect) {
        let Theme {
            background, key, ..
        } = self.theme;
        let plate = keys.grown(self.margin());
        self.body += &format!("<rect id=\"keyboard\" {} fill=\"{key}\"/>\n", place(plate));
        self.body += &format!("<rect {} fill=\"{background}\"/>\n", place(plate.grown(-1)));
    }

    /// The field in which typed text shows.
    fn echo(&mut self, cell: Rect, size: i32, layout: Layout) {
        let field = cell.grown(-self.margin());
        let Theme { accent, .. } = self.theme;
        let radius = 2 * self.margin();
        self.body += &format!(
            "<rect {} rx=\"{radius}\" fill=\"none\" stroke=\"{accent}\" stroke-width=\"2\"/>\n",
            place(field.grown(-1))
        );
        let padding = self.row / 4;
        let (anchor, x) = if layout == Layout::Qwerty {
            ("start", field.x1 + padding)
        } else {
            ("end", field.x2 - padding)
        };
        self.text(
            &format!("id=\"echo\" text-anchor=\"{anchor}\""),
            [x, field.center().y],
            size,
            "0",
        );
    }

    fn key(&mut self, name: &str, cell: Rect) {
        let area = cell.grown(-self.margin());
        let middle = area.center();
        let fill = if name == "confirm" {
            self.theme.accent
        } else {
            self.theme.key
        };
        let radius = 2 * self.margin();
        self.body += &format!(
            "<rect id=\"key-{}\" {} rx=\"{radius}\" fill=\"{fill}\"/>\n",
            escaped(name),
            place(area)
        );

        if let Some((_, strokes)) = SYMBOLS.iter().find(|(own, _)| *own == name) {
            let scale = f64::from(self.font_size) / 24.0;
            self.body += &format!(
                "<path d=\"{strokes}\" transform=\"translate({} {}) scale({scale})\" \
                 fill=\"none\" stroke=\"{}\" stroke-width=\"2.2\" stroke-linecap=\"round\" \
                 stroke-linejoin=\"round\"/>\n",
                middle.x, middle.y, self.theme.text
            );
            return;
        }
        let (plain, shifted) = if name == "sign" {
            ("±", "")
        } else {
            name.split_at(1)
        };
        if shifted.is_empty() {
            self.text(
                "text-anchor=\"middle\"",
                [middle.x, middle.y],
                self.font_size,
                plain,
            );
        } else {
            let lower = middle.y + area.height() / 7;
            self.text(
                "text-anchor=\"middle\"",
                [middle.x, lower],
                self.font_size * 9 / 10,
                plain,
            );
            let upper = area.y1 + area.height() / 4;
            self.text(
                "text-anchor=\"middle\" opacity=\"0.6\"",
                [middle.x, upper],
                self.font_size * 6 / 10,
                shifted,
            );
        }
    }
}

/// Four columns and five rows in the middle of the screen.
fn number_pad(theme: Theme, screen: Size, has_sign: bool, has_point: bool) -> Sheet {
    let [width, height] = [screen.width, screen.height].map(i32::from);
    let row = (height * 10 / 55).min(width * 10 / 44);
    let column = (row * 5 / 4).min(width * 10 / 44);
    let left = (width - 4 * column) / 2;
    let top = (height - 5 * row) / 2;
    let cell = |[x, y]: [i32; 2], [columns, rows]: [i32; 2]| Rect {
        x1: left + x * column,
        y1: top + y * row,
        x2: left + (x + columns) * column,
        y2: top + (y + rows) * row,
    };

    let mut sheet = Sheet {
        theme,
        row,
        font_size: row * 4 / 10,
        body: String::new(),
    };
    sheet.plate(cell([0, 0], [4, 5]));
    sheet.echo(
        cell([0, 0], [4, 1]),
        (row / 2).min(96),
        Layout::Numeric {
            has_sign,
            has_point,
        },
    );
    for digit in 0..9 {
        sheet.key(
            &(digit + 1).to_string(),
            cell([digit % 3, 1 + digit / 3], [1, 1]),
        );
    }
    sheet.key("backspace", cell([3, 1], [1, 1]));
    sheet.key("cancel", cell([3, 2], [1, 1]));
    sheet.key("confirm", cell([3, 3], [1, 2]));

    // The zero takes the room of the keys that are left out.
    if has_sign {
        sheet.key("sign", cell([0, 4], [1, 1]));
    }
    if has_point {
        sheet.key(".", cell([2, 4], [1, 1]));
    }
    let zero_columns = 3 - i32::from(has_sign) - i32::from(has_point);
    sheet.key("0", cell([has_sign.into(), 4], [zero_columns, 1]));
    sheet
}

/// Six rows across the bottom of the screen.
fn text_keyboard(theme: Theme, screen: Size) -> Sheet {
    /// The echo has room for this many characters of usual width.
    const ECHO_CHARACTERS: i32 = 36;

    let [width, height] = [screen.width, screen.height].map(i32::from);
    let row = (height * 10 / 62).min(width / 6);
    let mut sheet = Sheet {
        theme,
        row,
        font_size: (row * 4 / 10).min(width / 16),
        body: String::new(),
    };
    let margin = sheet.margin();
    let keys = Rect {
        x1: margin,
        y1: height - margin - 6 * row,
        x2: width - margin,
        y2: height - margin,
    };
    sheet.plate(keys);
    let echo_size = (row * 4 / 10).min(keys.width() * 16 / 10 / ECHO_CHARACTERS);
    sheet.echo(
        Rect {
            y2: keys.y1 + row,
            ..keys
        },
        echo_size,
        Layout::Qwerty,
    );

    let edge = |half_keys: i32| keys.x1 + keys.width() * half_keys / HALF_KEYS_IN_A_ROW;
    for (index, names) in (1..).zip(QWERTY) {
        let y1 = keys.y1 + index * row;
        let mut start = 0;
        for key in names.split(' ') {
            let (name, half_keys) = key.split_once('=').unwrap_or((key, "2"));
            let end = start + half_keys.parse().unwrap_or(2);
            sheet.key(
                name,
                Rect {
                    x1: edge(start),
                    y1,
                    x2: edge(end),
                    y2: y1 + row,
                },
            );
            start = end;
        }
    }
    sheet
}

/// A keyboard as an SVG of the screen's size.
pub(super) fn drawing(layout: Layout, screen: Size, stated: Option<&manifest::Keyboard>) -> String {
    let theme = Theme::of(stated);
    let Sheet { theme, body, .. } = match layout {
        Layout::Numeric {
            has_sign,
            has_point,
        } => number_pad(theme, screen, has_sign, has_point),
        Layout::Qwerty => text_keyboard(theme, screen),
    };
    let Size { width, height } = screen;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         translate=\"no\" font-family=\"{}\" fill=\"{}\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"{}\"/>\n\
         {body}</svg>\n",
        escaped(&theme.family),
        theme.text,
        theme.background
    )
}
