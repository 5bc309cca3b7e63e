//! Names with derivative marks and arguments, in Lagrange's and in Leibniz's notation.

use super::cursor::{Cursor, Parsed};
use super::lexer::Kind;
use super::tree::{Argument, Reference};
use crate::diagnostic::Diagnostic;
use crate::names;
use crate::source::Span;

const MAX_ORDER: usize = 100;

impl Reference {
    pub(super) fn new(name: &str, span: Span) -> Self {
        Self { name: name.into(), key: names::key(name), primes: 0, argument: Argument::None, span }
    }
}

impl<'a> Cursor<'a> {
    /// `x`, `x''`, `S(t)` or `x'(0)`.
    pub(super) fn reference(&mut self) -> Parsed<Reference> {
        let start = self.here();
        let name = self.name().ok_or_else(|| self.unexpected("a name"))?;
        let mut primes = 0;
        while let Some(Kind::Primes(count)) = self.peek(0) {
            primes += count;
            self.position += 1;
        }
        let argument = self.argument();
        self.finished(name, primes, argument, start)
    }

    /// `dx/dt`, `dx(t)/dt`, `d²x/dt²` or `d/dt x`. Reads nothing if the text is none of them.
    pub(super) fn leibniz_derivative(&mut self) -> Parsed<Option<Reference>> {
        let (start, position) = (self.here(), self.position);
        let Some((name, upper, lower)) = self.leibniz_parts() else {
            self.position = position;
            return Ok(None);
        };
        if upper != lower || upper == 0 {
            return Err(Diagnostic::new(
                self.since(start),
                "the orders above and below must be equal, and not 0",
            )
            .help("write, for example, `d^2x/dt^2`"));
        }
        self.finished(name, upper, Argument::None, start).map(Some)
    }

    fn leibniz_parts(&mut self) -> Option<(&'a str, usize, usize)> {
        let joined = self.name()?.strip_prefix('d')?;
        let (upper, above) = if joined.is_empty() { (self.order(), self.name()) } else { (1, Some(joined)) };
        self.eat_time();
        if !self.eat(&Kind::Slash) || self.name()? != "dt" {
            return None;
        }
        let lower = self.order();
        let name = above.or_else(|| self.name().inspect(|_| _ = self.eat_time()))?;
        Some((name, upper, lower))
    }

    fn order(&mut self) -> usize {
        let (digits, length) = match (self.peek(0), self.peek(1)) {
            (Some(Kind::Superscript(digits)), _) => (digits, 1),
            (Some(Kind::Caret), Some(Kind::Number(digits))) => (digits, 2),
            _ => return 1,
        };
        self.position += length;
        digits.parse().unwrap_or(0)
    }

    fn name(&mut self) -> Option<&'a str> {
        let Some(Kind::Name(name)) = self.peek(0) else { return None };
        self.position += 1;
        Some(name)
    }

    fn eat_time(&mut self) -> bool {
        let found = matches!(
            (self.peek(0), self.peek(1), self.peek(2)),
            (Some(Kind::Open('(')), Some(Kind::Name(t)), Some(Kind::Close('('))) if t == "t"
        );
        self.position += if found { 3 } else { 0 };
        found
    }

    fn argument(&mut self) -> Argument {
        if self.eat_time() {
            return Argument::Time;
        }
        match (self.peek(0), self.peek(1), self.peek(2)) {
            (Some(Kind::Open('(')), Some(Kind::Number(n)), Some(Kind::Close('(')))
                if n.parse() == Ok(0.0) =>
            {
                self.position += 3;
                Argument::Start
            }
            (Some(Kind::Open('(')), inside, next) if self.is_attached() => match (inside, next) {
                (Some(Kind::Name(t)), _) if t == "t" => Argument::OtherTime,
                (Some(Kind::Number(_)), Some(Kind::Close(_))) => Argument::OtherTime,
                _ => Argument::Factor,
            },
            _ => Argument::None,
        }
    }

    fn finished(&self, name: &str, primes: usize, argument: Argument, start: Span) -> Parsed<Reference> {
        let span = self.since(start);
        if primes > MAX_ORDER {
            return Err(Diagnostic::new(span, format!("a derivative's order is at most {MAX_ORDER}")));
        }
        Ok(Reference { primes, argument, ..Reference::new(name, span) })
    }
}
