//! Elements and attributes, and errors that point at them.

use std::ops::Range;

use epidtm_model::{Diagnostic, MAX_TEXT_BYTES, Span, quoted};
use roxmltree::{Document, Error, Node};

pub(super) type Read<T> = Result<T, Diagnostic>;

/// The parser compares an element's attributes pair by pair.
const MAX_ATTRIBUTES: usize = 1000;

pub(super) fn parse(text: &str) -> Read<Document<'_>> {
    let at = |offset: usize| span(offset..offset + text[offset..].chars().next().map_or(0, char::len_utf8));
    if text.len() > MAX_TEXT_BYTES {
        let message = format!("an SBML file of more than {} MB is not supported", MAX_TEXT_BYTES >> 20);
        return Err(Diagnostic::new(None, message).help("remove its notes and annotations"));
    }
    let is_crowded = |tag: &&str| {
        tag.len() > MAX_ATTRIBUTES
            && tag.matches('=').count().min(tag.matches(['"', '\'']).count() / 2) > MAX_ATTRIBUTES
    };
    if let Some(offset) = text.split('<').find(is_crowded).and_then(|tag| text.find(tag)) {
        let message = format!("an element with more than {MAX_ATTRIBUTES} attributes is not supported");
        return Err(Diagnostic::new(at(offset), message));
    }
    Document::parse(text).map_err(|error| match error {
        // With no document type there are no entities to expand, and no other files to fetch.
        Error::DtdDetected => Diagnostic::new(
            text.find("<!DOCTYPE").map(at),
            "a document type, with its entities, is not supported",
        )
        .help("remove `<!DOCTYPE ...>`, and write out any entities: SBML has neither"),
        Error::UnclosedRootNode | Error::UnexpectedEndOfStream => {
            Diagnostic::new(at(text.trim_end().len()), "the XML ends before its elements are closed")
                .help("the file may have been cut short: get it again")
        }
        _ => {
            let place = error.pos();
            let line: usize = text.split_inclusive('\n').take(place.row as usize - 1).map(str::len).sum();
            let column: usize = text[line..].chars().take(place.col as usize - 1).map(char::len_utf8).sum();
            let cause = error.to_string().replace(&format!(" at {place}"), "");
            Diagnostic::new(at(line + column), format!("this is not well-formed XML: {cause}"))
        }
    })
}

pub(super) fn span(range: Range<usize>) -> Span {
    Span { source: 0, start: range.start as u32, end: range.end as u32 }
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a>(pub Node<'a, 'a>);

impl<'a> Element<'a> {
    pub fn tag(self) -> &'a str {
        self.0.tag_name().name()
    }

    pub fn namespace(self) -> &'a str {
        self.0.tag_name().namespace().unwrap_or_default()
    }

    /// The child elements that are written in this one's language, and are not remarks.
    pub fn children(self) -> impl Iterator<Item = Self> {
        self.elements().filter(move |child| child.namespace() == self.namespace() && !child.is_remark())
    }

    pub fn elements(self) -> impl Iterator<Item = Self> {
        self.0.children().filter(Node::is_element).map(Self)
    }

    pub fn is_remark(self) -> bool {
        matches!(self.tag(), "notes" | "annotation" | "annotation-xml" | "message")
    }

    pub fn child(self, tag: &str) -> Option<Self> {
        self.children().find(|child| child.tag() == tag)
    }

    /// A child such as a trigger, unless it has no math.
    pub fn part(self, tag: &str) -> Option<Self> {
        self.child(tag).filter(|child| child.math().is_some())
    }

    /// The members of a list such as `listOfSpecies`.
    pub fn list(self, tag: &'static str) -> impl Iterator<Item = Self> {
        self.children().filter(move |child| child.tag() == tag).flat_map(Self::children)
    }

    /// The expression in its `<math>`. Level 3 Version 2 lets that be left out.
    pub fn math(self) -> Option<Self> {
        self.elements().find(|child| child.tag() == "math")?.elements().next()
    }

    /// The text inside, without comments.
    pub fn text(self) -> String {
        let pieces = self.0.children().map(|node| match node.text() {
            Some(text) if node.is_text() => text,
            _ if node.is_element() => " ",
            _ => "",
        });
        pieces.collect::<String>().trim().into()
    }

    pub fn get(self, attribute: &str) -> Option<&'a str> {
        let mut attributes = self.0.attributes();
        attributes
            .find(|own| own.name() == attribute && own.namespace().is_none())
            .map(|own| own.value().trim())
    }

    pub fn require(self, attribute: &str) -> Read<&'a str> {
        self.get(attribute)
            .ok_or_else(|| self.error(format!("`<{}>` needs the attribute `{attribute}`", self.tag())))
    }

    pub fn flag(self, attribute: &str, default: bool) -> Read<bool> {
        match self.get(attribute) {
            None => Ok(default),
            Some("true" | "1") => Ok(true),
            Some("false" | "0") => Ok(false),
            Some(other) => {
                Err(self.error(format!("`{attribute}` is {}, and not `true` or `false`", quoted(other))))
            }
        }
    }

    pub fn number(self, attribute: &str) -> Read<Option<f64>> {
        self.get(attribute).map(|text| self.parse_number(text)).transpose()
    }

    pub fn parse_number(self, text: &str) -> Read<f64> {
        let error = || self.error(format!("{} is not a number", quoted(text)));
        text.parse().map_err(|_| error().help("write it as `0.25` or `2.5e-7`"))
    }

    /// The first line of its opening tag.
    pub fn place(self) -> Range<usize> {
        let whole = self.0.range();
        let text = &self.0.document().input_text()[whole.clone()];
        whole.start
            ..whole.start
                + text.split_inclusive('>').next().and_then(|tag| tag.lines().next()).map_or(0, str::len)
    }

    pub fn error(self, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(span(self.place()), message)
    }

    pub fn unsupported(self, feature: &str) -> Diagnostic {
        self.error(format!("{feature} is not supported"))
    }
}
