//! What is wanted from one page's drawing.

use dwin_core::Rect;
use dwin_picture::Settings;
use dwin_picture::drawing::TextAnchor;
use dwin_showbin::Choice;

/// All that is to be made from one drawing. Its debug text is a part of its key in the cache.
#[derive(Clone, Debug)]
pub(in crate::design) struct Order {
    pub(in crate::design) looks: Vec<Look>,
    /// The texts that have other words in some language.
    pub(in crate::design) labels: Vec<Label>,
    /// Whether their one language is painted into the page. If not, they become icons.
    pub(in crate::design) is_painted: bool,
    /// The touch areas whose controls name a pressed page themselves.
    pub(in crate::design) own_pressed_areas: Vec<Rect>,
    /// The touch areas that may get a pressed look.
    pub(in crate::design) buttons: Vec<Button>,
    pub(in crate::design) pressing: Pressing,
    /// How the icons will be encoded.
    pub(in crate::design) encoding: Settings,
}

impl Order {
    pub(in crate::design) fn is_empty(&self) -> bool {
        self.looks.is_empty() && self.labels.is_empty() && self.buttons.is_empty()
    }
}

/// A text with its translations.
#[derive(Clone, Debug)]
pub(in crate::design) struct Label {
    /// Its position among the translatable texts of the drawing.
    pub(in crate::design) text: usize,
    /// Its words in each language. `None` stands for those of the drawing.
    pub(in crate::design) words: Vec<Option<String>>,
    pub(in crate::design) home: Home,
}

/// Where a text stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::design) enum Home {
    /// On the page by itself.
    Page,
    /// In a group that has a child for each value of a variable.
    State,
    /// In the layer of pressed looks.
    PressedLayer,
    /// Where a `<use>` or a pattern copies it from.
    Copy,
}

#[derive(Clone, Debug)]
pub(in crate::design) struct StatesWish {
    pub(in crate::design) variable: String,
    pub(in crate::design) choices: Vec<Choice>,
    /// For each language, the word of each value. `None` stands for the variable's own word. The
    /// list is empty if no word is translated.
    pub(in crate::design) words: Vec<Vec<Option<String>>>,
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
    States(StatesWish),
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
