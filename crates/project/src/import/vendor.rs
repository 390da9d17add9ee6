//! The vendor's project around a set. No panel reads it, but it holds the names and the original
//! pictures.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use dwin_core::{Code, PageId, Report, Slot, Vp, files, leading_number};
use serde_json::Value as Json;

use super::stream::{Object, Stream, Value};
use crate::names;

/// The largest real file has 52 KB.
const MOST_BYTES: u64 = 4 << 20;
/// No more pages are read from a project file.
const MOST_PAGES: usize = 1024;
/// In a `.tft` file, the kinds of display control are numbered from here.
const FIRST_DISPLAY_KIND: i64 = 100;
const PICTURES: [&str; 8] = ["bmp", "png", "jpg", "jpeg", "gif", "webp", "tif", "svg"];
/// What the editors call a new control, in lower case and without spaces and digits.
const DEFAULTS: &str = "datainput popupmenu popupwindow incrementaladjustment dragadjustment \
                        basictouch returnkeycode asciitextinput varicon animationicon \
                        sliderdisplay imageanimation datavariables datavariable datadisplay text \
                        textdisplay rtc curvedisplay biticon hexvar brightness iconoverlay vp \
                        basicgraphic processbar 按键返回 按键值返回 基础触控 基本触控 数据录入 变量数据录入 弹出菜单 增量调节 拖动调节 \
                        文本录入 变量图标 变量图标显示 动画图标 动画图标显示 滑动刻度 艺术字变量 数据变量 数据变量显示 文本 文本显示 位变量图标";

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
    if let Ok(text) = dwin_core::text::decode(bytes) {
        return text.into();
    }
    let (text, _, _) = encoding_rs::GBK.decode(bytes);
    text.into()
}

fn file_name(path: &Path) -> String {
    decoded(path.file_name().unwrap_or_default().as_encoded_bytes())
}

fn read(path: &Path) -> Option<Vec<u8>> {
    // Opening it is what checks its length.
    files::open(path, MOST_BYTES).ok()?;
    files::read(path).ok()
}

/// The id that a file's name starts with.
fn id_in(name: &str) -> Option<u16> {
    let (id, _) = leading_number(name)?;
    u16::try_from(id).ok()
}

fn with_extension(folder: &Path, wanted: &[&str]) -> Vec<PathBuf> {
    let mut paths = files::list(folder).unwrap_or_default();
    paths.retain(|path| {
        let extension = path.extension().unwrap_or_default();
        wanted
            .iter()
            .any(|wanted| extension.eq_ignore_ascii_case(wanted))
            && path.is_file()
    });
    paths
}

/// `None` if the name says nothing: it is the editor's default, or only an address.
fn label(page: PageId, vp: u32, name: &str, is_display: bool) -> Option<Label> {
    let name = names::identifier(name)?;
    let letters: String = name
        .to_lowercase()
        .chars()
        .filter(|c| c.is_alphabetic())
        .collect();
    if DEFAULTS
        .split_whitespace()
        .any(|default| default == letters)
    {
        return None;
    }
    let mut bare = name.as_str();
    // The headers add `VP_` themselves.
    if let Some((prefix, rest)) = name.split_at_checked(3)
        && prefix.eq_ignore_ascii_case("vp_")
    {
        if rest
            .chars()
            .all(|c| c.is_ascii_hexdigit() || c.eq_ignore_ascii_case(&'x'))
        {
            return None;
        }
        bare = rest;
    }
    Some(Label {
        page,
        vp: Vp(vp),
        name: names::identifier(bare)?,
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

/// The label of an object of a `.tft` file, if it is a control with a variable.
fn label_of_object(control: Object<'_>, page: PageId) -> Option<Label> {
    let Value::Number(kind) = control.get("f13Type")? else {
        return None;
    };
    let settings = control.object("ConfigVar")?;
    let Value::Text(name) = settings.get("Var_Name").or(settings.get("VarName"))? else {
        return None;
    };
    let vp = match settings.get("Var_Point").or(settings.get("VarPoint"))? {
        Value::Number(vp) => u32::from(vp as u16),
        Value::Text(hex) => address(&hex)?,
        _ => return None,
    };
    label(page, vp, &name, kind >= FIRST_DISPLAY_KIND)
}

/// `None` if the `.tft` file is faulty.
fn labels_in_stream(path: &Path, page: PageId) -> Option<Vec<Label>> {
    let stream = Stream::read(&read(path)?)?;
    Some(
        stream
            .objects()
            .filter_map(|object| label_of_object(object, page))
            .collect(),
    )
}

fn json(path: &Path) -> Option<Json> {
    serde_json::from_str(&decoded(&read(path)?)).ok()
}

fn label_of_widget(widget: &Json, page: PageId) -> Option<Label> {
    let name = widget["Extends"]["ND"].as_str()?;
    let vp = match &widget["Extends"]["VP"] {
        Json::String(hex) => address(hex)?,
        number => number.as_u64()? as u32,
    };
    label(page, vp, name, true)
}

/// `None` if the page's JSON file is faulty.
fn labels_in_json(path: &Path, page: PageId) -> Option<Vec<Label>> {
    let file = json(path)?;
    let widgets = file["Widgets"].as_array()?;
    Some(
        widgets
            .iter()
            .filter_map(|widget| label_of_widget(widget, page))
            .collect(),
    )
}

fn unreadable_names(path: &Path) -> dwin_core::Diagnostic {
    let help = "its controls' variables are named by their page and kind";
    Code::Damaged
        .note("the names in this file cannot be read", help)
        .in_file(path)
}

/// The picture of each page, from the section `[IMG]` of a `DWprj.hmi`.
fn pictures_in_hmi(path: &Path) -> BTreeMap<u16, String> {
    let text = decoded(&read(path).unwrap_or_default());
    let lines = text.lines().map(str::trim);
    let section = lines
        .skip_while(|line| !line.eq_ignore_ascii_case("[IMG]"))
        .skip(1);
    let mut pictures = BTreeMap::new();
    for line in section.take_while(|line| !line.starts_with('[')) {
        if let Some((id, name)) = line.split_once('=')
            && let Ok(id) = id.trim().parse()
        {
            pictures.insert(id, name.trim().into());
        }
    }
    pictures
}

fn numbered(folder: &Path) -> BTreeMap<u16, Original> {
    let mut found = BTreeMap::new();
    for path in with_extension(folder, &PICTURES) {
        let name = file_name(&path);
        let Some(id) = id_in(&name) else {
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
        let set = set.canonicalize().unwrap_or_else(|_| set.into());
        let parent = files::parent_of(&set);
        let is_inside_project = files::name_of(&set).to_uppercase().starts_with("DWIN_SET")
            || files::find(parent, "DWprj.hmi").is_some();
        let root = if is_inside_project {
            parent.into()
        } else {
            set.clone()
        };
        let mut vendor = Vendor {
            set,
            root,
            listed: BTreeMap::new(),
            labels: Vec::new(),
        };

        if let Some(path) = files::find(&vendor.root, "DWprj.hmi") {
            vendor.listed = pictures_in_hmi(&path);
        }
        if let Some(folder) = files::find(&vendor.root, "TFT") {
            vendor.read_streams(&folder, report);
        }
        if let Some(path) = with_extension(&vendor.root, &["dxpro"]).first() {
            vendor.read_dxpro(path, report);
        }
        vendor
    }

    /// Reads the labels in the `.tft` files, of which there is one for each page.
    fn read_streams(&mut self, folder: &Path, report: &mut Report) {
        for path in with_extension(folder, &["tft"]) {
            let name = file_name(&path);
            let Some(id) = id_in(&name) else {
                continue;
            };
            // Files of pages that were removed or renamed stay behind.
            let is_listed = self
                .listed
                .get(&id)
                .is_some_and(|listed| name.eq_ignore_ascii_case(&format!("{listed}.tft")));
            if !is_listed && !self.listed.is_empty() {
                continue;
            }
            match labels_in_stream(&path, PageId(id)) {
                Some(labels) => self.labels.extend(labels),
                None => report.push(unreadable_names(&path)),
            }
        }
    }

    /// Reads the pages and labels of a project that is kept as JSON.
    fn read_dxpro(&mut self, path: &Path, report: &mut Report) {
        let Some(project) = json(path) else {
            report.push(unreadable_names(path));
            return;
        };
        for page in project["Pages"]
            .as_array()
            .into_iter()
            .flatten()
            .take(MOST_PAGES)
        {
            let Some(Ok(id)) = page["Id"].as_u64().map(u16::try_from) else {
                continue;
            };
            if let Some(name) = page["Name"].as_str() {
                let without_number = leading_number(name).map_or(name, |(_, rest)| rest);
                self.listed.insert(id, format!("{id}_{without_number}"));
            }
            let page_file = files::resolve(&self.root, &format!("Pages/{id:03}.json"));
            if !page_file.exists() {
                continue;
            }
            match labels_in_json(&page_file, PageId(id)) {
                Some(labels) => self.labels.extend(labels),
                None => report.push(unreadable_names(&page_file)),
            }
        }
    }

    /// The pictures in a folder that is named like a library. Of several, the fullest is taken.
    pub(super) fn icons(&self, slot: Slot) -> BTreeMap<u16, Original> {
        let mut places = vec![self.root.clone(), self.set.clone()];
        places.extend(files::find(&self.root, "ICON"));
        let mut fullest = BTreeMap::new();
        for place in places {
            for folder in files::list(&place).unwrap_or_default() {
                let has_the_id =
                    leading_number(&file_name(&folder)).is_some_and(|(id, _)| id == slot.0);
                if !has_the_id || !folder.is_dir() {
                    continue;
                }
                let pictures = numbered(&folder);
                if pictures.len() >= fullest.len() {
                    fullest = pictures;
                }
            }
        }
        fullest
    }

    /// The pictures of the pages. The project file is trusted before the folders.
    pub(super) fn pages(&self, slot: Slot) -> BTreeMap<u16, Original> {
        // A picture in a later folder wins.
        let mut folders = vec![self.root.clone()];
        folders.extend(files::find(&self.root, "image"));
        folders.push(self.set.clone());

        let mut pages = self.icons(slot);
        for folder in &folders {
            pages.extend(numbered(folder));
        }
        let all: Vec<PathBuf> = folders
            .iter()
            .rev()
            .flat_map(|folder| with_extension(folder, &PICTURES))
            .collect();
        for (id, name) in &self.listed {
            let by_name = all
                .iter()
                .find(|path| file_name(path).eq_ignore_ascii_case(name));
            let by_number = pages.get(id).and_then(|page| page.path.as_ref());
            let path = by_name.or(by_number).cloned();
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
