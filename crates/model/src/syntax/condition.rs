//! Comparisons, and the words that join them.

use super::cursor::{Cursor, Parsed};
use super::expression::chain;
use super::lexer::Kind;
use super::tree::{Expr, ExprKind, Operator};

impl Cursor<'_> {
    /// `and` binds more tightly than `or`.
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        let mut alternatives = Vec::new();
        loop {
            let mut parts = vec![self.comparison()?];
            while self.eat_word("and") {
                parts.push(self.comparison()?);
            }
            alternatives.push(joined(parts, Operator::And));
            if !self.eat_word("or") {
                return Ok(joined(alternatives, Operator::Or));
            }
        }
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        let start = self.here();
        if self.eat_word("not") {
            let inner = self.nested(Self::comparison)?;
            return Ok(Expr { kind: ExprKind::Not(Box::new(inner)), span: self.since(start) });
        }
        let first = self.sum()?;
        let mut rest = Vec::new();
        while let Some(&Kind::Compare(comparison)) = self.peek(0) {
            self.position += 1;
            rest.push((comparison, self.sum()?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        Ok(Expr { kind: ExprKind::Compare(Box::new(first), rest), span: self.since(start) })
    }
}

fn joined(parts: Vec<Expr>, operator: Operator) -> Expr {
    let mut parts = parts.into_iter();
    let first = parts.next().expect("one part was read");
    chain(first, parts.map(|part| (operator, part)).collect())
}
