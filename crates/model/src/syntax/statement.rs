//! Statements: definitions, equations, start values and flows.

use super::cursor::{Cursor, Parsed};
use super::lexer::Kind;
use super::tree::{Argument, Expr, ExprKind, Keyword, Reference, Statement, StatementKind};
use crate::diagnostic::Diagnostic;
use crate::names;

impl Cursor<'_> {
    /// A faulty right side still declares its left side, so that one mistake gives one error.
    pub(super) fn statement(&mut self) -> Statement {
        let span = self.tokens[0].span.to(self.tokens[self.tokens.len() - 1].span);
        if let Some(keyword) = super::keyword(self.tokens) {
            let (kind, value) = self.after_keyword(keyword).unwrap_or_else(|error| {
                self.errors.push(error);
                (StatementKind::Broken(Vec::new()), Expr { kind: ExprKind::Broken, span })
            });
            return Statement { kind, value, span };
        }
        let is_flow =
            self.tokens.iter().map(|token| &token.kind).find(|k| matches!(k, Kind::Arrow | Kind::Equals))
                == Some(&Kind::Arrow);
        let head = if is_flow { self.flow() } else { self.left_side() };
        let (kind, value) = match head {
            Ok(kind) => (kind, self.right_side()),
            Err(error) => (StatementKind::Broken(self.keys()), Err(error)),
        };
        let value = value.unwrap_or_else(|error| {
            self.errors.push(error);
            Expr { kind: ExprKind::Broken, span }
        });
        Statement { kind, value, span }
    }

    fn after_keyword(&mut self, keyword: Keyword) -> Parsed<(StatementKind, Expr)> {
        self.position += 1;
        let start = self.here();
        let parsed = match keyword {
            Keyword::Infected => (
                StatementKind::Infected,
                Expr { kind: ExprKind::List(self.list()?), span: self.since(start) },
            ),
            _ => self.event(keyword)?,
        };
        self.finish().map(|()| parsed)
    }

    fn keys(&self) -> Vec<String> {
        let names = self.tokens.iter().filter_map(|token| match &token.kind {
            Kind::Name(name) => Some([Some(name.as_str()), name.strip_prefix('d')]),
            _ => None,
        });
        names.flatten().flatten().map(names::key).collect()
    }

    fn right_side(&mut self) -> Parsed<Expr> {
        let value = self.expression()?;
        self.finish()?;
        Ok(value)
    }

    fn left_side(&mut self) -> Parsed<StatementKind> {
        match (self.peek(0), self.peek(1)) {
            (Some(Kind::Name(word)), Some(Kind::Name(_) | Kind::Number(_))) if word == "group" => {
                return Err(Diagnostic::new(self.here(), format!("the `{word}` statement is not supported")));
            }
            (Some(Kind::Name(_)), _) => {}
            (Some(Kind::Plus | Kind::Minus | Kind::Times | Kind::Slash), _) => {
                let help = "to continue the line above, end that line with the operator";
                return Err(self.unexpected("a statement").help(help));
            }
            (Some(Kind::Number(_)), _) => {
                let help =
                    "a comma separates statements: write 0.5 with a point, and 10000 without a separator";
                return Err(self.unexpected("a statement").help(help));
            }
            _ => return Err(self.unexpected("a statement")),
        }
        let target = match self.leibniz_derivative()? {
            Some(derivative) => derivative,
            None => self.reference()?,
        };
        if target.argument == Argument::OtherTime {
            return Err(Diagnostic::new(target.span, "a value can be given only at the start")
                .help(format!("write `{}(0)`, and choose the start time with --from", target.label())));
        }
        if !self.eat(&Kind::Equals) {
            let error = self.unexpected("`=`");
            let forms =
                "statements look like `beta = 0.5`, `S' = -beta S I`, `S -> I : beta S I` or `S(0) = 1`";
            return Err(if error.help.is_some() { error } else { error.help(forms) });
        }
        Ok(match (target.argument, target.primes) {
            (Argument::Start, _) => StatementKind::Start(target),
            (_, 0) => StatementKind::Definition(target),
            _ => StatementKind::Equation(target),
        })
    }

    /// Reads `A -> B :`, and takes `as name` off the end.
    fn flow(&mut self) -> Parsed<StatementKind> {
        let start = self.here();
        let form = "a flow looks like `S -> I : beta S I`, with one compartment or none on each side";
        let from = self.flow_end()?;
        if !self.eat(&Kind::Arrow) {
            return Err(self.unexpected("`->`").help(form));
        }
        let to = self.flow_end()?;
        if !self.eat(&Kind::Colon) {
            return Err(self.unexpected("`:` and a rate").help(form));
        }
        if from.as_ref().map(|end| &end.key) == to.as_ref().map(|end| &end.key) {
            return Err(Diagnostic::new(self.since(start), "this flow ends where it starts").help(form));
        }
        let mut name = None;
        if let [rest @ .., word, last] = self.tokens
            && let (true, Kind::Name(label)) = (word.is_name("as"), &last.kind)
        {
            name = Some(Reference::new(label, last.span));
            self.tokens = rest;
        }
        Ok(StatementKind::Flow { from, to, name })
    }

    fn flow_end(&mut self) -> Parsed<Option<Reference>> {
        if !matches!(self.peek(0), Some(Kind::Name(_))) {
            return Ok(None);
        }
        let end = self.reference()?;
        if end.primes > 0 || end.argument == Argument::Start {
            return Err(
                Diagnostic::new(end.span, "a flow joins compartments").help(format!("write `{}`", end.name))
            );
        }
        Ok(Some(end))
    }
}
