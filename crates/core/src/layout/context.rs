//! What the TOML of a record may depend on beyond itself.

use super::{Names, Role};
use crate::text::{Node, Value};
use crate::{PageId, Result, Size};

/// What a record's TOML may depend on beyond itself.
#[derive(Clone, Copy, Debug, Default)]
pub struct Context<'a> {
    /// The screen as the viewer sees it, if known.
    pub screen: Option<Size>,
    /// The project's names, if there is a project.
    pub names: Option<&'a Names>,
}

impl Context<'_> {
    /// The page that a value gives by its name or its number. The number may be in quotes.
    #[doc(hidden)]
    pub fn page(&self, node: &Node, last_page: u16) -> Result<PageId> {
        let mut number = node.clone();
        if let Value::Text(name) = &node.value {
            let id = match name.parse::<i64>() {
                Ok(id) => id,
                Err(_) => Names::resolve(self.names, Role::Page, name, &node.span)?
                    .id
                    .into(),
            };
            number.value = Value::Integer(id);
        }
        match number.integer(0, last_page.into()) {
            Ok(id) => Ok(PageId(id as u16)),
            Err(error) => Err(error.about("page")),
        }
    }
}
