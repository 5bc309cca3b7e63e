//! Groups, indices, `for`, and the functions that read files.

use super::cursor::{Cursor, Parsed};
use super::lexer::Kind;
use super::tree::{Binding, Expr, ExprKind, FileCall, Reference, Repeat, StatementKind};
use super::words::Reader;
use crate::diagnostic::Diagnostic;

impl Cursor<'_> {
    /// What follows the word `group`.
    pub(super) fn group(&mut self) -> Parsed<(StatementKind, Expr)> {
        let (start, name) = (self.here(), self.name());
        let Some(name) = name.filter(|_| self.eat(&Kind::Equals)) else {
            let help = "write `group age = child, adult`, `group stage = 1..30` or `group age = labels(\"pop.csv\")`";
            return Err(self.unexpected("a name and `=`").help(help));
        };
        let members = Expr { kind: ExprKind::List(self.labels()?), span: self.since(start) };
        Ok((StatementKind::Group(Reference::new(name, start).into()), members))
    }

    /// The indices in square brackets that touch the last token, if there are any.
    pub(super) fn indices(&mut self) -> Parsed<Vec<Expr>> {
        if self.is_indexed() { self.bracketed('[', Self::labels) } else { Ok(Vec::new()) }
    }

    pub(super) fn is_indexed(&self) -> bool {
        self.peek(0) == Some(&Kind::Open('[')) && self.is_attached()
    }

    /// What is no expression, such as `65+`, is taken as the text of a label.
    fn labels(&mut self) -> Parsed<Vec<Expr>> {
        let mut labels = Vec::new();
        loop {
            let (start, end) = (self.here(), self.end_of_item(self.position));
            if end == self.position {
                return Err(self.unexpected("a label"));
            }
            let parsed = self.range().ok().filter(|_| self.position == end);
            self.position = end;
            let span = self.since(start);
            labels.push(parsed.unwrap_or(Expr { kind: ExprKind::Broken, span }));
            if !self.eat(&Kind::Comma) || self.peek(0).is_none() {
                return Ok(labels);
            }
        }
    }

    /// Where the next comma or closing bracket is, outside any brackets that open after `from`.
    pub(super) fn end_of_item(&self, from: usize) -> usize {
        let mut depth = 0;
        let length = self.tokens[from..].iter().position(|token| {
            match token.kind {
                Kind::Comma | Kind::Close(_) if depth == 0 => return true,
                Kind::Open(_) => depth += 1,
                Kind::Close(_) => depth -= 1,
                _ => {}
            }
            false
        });
        length.map_or(self.tokens.len(), |length| from + length)
    }

    /// `first..last`, or a plain expression.
    fn range(&mut self) -> Parsed<Expr> {
        let first = self.sum()?;
        if !self.eat(&Kind::Dots) {
            return Ok(first);
        }
        let start = first.span;
        let ends = Box::new([first, self.sum()?]);
        Ok(Expr { kind: ExprKind::Range(ends), span: self.since(start) })
    }

    /// Whether `a in` comes after the next token.
    fn precedes_binding(&self) -> bool {
        super::is_binding(&self.tokens[self.tokens.len().min(self.position + 1)..])
    }

    fn is_comma_before_binding(&self) -> bool {
        self.peek(0) == Some(&Kind::Comma) && self.precedes_binding()
    }

    pub(super) fn is_for(&self) -> bool {
        self.is_word("for") && self.precedes_binding()
    }

    /// `for a in age, k in 1..n if k > 1`, or nothing.
    pub(super) fn repeat(&mut self) -> Parsed<Repeat> {
        let mut repeat = Repeat::default();
        while self.is_for() || !repeat.bindings.is_empty() && self.is_comma_before_binding() {
            self.position += 1;
            let variable = self.here();
            let variable = Reference::new(self.name().expect("a binding starts with a name"), variable);
            self.position += 1;
            let outer = self.domain_depth.replace(self.depth);
            let domain = self.range();
            self.domain_depth = outer;
            repeat.bindings.push(Binding { variable, domain: domain? });
        }
        if !repeat.bindings.is_empty() && self.eat_word("if") {
            repeat.filter = Some(Box::new(self.expression()?));
        }
        Ok(repeat)
    }

    /// `sum(... for ...)` or a call with a file's name. Otherwise these words are the model's own names.
    pub(super) fn special_call(&mut self, name: &str) -> Parsed<Option<ExprKind>> {
        if self.peek(1) != Some(&Kind::Open('(')) {
            return Ok(None);
        }
        if let (Some(reader), Some(Kind::Text(file))) = (Reader::named(name), self.peek(2)) {
            self.position += 1;
            let mut arguments = self.bracketed('(', Self::list)?;
            let first = arguments.remove(0);
            if !matches!(first.kind, ExprKind::Text(_)) {
                return Err(Diagnostic::new(first.span, "expected only a file's name, in double quotes"));
            }
            return Ok(Some(ExprKind::File(Box::new(FileCall { reader, file: file.clone(), arguments }))));
        }
        let inside = || &self.tokens[self.position + 2..self.end_of_item(self.position + 2)];
        if name != "sum" || !inside().iter().any(|token| token.is_name("for")) {
            return Ok(None);
        }
        self.position += 1;
        let parts = self.bracketed('(', |this| Ok((this.expression()?, this.repeat()?)))?;
        Ok(Some(ExprKind::Sum(Box::new(parts))))
    }
}
