//! The declarations of a document type, as a processor that does not validate must read them.

use hashbrown::HashMap;

use super::cursor::Cursor;
use super::entities::{Entities, Entity};
use crate::read::document::SyntaxError;

#[derive(Default)]
pub(super) struct Dtd {
    /// By the names of elements, as they are written.
    attribute_lists: HashMap<String, AttributeList>,
    /// A parameter entity was not read, so later declarations do not count (section 5.1).
    pub(super) is_uncertain: bool,
}

#[derive(Default)]
pub(super) struct AttributeList {
    /// Whether each has a type other than `CDATA`.
    is_tokenized: HashMap<String, bool>,
    /// Names, and normalised values.
    pub(super) defaults: Vec<(String, String)>,
}

impl AttributeList {
    /// Normalises `value` further, as the attribute's type asks.
    pub(super) fn normalised(&self, name: &str, value: String) -> String {
        if self.is_tokenized.get(name) != Some(&true) {
            return value;
        }
        value.split(' ').filter(|token| !token.is_empty()).collect::<Vec<_>>().join(" ")
    }
}

/// Reads `<!DOCTYPE …` up to its `[` or `>`, and gives the address of its external subset.
pub(super) fn doctype(text: &str) -> Result<Option<&str>, SyntaxError> {
    let mut cursor = Cursor(text);
    cursor.need("<!DOCTYPE")?;
    cursor.need_space()?;
    cursor.name()?;
    cursor.spaces();
    let address = (cursor.0.len() > 1).then(|| external_id(&mut cursor)).transpose()?;
    cursor.spaces();
    if !cursor.take("[") {
        cursor.close()?;
    }
    Ok(address)
}

impl Dtd {
    pub(super) fn attribute_list(&self, element: &str) -> Option<&AttributeList> {
        self.attribute_lists.get(element)
    }

    pub(super) fn declare(
        &mut self,
        text: &str,
        entities: &mut Entities,
    ) -> Result<(), SyntaxError> {
        let mut cursor = Cursor(&text["<!".len()..]);
        let keywords = ["ENTITY", "ATTLIST", "ELEMENT", "NOTATION"];
        let Some(keyword) = keywords.into_iter().find(|keyword| cursor.take(keyword)) else {
            return Err(cursor.expected("ENTITY, ATTLIST, ELEMENT or NOTATION"));
        };
        cursor.need_space()?;
        match keyword {
            "ENTITY" => self.entity(&mut cursor, entities)?,
            "ATTLIST" => self.attributes(&mut cursor, entities)?,
            "ELEMENT" => element(&mut cursor)?,
            _ => notation(&mut cursor)?,
        }
        cursor.close()
    }

    fn entity(&self, cursor: &mut Cursor<'_>, entities: &mut Entities) -> Result<(), SyntaxError> {
        let is_parameter = cursor.take("%");
        if is_parameter {
            cursor.need_space()?;
        }
        let name = cursor.name()?;
        cursor.need_space()?;
        let entity = if cursor.is_at_quote() {
            let literal = cursor.quoted()?;
            if self.is_uncertain { Entity::Uncertain } else { entities.internal(name, literal)? }
        } else {
            external_id(cursor)?;
            if cursor.spaces() && !is_parameter && cursor.take("NDATA") {
                cursor.need_space()?;
                cursor.name()?;
            }
            Entity::External
        };
        let sigil = if is_parameter { '%' } else { '&' };
        entities.declare(&format!("{sigil}{name};"), entity);
        Ok(())
    }

    fn attributes(
        &mut self,
        cursor: &mut Cursor<'_>,
        entities: &mut Entities,
    ) -> Result<(), SyntaxError> {
        let list = self.attribute_lists.entry_ref(cursor.name()?).or_default();
        while cursor.spaces() && cursor.0 != ">" {
            let name = cursor.name()?;
            cursor.need_space()?;
            let is_tokenized = attribute_type(cursor)?;
            cursor.need_space()?;
            let has_default = !cursor.take("#REQUIRED") && !cursor.take("#IMPLIED");
            if has_default && cursor.take("#FIXED") {
                cursor.need_space()?;
            }
            let default = has_default.then(|| cursor.quoted()).transpose()?;
            // The first declaration of an attribute is binding.
            if self.is_uncertain || list.is_tokenized.contains_key(name) {
                continue;
            }
            list.is_tokenized.insert(name.to_owned(), is_tokenized);
            if let Some(literal) = default {
                let value = list.normalised(name, entities.attribute_value(literal)?);
                list.defaults.push((name.to_owned(), value));
            }
        }
        Ok(())
    }
}

/// Tells whether it is other than `CDATA`.
fn attribute_type(cursor: &mut Cursor<'_>) -> Result<bool, SyntaxError> {
    if !cursor.0.starts_with('(') {
        match cursor.name()? {
            "CDATA" => return Ok(false),
            "ID" | "IDREF" | "IDREFS" | "ENTITY" | "ENTITIES" | "NMTOKEN" | "NMTOKENS" => {
                return Ok(true);
            }
            "NOTATION" => cursor.need_space()?,
            other => {
                return Err(SyntaxError::new(0, format!("{other} is not a type of attribute")));
            }
        }
    }
    cursor.need("(")?;
    loop {
        cursor.spaces();
        cursor.name_token()?;
        cursor.spaces();
        if !cursor.take("|") {
            return cursor.need(")").map(|()| true);
        }
    }
}

/// A content model matters only for validation, so it is only checked to be in one piece.
fn element(cursor: &mut Cursor<'_>) -> Result<(), SyntaxError> {
    cursor.name()?;
    cursor.need_space()?;
    if cursor.take("EMPTY") || cursor.take("ANY") {
        return Ok(());
    }
    cursor.need("(")?;
    let mut depth = 1_usize;
    while depth > 0 {
        cursor.spaces();
        if cursor.take("(") {
            depth += 1;
        } else if cursor.take(")") {
            depth -= 1;
        } else if !["#PCDATA", "|", ",", "?", "*", "+"].iter().any(|mark| cursor.take(mark)) {
            cursor.name()?;
        }
    }
    cursor.0 = cursor.0.strip_prefix(['?', '*', '+']).unwrap_or(cursor.0);
    Ok(())
}

fn notation(cursor: &mut Cursor<'_>) -> Result<(), SyntaxError> {
    cursor.name()?;
    cursor.need_space()?;
    if !cursor.take("PUBLIC") {
        return external_id(cursor).map(drop);
    }
    cursor.need_space()?;
    cursor.quoted()?;
    if cursor.spaces() && cursor.is_at_quote() {
        cursor.quoted()?;
    }
    Ok(())
}

/// Gives its system identifier.
fn external_id<'a>(cursor: &mut Cursor<'a>) -> Result<&'a str, SyntaxError> {
    if cursor.take("PUBLIC") {
        cursor.need_space()?;
        cursor.quoted()?;
    } else if !cursor.take("SYSTEM") {
        return Err(cursor.expected("SYSTEM or PUBLIC"));
    }
    cursor.need_space()?;
    cursor.quoted()
}
