//! The results of `dwin test` as JUnit XML, which CI systems show.

use std::time::Duration;

/// One script in one variant.
pub(super) struct Case {
    /// The variant and the painted language, or `dwin`.
    pub(super) group: String,
    pub(super) name: String,
    pub(super) time: Duration,
    /// The findings that have made it fail. It has passed if there are none.
    pub(super) failures: Vec<String>,
    /// What its firmware has printed.
    pub(super) output: String,
}

/// Text that stays text, in an attribute too. XML cannot hold most control characters.
fn escaped(text: &str) -> String {
    let mut xml = String::new();
    for character in text.chars() {
        match character {
            '&' => xml += "&amp;",
            '<' => xml += "&lt;",
            '>' => xml += "&gt;",
            '"' => xml += "&quot;",
            '\n' | '\t' => xml.push(character),
            '\r' => {}
            '\0'..='\u{1F}' | '\u{FFFE}' | '\u{FFFF}' => xml.push(char::REPLACEMENT_CHARACTER),
            _ => xml.push(character),
        }
    }
    xml
}

fn element_of(case: &Case) -> String {
    let mut xml = format!(
        "    <testcase classname=\"{}\" name=\"{}\" time=\"{:.3}\">\n",
        escaped(&case.group),
        escaped(&case.name),
        case.time.as_secs_f64()
    );
    if let Some(first) = case.failures.first() {
        let message = escaped(first.lines().next().unwrap_or_default());
        xml += &format!(
            "      <failure message=\"{message}\">{}</failure>\n",
            escaped(&case.failures.join("\n"))
        );
    }
    if !case.output.is_empty() {
        xml += &format!("      <system-out>{}</system-out>\n", escaped(&case.output));
    }
    xml + "    </testcase>\n"
}

pub(super) fn document(cases: &[Case]) -> String {
    let failures = cases
        .iter()
        .filter(|case| !case.failures.is_empty())
        .count();
    let time: Duration = cases.iter().map(|case| case.time).sum();
    let counts = format!(
        "tests=\"{}\" failures=\"{failures}\" errors=\"0\" time=\"{:.3}\"",
        cases.len(),
        time.as_secs_f64()
    );
    let elements: String = cases.iter().map(element_of).collect();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <testsuites {counts}>\n  \
         <testsuite name=\"dwin\" {counts}>\n\
         {elements}  </testsuite>\n\
         </testsuites>\n"
    )
}
