//! Keys that stand for several stored fields, in the units that people think in.

use dwin_core::layout::{Fields, View};
use dwin_core::text::{FromToml, Node, choose, quote};
use dwin_core::{Code, Result};
use serde_json::{Value as Json, json};

use super::fields::{Buzzer, PLL_HZ};
use super::presets::{PRESETS, TIMING};

#[derive(Debug)]
pub(super) struct Shorthand {
    pub(super) key: &'static str,
    pub(super) doc: &'static str,
    /// The fields that it sets.
    pub(super) covers: &'static [&'static str],
    pub(super) schema: fn() -> Json,
    pub(super) apply: fn(&Node, &mut [u8]) -> Result<()>,
    /// The nearest value for the file's bytes.
    pub(super) show: fn(&[u8]) -> Option<String>,
}

pub(super) const DISPLAY_SHORTHANDS: &[Shorthand] = &[Shorthand {
    key: "preset",
    doc: "A row of `dwin cfg presets`. It sets every other key of the block.",
    covers: &[
        "width",
        "height",
        "pclk_phase",
        "pclk_mhz",
        "h_sync",
        "h_back_porch",
        "h_front_porch",
        "v_sync",
        "v_back_porch",
        "v_front_porch",
        "tcon",
    ],
    schema: preset_schema,
    apply: apply_preset,
    show: show_preset,
}];

pub(super) const BUZZER_SHORTHANDS: &[Shorthand] = &[
    Shorthand {
        key: "frequency_hz",
        doc: "The tone; 2502 from the factory. The duty keeps its share.",
        covers: &["divisor2"],
        schema: f64::schema,
        apply: apply_frequency,
        show: show_frequency,
    },
    Shorthand {
        key: "duty_percent",
        doc: "The share of time that the output is high; 8 from the factory.",
        covers: &["duty"],
        schema: f64::schema,
        apply: apply_duty,
        show: show_duty,
    },
];

fn preset_schema() -> Json {
    let names: Vec<&str> = PRESETS.iter().map(|preset| preset.name).collect();
    json!({ "enum": names })
}

fn apply_preset(node: &Node, file: &mut [u8]) -> Result<()> {
    let name = node.text()?;
    match choose(name, PRESETS.iter().map(|preset| preset.name)) {
        Ok(index) => {
            file[TIMING].copy_from_slice(&PRESETS[index].timing);
            Ok(())
        }
        Err(help) => {
            let message = format!("no preset is called `{name}`");
            Err(Code::BadValue
                .error(message, format!("{help} See `dwin cfg presets`"))
                .at(&node.span))
        }
    }
}

fn show_preset(file: &[u8]) -> Option<String> {
    let timing = file.get(TIMING)?;
    let preset = PRESETS.iter().find(|preset| preset.timing == timing)?;
    Some(quote(preset.name))
}

fn apply_frequency(node: &Node, file: &mut [u8]) -> Result<()> {
    let clock = buzzer_clock(file);
    let share = duty_share(file);
    let divisor = (clock / node.number()?).round();
    if !(1.0..=65535.0).contains(&divisor) {
        return Err(node.expected(&format!("a tone from {} Hz up", (clock / 65535.0).ceil())));
    }
    store(file, "divisor2", divisor);
    store(file, "duty", divisor * share);
    Ok(())
}

fn show_frequency(file: &[u8]) -> Option<String> {
    let hertz = buzzer_clock(file) / f64::from(Buzzer::of(file).divisor2().max(1));
    Some(format!("{hertz:.0}"))
}

fn apply_duty(node: &Node, file: &mut [u8]) -> Result<()> {
    let percent = node.number()?;
    if !(0.0..=100.0).contains(&percent) {
        return Err(node.expected("a percentage from 0 to 100"));
    }
    let period = f64::from(Buzzer::of(file).divisor2());
    store(file, "duty", period * percent / 100.0);
    Ok(())
}

fn show_duty(file: &[u8]) -> Option<String> {
    let percent = (duty_share(file) * 1e4).round() / 100.0;
    Some(percent.to_string())
}

fn buzzer_clock(file: &[u8]) -> f64 {
    PLL_HZ / f64::from(Buzzer::of(file).divisor1().max(1))
}

fn duty_share(file: &[u8]) -> f64 {
    f64::from(Buzzer::of(file).duty()) / f64::from(Buzzer::of(file).divisor2().max(1))
}

fn store(file: &mut [u8], key: &str, value: f64) {
    if let Some(field) = Buzzer::FIELDS.iter().collect::<Fields>().get(key) {
        field.write(file, &[value.round() as i64]);
    }
}
