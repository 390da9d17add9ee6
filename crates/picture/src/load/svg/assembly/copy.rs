//! The copy of another file's element that takes the place of a `use`.
//!
//! The copy keeps its names, so that controls can refer to it. Gradients, clip paths and the like
//! come with it under new ids, and the rules of its file apply only to it.

use std::collections::{BTreeSet, HashMap};

use dwin_core::Result;
use roxmltree::{Document, Node};

use super::super::color::split;
use super::super::xml::{self, escaped};
use super::super::{css, markup, units};
use super::sheets::{import_of, imports, linked_by_instruction};
use super::{Assembly, rebased};

const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";

/// The attributes of a `use` that place its copy.
const PLACING: [&str; 6] = ["x", "y", "width", "height", "href", "transform"];

/// Elements may be nested this deeply, as the renderer allows.
const DEEPEST_NESTING: usize = 256;

fn is_name_character(character: char) -> bool {
    character.is_alphanumeric() || character == '-' || character == '_'
}

/// The text with each name that follows `sign` replaced, if `new` has another for it.
fn with_names(text: &str, sign: char, new: impl Fn(&str) -> Option<String>) -> String {
    let mut pieces = text.split(sign);
    let mut result = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, rest) =
            piece.split_at(piece.find(|c| !is_name_character(c)).unwrap_or(piece.len()));
        result += &format!("{sign}{}{rest}", new(name).as_deref().unwrap_or(name));
    }
    result
}

/// The ids in the `url(#id)` of a text.
fn ids_in_urls(text: &str) -> impl Iterator<Item = &str> {
    text.split("url(").skip(1).filter_map(|url| {
        let id = url.trim_start_matches([' ', '"', '\'']).strip_prefix('#')?;
        id.split([')', '"', '\'', ' ']).next()
    })
}

fn ids_referred_to<'a>(element: Node<'a, '_>) -> Vec<&'a str> {
    let mut ids = Vec::new();
    for node in element.descendants() {
        ids.extend(xml::href(node).and_then(|link| link.trim().strip_prefix('#')));
        for attribute in node.attributes() {
            ids.extend(ids_in_urls(attribute.value()));
        }
    }
    ids
}

fn classes_in(sheet: &str) -> BTreeSet<&str> {
    let mut classes = BTreeSet::new();
    for (selectors, _) in css::rules(sheet) {
        let names = selectors.split('.').skip(1);
        classes.extend(names.filter_map(|name| name.split(|c| !is_name_character(c)).next()));
    }
    classes
}

/// Writes the elements of one other file for the drawing.
struct Copier<'a> {
    /// The link to the other file.
    file: &'a str,
    /// What the new ids and classes start with. It is also the class of the whole copy.
    prefix: String,
    /// The ids that something refers to.
    referred: BTreeSet<&'a str>,
    /// The classes for which both files have rules of their own.
    clashing: BTreeSet<&'a str>,
    text: String,
}

impl Copier<'_> {
    fn new_id(&self, id: &str) -> Option<String> {
        self.referred
            .contains(id)
            .then(|| format!("{}-{id}", self.prefix))
    }

    fn new_class(&self, class: &str) -> Option<String> {
        self.clashing
            .contains(class)
            .then(|| format!("{}-{class}", self.prefix))
    }

    fn with_new_urls(&self, value: &str) -> String {
        let mut result = value.to_owned();
        for id in ids_in_urls(value).collect::<BTreeSet<_>>() {
            for end in [")", "\"", "'"] {
                result = result.replace(
                    &format!("#{id}{end}"),
                    &format!("#{}-{id}{end}", self.prefix),
                );
            }
        }
        result
    }

    fn attribute(&mut self, name: &str, value: &str) {
        self.text += &format!(" {name}=\"{}\"", escaped(value));
    }

    fn attributes(&mut self, element: Node<'_, '_>, except: &[&str]) {
        let mut layer_name = None;
        for attribute in element.attributes() {
            let value = attribute.value();
            match (attribute.name(), attribute.namespace()) {
                (name, _) if except.contains(&name) || name == "href" => {}
                ("label" | "data-name", _) => layer_name = Some(value),
                ("id", None) => {
                    let new = self.new_id(value);
                    layer_name = layer_name.or(new.as_ref().map(|_| value));
                    self.attribute("id", new.as_deref().unwrap_or(value));
                }
                ("class", None) => {
                    let classes = value
                        .split_whitespace()
                        .map(|class| self.new_class(class).unwrap_or(class.into()));
                    self.attribute("class", &classes.collect::<Vec<_>>().join(" "));
                }
                (name, None) => self.attribute(name, &self.with_new_urls(value)),
                (name, Some(XML_NAMESPACE)) => self.attribute(&format!("xml:{name}"), value),
                _ => {}
            }
        }
        if let Some(name) = layer_name {
            self.attribute("data-name", name);
        }
        if let Some(link) = xml::href(element) {
            let own = link.trim().strip_prefix('#').and_then(|id| self.new_id(id));
            match own {
                Some(id) => self.attribute("href", &format!("#{id}")),
                None => self.attribute("href", &rebased(self.file, link)),
            }
        }
    }

    fn children(&mut self, element: Node<'_, '_>, depth: usize) -> Result<()> {
        if depth > DEEPEST_NESTING {
            return Err(super::too_much());
        }
        for child in element.children() {
            if child.is_text() {
                self.text += &escaped(child.text().unwrap_or_default());
            } else if child.is_element()
                && child.tag_name().namespace() == element.tag_name().namespace()
                && !xml::is(child, "style")
            {
                self.element(child, depth + 1)?;
            }
        }
        Ok(())
    }

    fn element(&mut self, element: Node<'_, '_>, depth: usize) -> Result<()> {
        let name = element.tag_name().name();
        self.text += &format!("<{name}");
        self.attributes(element, &[]);
        self.text += ">";
        self.children(element, depth)?;
        self.text += &format!("</{name}>");
        Ok(())
    }

    /// A `symbol` or an `svg`, which is fitted to the size that its `use` gives.
    fn viewport(&mut self, element: Node<'_, '_>, user: Node<'_, '_>) -> Result<()> {
        self.text += "<svg";
        self.attributes(element, &["width", "height"]);
        for side in ["width", "height"] {
            self.attribute(
                side,
                user.attribute(side)
                    .or(element.attribute(side))
                    .unwrap_or("100%"),
            );
        }
        self.text += ">";
        self.children(element, 0)?;
        self.text += "</svg>";
        Ok(())
    }

    /// The rules of the other file, for the copy alone, and the sheets that it imports.
    fn style(&mut self, other: &Document<'_>, sheet: &str) {
        let mut style = String::new();
        let instructed = other.root().children().filter_map(linked_by_instruction);
        for link in instructed.chain(imports(sheet).into_iter().map(|(_, link)| link)) {
            style += &import_of(&rebased(self.file, link));
        }
        for (selectors, block) in css::rules(sheet) {
            if selectors.starts_with('@') {
                style += &format!("{selectors}{{{block}}}");
                continue;
            }
            let mut scoped = Vec::new();
            for selector in split(selectors, ',').map(str::trim) {
                let inside = selector
                    .trim_start_matches(":root")
                    .trim_start_matches("svg");
                let inside = with_names(inside, '.', |class| self.new_class(class));
                scoped.push(format!(
                    ".{} {}",
                    self.prefix,
                    with_names(&inside, '#', |id| self.new_id(id))
                ));
            }
            style += &format!("{}{{{}}}", scoped.join(","), self.with_new_urls(block));
        }
        if !style.is_empty() {
            self.text += &format!("<style>{}</style>", escaped(&style));
        }
    }

    /// The start of the group that stands for the `use`, with its attributes.
    fn open_group(&mut self, user: Node<'_, '_>) {
        let written = user.document().input_text();
        self.text += "<g";
        for attribute in user
            .attributes()
            .filter(|attribute| !PLACING.contains(&attribute.name()))
        {
            // A prefix that the `use` declares itself is gone with it.
            match attribute.namespace() {
                None => self.text += &format!(" {}", &written[attribute.range()]),
                Some(_) if attribute.name() == "label" && !user.has_attribute("data-name") => {
                    self.attribute("data-name", attribute.value());
                }
                Some(_) => {}
            }
        }
        let offset = |name| user.attribute(name).and_then(units::pixels).unwrap_or(0.0);
        let own = user.attribute("transform").unwrap_or_default();
        self.attribute(
            "transform",
            &format!("{own} translate({} {})", offset("x"), offset("y")),
        );
        self.text += &format!("><g class=\"{}\">", self.prefix);
    }
}

/// The elements outside `original` that it refers to, directly or not, and all the ids that are
/// referred to.
fn needed_by<'a, 'input>(
    original: Node<'a, 'input>,
    sheet: &'a str,
    ids: &HashMap<&'a str, Node<'a, 'input>>,
) -> (Vec<Node<'a, 'input>>, BTreeSet<&'a str>) {
    let mut needed = Vec::new();
    let mut referred = BTreeSet::new();
    let mut waiting = ids_referred_to(original);
    waiting.extend(ids_in_urls(sheet));
    while let Some(id) = waiting.pop() {
        if referred.insert(id)
            && let Some(element) = ids.get(id)
            && !element.ancestors().any(|around| around == original)
        {
            needed.push(*element);
            waiting.extend(ids_referred_to(*element));
        }
    }
    (needed, referred)
}

impl Assembly<'_, '_> {
    /// The markup for a `use` of another file's element. `None` if there is no such element.
    pub(super) fn copy_for(&mut self, user: Node<'_, '_>) -> Result<Option<String>> {
        let link = xml::href(user).and_then(|link| link.trim().split_once('#'));
        let Some((file, id)) = link.filter(|(file, _)| !file.is_empty()) else {
            return Ok(None);
        };
        let Some(bytes) = (self.read)(file) else {
            return Ok(None);
        };
        // A file that is used again and again counts each time.
        self.bytes += bytes.len() as u64 / 8;
        let about = |error: dwin_core::Diagnostic| error.about(format_args!("`{file}`"));
        let text = markup::text(&bytes).map_err(about)?;
        let other = xml::parse(&text).map_err(about)?;
        let ids = xml::by_id(&other);
        let Some(original) = ids.get(id).copied() else {
            return Ok(None);
        };

        let sheet = css::whole_sheet(&other);
        let own_sheet = css::whole_sheet(user.document());
        let own_classes = classes_in(&own_sheet);
        let (needed, referred) = needed_by(original, &sheet, &ids);
        self.copies += 1;
        let mut copier = Copier {
            file,
            prefix: format!("dwin-copy{}", self.copies),
            referred,
            clashing: classes_in(&sheet)
                .into_iter()
                .filter(|class| own_classes.contains(class))
                .collect(),
            text: String::new(),
        };

        copier.open_group(user);
        copier.style(&other, &sheet);
        copier.text += "<defs>";
        for element in needed {
            copier.element(element, 0)?;
        }
        copier.text += "</defs>";
        if xml::is(original, "symbol") || xml::is(original, "svg") {
            copier.viewport(original, user)?;
        } else {
            copier.element(original, 0)?;
        }
        Ok(Some(copier.text + "</g></g>"))
    }
}
