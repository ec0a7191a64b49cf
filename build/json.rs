//! Parses a table file for the build script.

use std::borrow::Cow;

use hifijson::token::Lex;
use hifijson::{Error, SliceLexer, value};

type Value<'a> = value::Value<&'a str, Cow<'a, str>>;

/// A table file nests four deep. The limit keeps a damaged one from overflowing the stack.
const MOST_DEPTH: usize = 32;

pub(crate) fn parse(text: &str) -> Result<Value<'_>, String> {
    let mut lexer = SliceLexer::new(text.as_bytes());
    let parsed = lexer.exactly_one(Lex::ws_peek, |next, lexer| value::parse_bounded(MOST_DEPTH, next, lexer));
    let line = text.as_bytes()[..text.len() - lexer.as_slice().len()].split(|&byte| byte == b'\n').count();
    parsed.map_err(|cause: Error| format!("it is not JSON: {cause} at line {line}"))
}

impl crate::schema::Json for Value<'_> {
    fn field(&self, name: &str) -> &Self {
        let fields = if let Self::Object(fields) = self { fields.as_slice() } else { &[] };
        fields.iter().rfind(|(key, _)| key == name).map_or(&Value::Null, |(_, value)| value)
    }

    fn whole_number(&self) -> Option<u64> {
        if let Self::Number((digits, _)) = self { digits.parse().ok() } else { None }
    }

    fn text(&self) -> Option<&str> {
        if let Self::String(text) = self { Some(text) } else { None }
    }

    fn items(&self) -> Option<&[Self]> {
        if let Self::Array(items) = self { Some(items) } else { None }
    }
}
