//! The CSS that is known to be drawn, or known to change nothing in a still picture. All else gets
//! a warning, since a list of the renderer's gaps could never be whole.

use super::color::split;

/// The properties that the renderer draws.
const DRAWN: &str = "alignment-baseline background-color baseline-shift clip-path clip-rule \
                     color color-interpolation-filters display dominant-baseline fill \
                     fill-opacity fill-rule filter flood-color flood-opacity font font-family \
                     font-kerning font-optical-sizing font-size font-stretch font-style \
                     font-variation-settings font-weight image-rendering isolation \
                     letter-spacing lighting-color marker marker-end marker-mid marker-start \
                     mask mask-type mix-blend-mode opacity overflow paint-order shape-rendering \
                     stop-color stop-opacity stroke stroke-dasharray stroke-dashoffset \
                     stroke-linecap stroke-linejoin stroke-miterlimit stroke-opacity \
                     stroke-width text-anchor text-decoration text-rendering transform \
                     transform-origin visibility word-spacing writing-mode";

/// Properties that a browser does not apply to a drawing, or that only concern the user's pointer.
/// Editors write many of them on every element.
const HARMLESS: &str = "block-progression color-interpolation color-profile color-rendering \
                        color-scheme cursor enable-background font-synthesis \
                        glyph-orientation-horizontal glyph-orientation-vertical inline-size \
                        kerning line-height margin max-height max-width outline padding \
                        pointer-events shape-inside shape-margin shape-padding shape-subtract \
                        solid-color solid-opacity text-align text-decoration-color \
                        text-decoration-style text-indent text-orientation touch-action \
                        user-select vertical-align white-space will-change word-wrap z-index";

/// How the names of custom properties, of editors' own ones and of transitions start.
const HARMLESS_STARTS: [&str; 3] = ["-", "inkscape-", "transition"];

/// The properties that a browser also takes as attributes, and that the renderer does not draw.
const UNDRAWN_ATTRIBUTES: &str = "direction font-size-adjust font-variant unicode-bidi \
                                  vector-effect";

/// The attributes and properties that hold a length.
const LENGTHS: &str = "baseline-shift cx cy dx dy font font-size height letter-spacing r rx ry \
                       stroke-dasharray stroke-dashoffset stroke-width width word-spacing x x1 \
                       x2 y y1 y2";
const UNITS: &str = "px pt pc mm cm in em ex";

/// Values that leave a property as it is by default.
const DEFAULTS: &str = "auto inherit initial none normal unset 0";

/// The renderer matches these, or they match nothing in a still picture.
const PSEUDO_CLASSES: &str = "active first-child focus focus-visible focus-within hover root \
                              target visited";

/// At-rules whose effect gets a warning of its own, if they have any.
const HARMLESS_AT_RULES: &str =
    "charset font-face import keyframes namespace page -webkit-keyframes";

fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace()
        .any(|listed| listed.eq_ignore_ascii_case(word))
}

/// Whether a value has a function of lengths, or a number with a unit that the renderer lacks.
fn has_unknown_length(name: &str, value: &str) -> bool {
    if !is_in(LENGTHS, name) {
        return false;
    }
    if ["calc(", "min(", "max(", "clamp("]
        .iter()
        .any(|function| value.contains(function))
    {
        return true;
    }
    // The names of families follow the size in `font`, and may look like lengths.
    let mut lengths = value
        .split([' ', ',', '/'])
        .filter(|word| {
            word.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first))
        })
        .map(|word| &word[word.trim_end_matches(char::is_alphabetic).len()..])
        .filter(|unit| !unit.is_empty());
    match name {
        "font" => lengths.next().is_some_and(|unit| !is_in(UNITS, unit)),
        _ => lengths.any(|unit| !is_in(UNITS, unit)),
    }
}

/// Whether the renderer draws this one value of a property, or the value changes nothing.
fn is_known_value(name: &str, value: &str) -> bool {
    match (name, value) {
        ("direction", "ltr") | ("font-variant", "small-caps") | ("unicode-bidi", "embed") => true,
        ("transform-box", "view-box") => true,
        ("background", _) => value.parse::<svgtypes::Color>().is_ok(),
        _ => is_in(DEFAULTS, value),
    }
}

/// Whether a declaration in a style is drawn or harmless.
pub(super) fn is_known_property(name: &str, value: &str) -> bool {
    let is_listed = is_in(DRAWN, name)
        || is_in(HARMLESS, name)
        || HARMLESS_STARTS.iter().any(|start| name.starts_with(start));
    (is_listed || is_known_value(name, value)) && !has_unknown_length(name, value)
}

/// Whether an attribute is drawn or harmless. A browser too ignores one that it does not know.
pub(super) fn is_known_attribute(name: &str, value: &str) -> bool {
    (!is_in(UNDRAWN_ATTRIBUTES, name) || is_known_value(name, value))
        && !has_unknown_length(name, value)
}

/// Whether the renderer can match a selector, or it matches nothing in a still picture.
fn is_known_selector(selector: &str) -> bool {
    // The renderer's parser judges the rest of the syntax. It does not take every harmless
    // pseudo-class, so it is given `:first-child` in the place of each.
    let mut parts = selector.split(':');
    let mut for_parser = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let after_class = part.trim_start_matches(|c: char| c.is_ascii_alphabetic() || c == '-');
        let class = &part[..part.len() - after_class.len()];
        if !is_in(PSEUDO_CLASSES, class) {
            return false;
        }
        for_parser += ":first-child";
        for_parser += after_class;
    }
    simplecss::Selector::parse(&for_parser).is_some()
}

/// The selectors of a rule that the renderer cannot match.
pub(super) fn unknown_selectors(selectors: &str) -> impl Iterator<Item = &str> {
    split(selectors, ',')
        .map(str::trim)
        .filter(|selector| !selector.is_empty() && !is_known_selector(selector))
}

/// Whether the picture is the same without an at-rule. `head` is what stands before its body.
pub(super) fn is_harmless_at_rule(head: &str) -> bool {
    let compact: String = head.split_whitespace().collect();
    let name = head[1..].split([' ', '(', '\n', '\t']).next();
    let never_applies = [
        "@media(prefers-color-scheme:dark)",
        "@media(prefers-reduced-motion:reduce)",
        "@mediaprint",
    ];
    is_in(HARMLESS_AT_RULES, name.unwrap_or_default()) || never_applies.contains(&compact.as_str())
}
