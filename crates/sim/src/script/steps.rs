//! The TOML of a script.

use std::path::Path;

use dwin_core::text::{At, FromToml, Named, Node, OneOrMany, Value, Within};
use dwin_core::{Code, Point, Report};
use serde_json::{Value as Json, json};

/// Up to an hour.
pub(super) type Millis = Within<0, 3_600_000>;

/// 0 is low, and 1 is high.
pub(super) type Level = Within<0, 1>;

/// A name or a value, as it would be typed on the command line.
#[derive(Clone, Debug)]
pub(super) struct Typed(pub(super) String);

impl FromToml for Typed {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        Some(Typed(match &node.value {
            Value::Integer(number) => number.to_string(),
            Value::Float(number) => format!("{number:?}"),
            Value::Text(text) => text.clone(),
            Value::List(words) => {
                let words: Option<Vec<i64>> = words
                    .iter()
                    .map(|word| report.take(word.integer(i16::MIN.into(), u16::MAX.into())))
                    .collect();
                format!("{:?}", words?)
            }
            _ => return report.fail(node.expected("a number, text or a list of words")),
        }))
    }

    fn schema() -> Json {
        json!({ "type": ["string", "number", "array"], "title": "name or number" })
    }
}

/// `[x, y]`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Spot(pub(super) Point);

impl FromToml for Spot {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        let Value::List(numbers) = &node.value else {
            return report.fail(node.expected("[x, y]"));
        };
        let [x, y] = &numbers[..] else {
            return report.fail(node.expected("[x, y]"));
        };
        let [x, y] = [x, y].map(|number| {
            report
                .take(number.integer(0, 0xFFFF))
                .map(|number| number as i32)
        });
        Some(Spot(Point { x: x?, y: y? }))
    }

    fn schema() -> Json {
        json!({
            "type": "array",
            "items": { "type": "integer", "minimum": 0 },
            "minItems": 2,
            "maxItems": 2,
            "title": "[x, y]",
        })
    }
}

dwin_core::table! {
    /// A touch control on the screen.
    pub(super) struct Wanted {
        /// The variable that it changes.
        pub(super) variable: Option<Typed>,
        /// The page that it leads to.
        pub(super) page: Option<Typed>,
        /// Which of several, from 1, in the order of the touch map.
        pub(super) nth: Option<Within<1, 9999>>,
    }
}

/// Where a finger comes down.
pub(super) enum Target {
    At(Point),
    Control(Wanted),
    /// The middle of the element with this name.
    Element(String),
}

impl FromToml for Target {
    fn from_toml(node: &Node, report: &mut Report) -> Option<Self> {
        match &node.value {
            Value::Text(text) if text.starts_with('#') => Some(Target::Element(text[1..].into())),
            Value::List(_) => Spot::from_toml(node, report).map(|spot| Target::At(spot.0)),
            Value::Table(_) => Wanted::from_toml(node, report).map(Target::Control),
            _ => report.fail(
                node.expected("\"#id\", [x, y], { variable = \"NAME\" } or { page = \"NAME\" }"),
            ),
        }
    }

    fn schema() -> Json {
        let element = json!({ "type": "string", "pattern": "^#", "title": "\"#id\"" });
        json!({ "anyOf": [element, Spot::schema(), Wanted::schema()] })
    }
}

dwin_core::table! {
    /// One `[[step]]`: at most one action, then what is expected.
    pub(super) struct Step {
        /// Presses and releases.
        pub(super) tap: Option<At<Target>>,
        /// Presses, and releases after `ms`.
        pub(super) hold: Option<At<Target>>,
        /// Presses, and stays down until a step says `release`.
        pub(super) press: Option<At<Target>>,
        /// Lifts the finger that `press` has put down.
        pub(super) release: bool,
        /// Presses, slides to `to` or `onto` within `ms`, and releases.
        pub(super) drag: Option<At<Target>>,
        /// Where a drag ends.
        pub(super) to: Option<At<Spot>>,
        /// The element or the control on which a drag ends.
        pub(super) onto: Option<At<Target>>,
        /// How long a hold or a drag takes; 1000 and 300 unless given.
        pub(super) ms: Option<At<Millis>>,
        /// Taps the key of each character on the open keyboard, with caps lock where needed.
        pub(super) r#type: Option<At<String>>,
        /// Taps one key of the open keyboard or menu, such as `"confirm"` or `3`. It may follow
        /// `type` in one step.
        pub(super) key: Option<At<Node>>,
        /// Writes variables, by name or address, as the host would.
        pub(super) set: Option<At<Named<At<Typed>>>>,
        /// Sends frames. Each is a command and its data in hex, or a whole frame.
        pub(super) send: Option<At<OneOrMany<At<String>>>>,
        /// Sends bytes in hex as they are, with no frame around them.
        pub(super) send_bytes: Option<At<String>>,
        /// Gives pins of an 8051 program their levels, as `{ "P1.0" = 0 }`.
        pub(super) pins: Option<At<Named<Level>>>,
        /// Sets analogue inputs from 0 to 7, as `{ 0 = 2048 }`.
        pub(super) adc: Option<At<Named<Within<0, 65535>>>>,
        /// Switches to a page, as the host would.
        pub(super) page: Option<At<Typed>>,
        /// Lets so many milliseconds pass.
        pub(super) wait: Option<At<Millis>>,
        /// Switches the panel off and on. Its variables start anew, and its database stays.
        pub(super) power_cycle: bool,
        /// The page that is shown.
        pub(super) expect_page: Option<At<Typed>>,
        /// The values of variables.
        pub(super) expect: Option<Named<At<Typed>>>,
        /// All that the panel has sent since the last action began, but for acks, written as for
        /// `send`. `[]` is nothing.
        pub(super) expect_frames: Option<At<OneOrMany<At<String>>>>,
        /// Bytes in hex that the panel has sent in a row since the last action began. `""` means
        /// that it has sent none.
        pub(super) expect_bytes: Option<At<String>>,
        /// The levels of pins of an 8051 program.
        pub(super) expect_pins: Option<Named<Level>>,
        /// All clips that have started since the last action began, by name or number. `"buzzer"`
        /// is the buzzer, and `[]` is silence.
        pub(super) expect_sound: Option<At<OneOrMany<Typed>>>,
        /// A PNG of the screen, relative to the script. `--bless` writes it.
        pub(super) expect_screen: Option<At<String>>,
    }
}

dwin_core::table! {
    /// A script.
    pub(super) struct Document {
        /// By how much a channel of a pixel may differ from its screenshot; 0 unless given.
        pub(super) tolerance: Option<Within<0, 254>>,
        /// The steps, in order.
        pub(super) step: Vec<At<Step>>,
    }
}

impl Step {
    pub(super) fn actions(&self) -> Vec<&'static str> {
        let given = [
            ("tap", self.tap.is_some()),
            ("hold", self.hold.is_some()),
            ("press", self.press.is_some()),
            ("release", self.release),
            ("power_cycle", self.power_cycle),
            ("drag", self.drag.is_some()),
            ("type", self.r#type.is_some()),
            ("key", self.key.is_some() && self.r#type.is_none()),
            ("set", self.set.is_some()),
            ("send", self.send.is_some()),
            ("send_bytes", self.send_bytes.is_some()),
            ("pins", self.pins.is_some()),
            ("adc", self.adc.is_some()),
            ("page", self.page.is_some()),
            ("wait", self.wait.is_some()),
        ];
        given
            .into_iter()
            .filter(|(_, is_given)| *is_given)
            .map(|(key, _)| key)
            .collect()
    }

    fn fault(&self) -> Option<(String, &'static str)> {
        let expects = self.expect_page.is_some()
            || self.expect.is_some()
            || self.expect_frames.is_some()
            || self.expect_sound.is_some()
            || self.expect_bytes.is_some()
            || self.expect_pins.is_some()
            || self.expect_screen.is_some();
        Some(match self.actions()[..] {
            [first, second, ..] => (
                format!("the step has both `{first}` and `{second}`"),
                "give each its own [[step]]",
            ),
            [] if !expects => (
                "the step does nothing".into(),
                "give it an action or an expectation",
            ),
            _ if self.to.is_some() && self.onto.is_some() => {
                ("the step has both `to` and `onto`".into(), "keep one")
            }
            _ if self.drag.is_some() != (self.to.is_some() || self.onto.is_some()) => {
                ("`drag` and `to` go together".into(), "give both or neither")
            }
            _ if self.ms.is_some() && self.hold.is_none() && self.drag.is_none() => {
                ("`ms` is for `hold` and `drag`".into(), "use `wait`")
            }
            _ if self
                .expect_screen
                .as_ref()
                .is_some_and(|name| !name.to_lowercase().ends_with(".png")) =>
            {
                ("a screenshot is a PNG".into(), "end its name with .png")
            }
            _ => return None,
        })
    }
}

impl Document {
    pub(super) fn verified(self, path: &Path, report: &mut Report) -> Option<Self> {
        if self.step.is_empty() {
            return report.fail(
                Code::MissingKey
                    .error("the script has no step", "add a [[step]]")
                    .in_file(path),
            );
        }
        for step in &self.step {
            if let Some((message, help)) = step.fault() {
                report.push(Code::BadValue.error(message, help).at(&step.span));
            }
        }
        Some(self)
    }
}
