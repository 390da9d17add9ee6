//! Controls: their kinds, and one of them on a page.

use super::{Context, Field, Fields, Role, View};
use crate::text::Table;
use crate::{Diagnostic, PageId, Place};

/// What backs a kind's layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    /// Real files hold such records.
    Files,
    /// No real sample is known.
    Unverified,
}

/// A kind of control.
#[derive(Debug)]
pub struct Kind {
    name: &'static str,
    view: &'static str,
    doc: &'static str,
    evidence: Evidence,
    shared: [&'static [Field]; 2],
    own: &'static [Field],
    blank: Vec<u8>,
    fields: Fields,
}

impl Kind {
    /// A kind with the fields of `V`, between the two lists of `shared` fields.
    ///
    /// `blank` is a record with only its code and markers set.
    pub fn new<V: View<'static>>(
        name: &'static str,
        shared: [&'static [Field]; 2],
        blank: Vec<u8>,
        evidence: Evidence,
    ) -> Self {
        let [before, after] = shared;
        // A kind's own field takes the place of a shared one with the same key.
        let own: Fields = V::FIELDS.iter().collect();
        let after = after.iter().filter(|field| own.get(field.name).is_none());
        let fields = before.iter().chain(V::FIELDS).chain(after).collect();
        Kind {
            name,
            view: V::TYPE,
            doc: V::DOC,
            evidence,
            shared,
            own: V::FIELDS,
            blank,
            fields,
        }
    }

    /// The value of `kind` in TOML.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// What the control does.
    pub fn doc(&self) -> &'static str {
        self.doc.trim()
    }

    /// What backs the layout.
    pub fn evidence(&self) -> Evidence {
        self.evidence
    }

    /// A record with only its code and markers set.
    pub fn blank(&self) -> &[u8] {
        &self.blank
    }

    /// All its fields, shared ones included.
    pub fn fields(&self) -> &Fields {
        &self.fields
    }

    /// The kind's section of the reference page, without the shared fields.
    pub fn reference(&self, code: &str) -> String {
        let mark = match self.evidence {
            Evidence::Files => "",
            Evidence::Unverified => " **Unverified:** no real file has this kind.",
        };
        let alone = if self.shared.iter().all(|fields| fields.is_empty()) {
            " It has no shared keys."
        } else {
            ""
        };
        let table = self.own.iter().collect::<Fields>().reference();
        format!(
            "### `{}`\n\n{} {code}, {} bytes.{alone}{mark}\n\n{table}\n",
            self.name,
            self.doc(),
            self.blank.len()
        )
    }
}

/// An id that a control names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reference {
    /// The key that names it.
    pub key: &'static str,
    /// What it is the id of.
    pub role: Role,
    /// The id.
    pub id: u32,
}

/// One control on one page.
#[derive(Clone, Debug)]
pub struct Record {
    page: PageId,
    kind: Option<&'static Kind>,
    bytes: Vec<u8>,
    origin: Origin,
}

#[derive(Clone, Debug)]
enum Origin {
    File(usize),
    Toml(Table),
}

impl Record {
    /// A record found at `offset` of a binary file. Its kind is `None` if we have no layout for it.
    pub fn found(page: PageId, kind: Option<&'static Kind>, bytes: &[u8], offset: usize) -> Self {
        Record {
            page,
            kind,
            bytes: bytes.to_vec(),
            origin: Origin::File(offset),
        }
    }

    pub(super) fn written(
        page: PageId,
        kind: Option<&'static Kind>,
        bytes: Vec<u8>,
        table: &Table,
    ) -> Self {
        Record {
            page,
            kind,
            bytes,
            origin: Origin::Toml(table.clone()),
        }
    }

    /// The page it is on.
    pub fn page(&self) -> PageId {
        self.page
    }

    /// Its kind; `None` for a record that is carried through as bytes.
    pub fn kind(&self) -> Option<&'static Kind> {
        self.kind
    }

    /// The name of its kind, or `raw`.
    pub fn kind_name(&self) -> &'static str {
        self.kind.map_or("raw", Kind::name)
    }

    /// Its bytes.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The same control, to be carried through as bytes.
    pub fn into_raw(self) -> Self {
        Record { kind: None, ..self }
    }

    /// The record through `V`, if it is of that kind.
    pub fn view<'a, V: View<'a>>(&'a self) -> Option<V> {
        self.is::<V>().then_some(V::of(&self.bytes))
    }

    /// Whether the record is of the kind that `V` views.
    pub fn is<'a, V: View<'a>>(&self) -> bool {
        self.kind.is_some_and(|kind| kind.view == V::TYPE)
    }

    /// The value of `key`, for keys that many kinds have at different offsets.
    pub fn get<T: super::Stored>(&self, key: &str) -> Option<T> {
        let field = self.kind?.fields.get(key)?;
        if field.parts != T::PARTS {
            return None;
        }
        Some(field.get(&self.bytes))
    }

    /// Every page, icon, library, font, sound and variable that its fields name.
    pub fn references(&self) -> impl Iterator<Item = Reference> {
        let fields = self.kind.iter().flat_map(|kind| kind.fields.iter());
        fields.filter_map(|field| {
            Some(Reference {
                key: field.name,
                role: field.role()?,
                id: field.read(&self.bytes)[0] as u32,
            })
        })
    }

    /// The keys that differ from their default with their TOML values, if they give the same bytes
    /// back.
    pub fn settings(&self, context: &Context<'_>) -> Option<Vec<(&'static str, String)>> {
        let kind = self.kind?;
        let mut rebuilt = kind.blank.clone();
        for field in kind.fields.iter() {
            field.write(&mut rebuilt, &field.read(&self.bytes));
        }
        if rebuilt != self.bytes {
            return None;
        }
        kind.fields
            .changed(&self.bytes, context)
            .into_iter()
            .map(|(key, value)| Some((key, value?)))
            .collect()
    }

    /// The keys of a project, such as `look`, from which other keys of the control were derived.
    /// Each comes with its value as it is written.
    pub fn derived_from(&self) -> Vec<(String, String)> {
        let Origin::Toml(table) = &self.origin else {
            return Vec::new();
        };
        let mut keys = Vec::new();
        for entry in table.replaced() {
            let (line, value) = entry.node.span.excerpt();
            keys.push((entry.key.clone(), line[value].to_owned()));
        }
        keys
    }

    /// Points `finding` at the TOML line of `key`, or at its byte in a binary file, and names the
    /// control.
    pub fn blame(&self, key: &str, finding: Diagnostic) -> Diagnostic {
        let place = match &self.origin {
            Origin::Toml(table) => table.span_of(key).into(),
            Origin::File(offset) => {
                let field = self.kind.and_then(|kind| kind.fields.get(key));
                Place::Offset((offset + field.map_or(0, Field::offset)) as u64)
            }
        };
        finding
            .at(place)
            .about(format_args!("{} on page {}", self.kind_name(), self.page))
    }
}
