//! Conditionals and patterns.

use calculi_core::stack::deep;
use calculi_core::{Doc, Limit, doc};

use super::{TermPrinter, literal, tuple};
use crate::keywords::{AND, ELSE, IF, THEN};
use crate::surface::parser::{DIALECT, IS};
use crate::surface::syntax::{Arm, Expr, Pattern, Ref, Tag};

impl TermPrinter<'_> {
    /// Cases are parted by `;` and inner conditionals are in brackets, so line breaks do not matter.
    pub(super) fn conditional(&mut self, subject: Ref<Expr>, arms: &[Arm]) -> Result<Doc, Limit> {
        let mut parts = vec![doc![&IF, " ", self.at(1, subject)?]];
        let is_plain = matches!(self.module.patterns[arms[0].pattern], Pattern::Holds);
        for (at, arm) in arms.iter().enumerate() {
            parts.push(self.scoped(|this| {
                let is_default =
                    at > 0 && matches!(this.module.patterns[arm.pattern], Pattern::Any);
                let mut head = match at {
                    0 => this.test(arm.pattern),
                    _ if is_default && arm.guards.is_empty() && at + 1 == arms.len() => {
                        return Ok(doc![Doc::line(), &ELSE, " ", this.at(0, arm.body)?]);
                    }
                    _ if is_plain => doc![Doc::line(), &ELSE, " ", &IF, " true"],
                    _ => doc![";", Doc::line(), this.pattern(arm.pattern)],
                };
                for &(guard, pattern) in &arm.guards {
                    head = doc![head, " ", &AND, " ", this.at(1, guard)?, this.test(pattern)];
                }
                Ok::<_, Limit>(doc![head, " ", &THEN, " ", this.at(1, arm.body)?])
            })?);
        }
        Ok(Doc::concat(parts).block())
    }

    fn test(&mut self, pattern: Ref<Pattern>) -> Doc {
        match self.module.patterns[pattern] {
            Pattern::Holds => Doc::default(),
            _ => doc![" ", &IS, " ", self.pattern(pattern)],
        }
    }

    fn pattern(&mut self, pattern: Ref<Pattern>) -> Doc {
        let module = self.module;
        let Pattern::Tagged(tag, fields) = &module.patterns[pattern] else {
            return match module.patterns[pattern] {
                Pattern::Bind(binder) => self.bind(binder),
                _ => "_".into(),
            };
        };
        let parts: Vec<Doc> = fields
            .iter()
            .map(|&(_, field)| deep(|| self.pattern(field)))
            .collect();
        match *tag {
            Tag::Class(decl) if parts.is_empty() => DIALECT.name(module.declarations[decl].name),
            Tag::Class(decl) => doc![
                DIALECT.name(module.declarations[decl].name),
                Doc::list("(", parts, ")")
            ],
            Tag::Literal(value) => literal(value),
            Tag::Tuple(_) => tuple(parts),
            _ => format!("{tag:?}").into(),
        }
    }
}
