//! CSS values with `var()` and colour functions that the renderer does not know.

use color::{Srgb, parse_color};

/// Custom properties may refer to each other this deeply, and a value may grow this long.
const DEEPEST: usize = 16;
const LONGEST: usize = 4096;
const COLOR_FUNCTIONS: [&str; 10] = [
    "rgb", "rgba", "hsl", "hsla", "hwb", "lab", "lch", "oklab", "oklch", "color",
];

/// The parts of `text` between those of its `separator`s that are outside brackets and quotes.
pub(super) fn split(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut depth = 0usize;
    let mut quote = None;
    text.split(move |c: char| {
        match (c, quote) {
            (_, Some(open)) => quote = quote.filter(|_| c != open),
            _ if c == separator && depth == 0 => return true,
            ('"' | '\'', _) => quote = Some(c),
            ('(' | '{', _) => depth += 1,
            (')' | '}', _) => depth = depth.saturating_sub(1),
            _ => {}
        }
        false
    })
}

/// Looks a custom property up, and counts the work, so that a few lines cannot ask for hours.
pub(super) struct Resolver<'a> {
    pub(super) lookup: &'a dyn Fn(&str) -> Option<String>,
    pub(super) steps: usize,
}

impl Resolver<'_> {
    /// The value with each `var()` and newer colour replaced; `None` if one of them has no value.
    pub(super) fn resolve(&mut self, mut value: &str, depth: usize) -> Option<String> {
        let mut resolved = String::new();
        while let Some((before, after)) = value.split_once('(') {
            self.steps += 1;
            if depth > DEEPEST || self.steps > LONGEST || resolved.len() > LONGEST {
                return None;
            }
            let text = before.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '-');
            let name = &before[text.len()..];
            let arguments = split(after, ')').next()?;
            resolved += text;
            resolved += &self.call(name, arguments, depth + 1)?;
            value = after.get(arguments.len() + 1..).unwrap_or_default();
        }
        Some(resolved + value)
    }

    fn call(&mut self, name: &str, arguments: &str, depth: usize) -> Option<String> {
        let first = split(arguments, ',').next()?;
        match &*name.to_ascii_lowercase() {
            "url" => Some(format!("{name}({arguments})")),
            "var" => {
                let own = (self.lookup)(first.trim())
                    .filter(|value| value.len() <= LONGEST)
                    .and_then(|value| self.resolve(&value, depth));
                own.or_else(|| self.resolve(arguments.get(first.len() + 1..)?.trim(), depth))
            }
            "light-dark" => self.resolve(first.trim(), depth),
            lower => {
                let call = format!("{name}({})", self.resolve(arguments, depth)?);
                let is_old = call.contains(',') && call.parse::<svgtypes::Color>().is_ok();
                if is_old || !COLOR_FUNCTIONS.contains(&lower) {
                    return Some(call);
                }
                let [r, g, b, alpha] = parse_color(&call)
                    .ok()?
                    .to_alpha_color::<Srgb>()
                    .to_rgba8()
                    .to_u8_array();
                Some(format!("#{r:02x}{g:02x}{b:02x}{alpha:02x}"))
            }
        }
    }
}

/// Whether the renderer can read this as the value of the property, as far as colours go.
pub(super) fn is_readable(property: &str, value: &str) -> bool {
    let is_keyword = |word: &str| value.eq_ignore_ascii_case(word);
    match property {
        "fill" | "stroke" => svgtypes::Paint::from_str(value).is_ok(),
        "color" | "stop-color" | "flood-color" | "lighting-color" => {
            value.parse::<svgtypes::Color>().is_ok()
                || is_keyword("inherit")
                || is_keyword("currentColor")
        }
        _ => true,
    }
}
