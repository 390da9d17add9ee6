//! What is wanted from one page's drawing.

use dwin_core::Rect;
use dwin_picture::Settings;
use dwin_picture::drawing::TextAnchor;
use dwin_showbin::Choice;

/// All that is to be made from one drawing. Its debug text is a part of its key in the cache.
#[derive(Clone, Debug)]
pub(in crate::design) struct Order {
    pub(in crate::design) looks: Vec<Look>,
    /// The touch areas that may get a pressed look.
    pub(in crate::design) buttons: Vec<Button>,
    pub(in crate::design) pressing: Pressing,
    /// How the icons will be encoded.
    pub(in crate::design) encoding: Settings,
}

/// Where the pressed looks of a page come from. A later one includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::design) enum Pressing {
    /// From the drawing's layer `dwin-pressed`.
    Layer,
    /// From its rules for `:active`.
    Rules,
    /// From the colour of each button.
    Auto,
}

#[derive(Clone, Debug)]
pub(in crate::design) struct Button {
    pub(in crate::design) area: Rect,
    /// The name of its element, if it has one on this page.
    pub(in crate::design) element: Option<String>,
}

/// An element that gives a control its appearance.
#[derive(Clone, Debug)]
pub(in crate::design) struct Look {
    /// Its name, without the `#`.
    pub(in crate::design) element: String,
    pub(in crate::design) wish: Wish,
}

/// What a control needs of its element.
#[derive(Clone, Debug)]
pub(in crate::design) enum Wish {
    /// Pictures of digits.
    Number(NumberWish),
    /// A picture for each value.
    States(Vec<Choice>),
    /// A font.
    Text(TextWish),
    /// A picture that moves along a track.
    Knob { track: Rect },
    /// A box and its colour.
    Bar,
    /// The colour and the width of a line.
    Line,
    /// Only a box.
    Place,
}

#[derive(Clone, Debug)]
pub(in crate::design) struct NumberWish {
    /// Unless they are known, the sample has them.
    pub(in crate::design) decimals: Option<usize>,
    /// The lowest and the highest stored value, as far as they are known.
    pub(in crate::design) limits: Vec<i64>,
    /// The alignment that the control states.
    pub(in crate::design) anchor: Option<TextAnchor>,
    /// Whether an element that is no text is taken for a bar.
    pub(in crate::design) may_be_bar: bool,
}

#[derive(Clone, Debug)]
pub(in crate::design) struct TextWish {
    /// The character that each code of an anti-aliased font 0 shows. `None` if the font must be of
    /// another kind.
    pub(in crate::design) smooth: Option<Vec<(u8, char)>>,
    /// The alignment that the control states.
    pub(in crate::design) anchor: Option<TextAnchor>,
}
