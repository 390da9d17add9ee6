//! The CSS that is known to be drawn, or known to change nothing in a still picture. All else gets
//! a warning, since a list of the renderer's gaps could never be whole.

use super::color::split;
use super::units::has_unknown_length;
use super::{css, features};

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
const UNDRAWN_ATTRIBUTES: &str =
    "direction font-size-adjust font-variant unicode-bidi vector-effect";

/// The elements that the renderer draws, and those that show nothing in a still picture.
const ELEMENTS: &str = "a circle clipPath color-profile cursor defs desc ellipse feBlend \
                        feColorMatrix feComponentTransfer feComposite feConvolveMatrix \
                        feDiffuseLighting feDisplacementMap feDistantLight feDropShadow feFlood \
                        feFuncA feFuncB feFuncG feFuncR feGaussianBlur feImage feMerge \
                        feMergeNode feMorphology feOffset fePointLight feSpecularLighting \
                        feSpotLight feTile feTurbulence filter flowDiv flowLine flowPara \
                        flowRegion flowRegionExclude flowRoot flowSpan font font-face \
                        font-face-name font-face-src font-face-uri foreignObject g glyph hkern \
                        image line linearGradient marker mask metadata midPointStop \
                        missing-glyph mpath path pattern polygon polyline radialGradient rect \
                        stop style svg switch symbol text textPath title tref tspan use view \
                        vkern";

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

/// Whether the renderer draws this one value of a property, or the value changes nothing.
fn is_known_value(name: &str, value: &str) -> bool {
    match (name, value) {
        ("direction", "ltr" | "rtl") | ("unicode-bidi", "embed" | "isolate") => true,
        ("font-variant", "small-caps") | ("vector-effect", "non-scaling-stroke") => true,
        ("font-variant-numeric", _) => features::of_numeric_variant(value).is_some(),
        ("font-feature-settings", _) => features::of_settings(value).is_some(),
        ("transform-box", "view-box") => true,
        ("background", _) => css::is_plain_background(value),
        _ => is_in(DEFAULTS, value),
    }
}

/// Whether an element of this name is drawn or harmless.
pub(super) fn is_known_element(name: &str) -> bool {
    is_in(ELEMENTS, name)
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
