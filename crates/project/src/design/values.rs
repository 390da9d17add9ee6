//! Values in controls as people write them: `step = 0.5`, or `value = "heating"`.

use dwin_core::Result;
use dwin_core::text::Value;
use dwin_showbin::controls::ScrollText;

use super::Brief;
use super::control::Control;

/// The keys that hold a value of the control's variable.
pub(super) const KEYS: [&str; 12] = [
    "value",
    "step",
    "min",
    "max",
    "start_value",
    "end_value",
    "value_min",
    "value_max",
    "value_begin",
    "value_end",
    "value_start",
    "value_stop",
];

/// Puts stored numbers in the place of numbers with a point and of names. A whole number is a
/// stored one already. A control with a `value` and no `kind` is a button that stores that value.
pub(super) fn convert(control: &mut Control, brief: &Brief<'_>) -> Result<()> {
    let Some(variable) = brief.variable_of(control) else {
        return Ok(());
    };
    if control.has("value") && !control.has("look") {
        control.derive("kind", "return_key");
    }
    for key in KEYS {
        if let Some(node) = control.get(key)
            && matches!(node.value, Value::Float(_) | Value::Text(_))
            && variable.meaning().differs_from_stored()
        {
            let stored = variable
                .meaning()
                .stored(node)
                .map_err(|error| error.about(format_args!("`{key}`")))?;
            control.restate(key, stored);
        }
    }
    Ok(())
}

/// Moves the `vp` of a scrolling text to the words that were kept free before its variable.
pub(super) fn start_before_text(control: &mut Control, brief: &Brief<'_>) {
    if control.is("scroll_text")
        && let Some(variable) = brief.variable_of(control)
        && variable.text().is_some()
        && variable.has_chosen_address()
    {
        if let Some(encoding) = variable.stated_encoding() {
            control.derive("encoding", encoding.to_string().as_str());
        }
        control.restate("vp", i64::from(variable.vp().0 - ScrollText::OWN_WORDS));
    }
}
