//! The vendor's project around a set. No panel reads it, but it holds the names and the original
//! pictures.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use dwin_core::{Code, PageId, Report, Slot, Vp, files, leading_number};
use serde_json::Value as Json;

use super::stream::{Stream, Value};
use crate::names;

/// The largest real file has 52 KB.
const MOST_BYTES: u64 = 4 << 20;
const PICTURES: [&str; 8] = ["bmp", "png", "jpg", "jpeg", "gif", "webp", "tif", "svg"];
/// What the editors call a new control, in lower case and without spaces and digits.
const DEFAULTS: &str = "datainput popupmenu popupwindow incrementaladjustment dragadjustment \
                        basictouch returnkeycode asciitextinput varicon animationicon \
                        sliderdisplay imageanimation datavariables datavariable datadisplay text \
                        textdisplay rtc curvedisplay biticon hexvar brightness iconoverlay vp \
                        按键返回 按键值返回 基础触控 基本触控 数据录入 变量数据录入 弹出菜单 增量调节 拖动调节 文本录入 变量图标 变量图标显示 动画图标 \
                        动画图标显示 滑动刻度 艺术字变量 数据变量 数据变量显示 文本 文本显示 位变量图标";

/// A picture that was found beside the set.
#[derive(Clone, Debug)]
pub(super) struct Original {
    pub(super) name: Option<String>,
    /// The project file may name a picture that is not there.
    pub(super) path: Option<PathBuf>,
}

/// What somebody called a control.
#[derive(Clone, Debug)]
pub(super) struct Label {
    pub(super) page: PageId,
    pub(super) vp: Vp,
    pub(super) name: String,
    pub(super) is_display: bool,
}

pub(super) struct Vendor {
    set: PathBuf,
    root: PathBuf,
    /// The picture of each page, by the project file.
    listed: BTreeMap<u16, String>,
    pub(super) labels: Vec<Label>,
}

/// The editor writes in the code page of its Windows, which is mostly Chinese, and so do archives
/// from there.
fn decoded(bytes: &[u8]) -> String {
    dwin_core::text::decode(bytes)
        .map_or_else(|_| encoding_rs::GBK.decode(bytes).0.into(), Into::into)
}

fn file_name(path: &Path) -> String {
    decoded(path.file_name().unwrap_or_default().as_encoded_bytes())
}

fn read(path: &Path) -> Option<Vec<u8>> {
    files::open(path, MOST_BYTES)
        .and_then(|_| files::read(path))
        .ok()
}

fn with_extension(folder: &Path, wanted: &[&str]) -> Vec<PathBuf> {
    let has = |path: &PathBuf| {
        path.extension().is_some_and(|found| {
            wanted
                .iter()
                .any(|wanted| found.eq_ignore_ascii_case(wanted))
        })
    };
    files::list(folder)
        .unwrap_or_default()
        .into_iter()
        .filter(|path| has(path) && path.is_file())
        .collect()
}

fn label(page: PageId, vp: u32, name: &str, is_display: bool) -> Option<Label> {
    let name = names::identifier(name)?;
    let letters: String = name
        .to_lowercase()
        .chars()
        .filter(|c| c.is_alphabetic())
        .collect();
    let is_address = name
        .to_lowercase()
        .strip_prefix("vp_")
        .is_some_and(|rest| rest.chars().all(|c| c.is_ascii_hexdigit() || c == 'x'));
    // The headers add `VP_` themselves.
    let bare = match name
        .split_at_checked(3)
        .filter(|(start, _)| start.eq_ignore_ascii_case("vp_"))
    {
        Some((_, rest)) => rest,
        None => &*name,
    };
    let name = names::identifier(bare).filter(|_| {
        !is_address
            && !DEFAULTS
                .split_whitespace()
                .any(|default| default == letters)
    })?;
    Some(Label {
        page,
        vp: Vp(vp),
        name,
        is_display,
    })
}

fn address(text: &str) -> Option<u32> {
    u32::from_str_radix(
        text.trim()
            .trim_start_matches("0x")
            .trim_start_matches("0X"),
        16,
    )
    .ok()
}

fn labels_in_stream(file: &[u8], page: PageId) -> Option<Vec<Label>> {
    let stream = Stream::read(file)?;
    let labels = stream.objects().filter_map(|control| {
        let (Value::Number(kind), settings) =
            (control.get("f13Type")?, control.object("ConfigVar")?)
        else {
            return None;
        };
        let Value::Text(name) = settings
            .get("Var_Name")
            .or_else(|| settings.get("VarName"))?
        else {
            return None;
        };
        let vp = match settings
            .get("Var_Point")
            .or_else(|| settings.get("VarPoint"))?
        {
            Value::Number(vp) => vp as u32 & 0xFFFF,
            Value::Text(hex) => address(&hex)?,
            _ => return None,
        };
        label(page, vp, &name, kind >= 100)
    });
    Some(labels.collect())
}

fn json(path: &Path) -> Option<Json> {
    serde_json::from_str(&decoded(&read(path)?)).ok()
}

fn labels_in_json(page_file: &Json, page: PageId) -> Option<Vec<Label>> {
    let labels = page_file["Widgets"]
        .as_array()?
        .iter()
        .filter_map(|widget| {
            let name = &widget["Extends"]["ND"];
            let vp = &widget["Extends"]["VP"];
            label(
                page,
                vp.as_u64()
                    .map(|vp| vp as u32)
                    .or_else(|| address(vp.as_str()?))?,
                name.as_str()?,
                true,
            )
        });
    Some(labels.collect())
}

fn numbered(folder: &Path) -> BTreeMap<u16, Original> {
    let mut found = BTreeMap::new();
    for path in with_extension(folder, &PICTURES) {
        let name = file_name(&path);
        let Some(id) = leading_number(&name).and_then(|(id, _)| u16::try_from(id).ok()) else {
            continue;
        };
        let original = Original {
            name: names::of_file(&name),
            path: Some(path),
        };
        if found
            .get(&id)
            .is_none_or(|other: &Original| other.name.is_none() && original.name.is_some())
        {
            found.insert(id, original);
        }
    }
    found
}

impl Vendor {
    /// Reads what lies around a set. A faulty file costs only its names.
    pub(super) fn around(set: &Path, report: &mut Report) -> Self {
        let real = set.canonicalize().unwrap_or_else(|_| set.into());
        let is_inside = files::name_of(&real).to_uppercase().starts_with("DWIN_SET")
            || files::find(files::parent_of(&real), "DWprj.hmi").is_some();
        let root = if is_inside {
            files::parent_of(&real).into()
        } else {
            real.clone()
        };
        let mut vendor = Vendor {
            set: real,
            root,
            listed: BTreeMap::new(),
            labels: Vec::new(),
        };
        let mut take = |labels: Option<Vec<Label>>, path: &Path| {
            let help = "its controls' variables are named by their page and kind";
            report.extend(labels.is_none().then(|| {
                Code::Damaged
                    .note("the names in this file cannot be read", help)
                    .in_file(path)
            }));
            labels.unwrap_or_default()
        };
        let ini = files::find(&vendor.root, "DWprj.hmi")
            .and_then(|path| read(&path))
            .map(|bytes| decoded(&bytes))
            .unwrap_or_default();
        let section = ini
            .lines()
            .map(str::trim)
            .skip_while(|line| !line.eq_ignore_ascii_case("[IMG]"))
            .skip(1)
            .take_while(|line| !line.starts_with('['));
        vendor.listed = section
            .filter_map(|line| line.split_once('='))
            .filter_map(|(id, name)| Some((id.trim().parse().ok()?, name.trim().into())))
            .collect();
        let streams = files::find(&vendor.root, "TFT")
            .map(|folder| with_extension(&folder, &["tft"]))
            .unwrap_or_default();
        for path in streams {
            // Files of pages that were removed or renamed stay behind.
            let name = file_name(&path);
            let id = leading_number(&name).and_then(|(id, _)| u16::try_from(id).ok());
            let is_current = |id: &u16| {
                vendor.listed.is_empty()
                    || vendor
                        .listed
                        .get(id)
                        .is_some_and(|listed| name.eq_ignore_ascii_case(&format!("{listed}.tft")))
            };
            if let Some(id) = id.filter(is_current) {
                vendor.labels.extend(take(
                    read(&path).and_then(|file| labels_in_stream(&file, PageId(id))),
                    &path,
                ));
            }
        }
        for path in with_extension(&vendor.root, &["dxpro"]).into_iter().take(1) {
            let project = json(&path);
            take(project.as_ref().map(|_| Vec::new()), &path);
            for page in project
                .iter()
                .filter_map(|project| project["Pages"].as_array())
                .flatten()
                .take(1024)
            {
                let Some(id) = page["Id"].as_u64().and_then(|id| u16::try_from(id).ok()) else {
                    continue;
                };
                vendor.listed.extend(page["Name"].as_str().map(|name| {
                    (
                        id,
                        format!(
                            "{id}_{}",
                            leading_number(name).map_or(name, |(_, rest)| rest)
                        ),
                    )
                }));
                let path = files::resolve(&vendor.root, &format!("Pages/{id:03}.json"));
                vendor.labels.extend(
                    path.exists()
                        .then(|| {
                            take(
                                json(&path).and_then(|file| labels_in_json(&file, PageId(id))),
                                &path,
                            )
                        })
                        .into_iter()
                        .flatten(),
                );
            }
        }
        vendor
    }

    /// The pictures in folders that are named like a library.
    pub(super) fn icons(&self, slot: Slot) -> BTreeMap<u16, Original> {
        let places = [
            Some(self.root.clone()),
            Some(self.set.clone()),
            files::find(&self.root, "ICON"),
        ]
        .into_iter()
        .flatten();
        let folders = places.flat_map(|place| files::list(&place).unwrap_or_default());
        let is_named = |path: &PathBuf| {
            path.is_dir() && leading_number(&file_name(path)).is_some_and(|(id, _)| id == slot.0)
        };
        folders
            .filter(is_named)
            .map(|folder| numbered(&folder))
            .max_by_key(BTreeMap::len)
            .unwrap_or_default()
    }

    /// The pictures of the pages. The project file is trusted before the folders.
    pub(super) fn pages(&self, slot: Slot) -> BTreeMap<u16, Original> {
        let folders: Vec<PathBuf> = [
            Some(self.root.clone()),
            files::find(&self.root, "image"),
            Some(self.set.clone()),
        ]
        .into_iter()
        .flatten()
        .collect();
        let mut pages = self.icons(slot);
        pages.extend(folders.iter().flat_map(|folder| numbered(folder)));
        let all: Vec<PathBuf> = folders
            .iter()
            .rev()
            .flat_map(|folder| with_extension(folder, &PICTURES))
            .collect();
        for (id, name) in &self.listed {
            let path = all
                .iter()
                .find(|path| file_name(path).eq_ignore_ascii_case(name))
                .cloned()
                .or_else(|| pages.get(id)?.path.clone());
            pages.insert(
                *id,
                Original {
                    name: names::of_file(name),
                    path,
                },
            );
        }
        pages
    }
}
