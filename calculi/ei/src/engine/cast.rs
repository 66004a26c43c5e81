//! Casting in the engine. A cast of a well-typed value has one result (Lemma 6), so the first
//! that is found will do.

use calculi_core::stack::deep;
use calculi_core::{Id, Limit};

use super::Machine;
use super::value::{Form, Merges, Value, alive};
use crate::casting::generated;
use crate::index::{Key, find};
use crate::syntax::Code;
use crate::types::Types;
use crate::{Term, Type};

/// The newest entries of an environment are tried before its index: they are asked for most, and
/// they live too briefly to pay for an index.
const NEWEST_ENTRIES: usize = 6;
/// A cast to a smaller type is cheaper to make again than to remember.
const SMALLEST_REMEMBERED: u32 = 48;

type Cast = Result<Option<Value>, Limit>;

impl Machine<'_> {
    pub(super) fn cast(&mut self, value: &Value, ty: Id) -> Cast {
        self.budget.poll()?;
        if self.terms.size(ty) < SMALLEST_REMEMBERED {
            return self.cast_afresh(value, ty);
        }
        // A module is cast to its whole type each time its name is looked up.
        if let Some(notes) = value.notes()
            && let Some((last, result)) = &*notes.last_cast.borrow()
            && *last == ty
        {
            return Ok(Some(result.as_ref().unwrap_or(value).clone()));
        }
        let result = deep(|| self.cast_afresh(value, ty))?;
        self.budget.hold(alive())?;
        if let (Type::And(..), Some(result)) = (self.terms.ty(ty), &result) {
            // Casting it again changes nothing, by Lemmas 6 and 10.
            for (merge, known) in [(result, None), (value, Some(result.clone()))] {
                if let Some(notes) = merge.notes() {
                    notes.last_cast.replace(Some((ty, known)));
                }
            }
        }
        Ok(result)
    }

    fn cast_afresh(&mut self, mut value: &Value, ty: Id) -> Cast {
        let target = self.terms.ty(ty);
        if let Type::And(left, right) = target {
            let Some(left) = self.cast(value, left)? else {
                return Ok(None);
            };
            return Ok(self
                .cast(value, right)?
                .map(|right| Value::merge(left, right)));
        }
        let Some(key) = Key::of(target) else {
            return Ok(Some(Value::new(Form::Top)));
        };
        for _ in 0..NEWEST_ENTRIES {
            match value.form() {
                Form::Merge(_, newest, _) if matches!(newest.form(), Form::Merge(..)) => break,
                Form::Merge(older, newest, _) => match self.cast_leaf(newest, ty)? {
                    None => value = older,
                    found => return Ok(found),
                },
                _ => return self.cast_leaf(value, ty),
            }
        }
        for leaf in find(&mut Merges, value, key) {
            if let Some(found) = self.cast_leaf(&leaf, ty)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn cast_leaf(&mut self, leaf: &Value, ty: Id) -> Cast {
        match (leaf.form(), self.terms.ty(ty)) {
            (Form::Literal(literal), Type::Base(base)) if literal.base() == base => {
                Ok(Some(leaf.clone()))
            }
            (Form::Record(label, field), Type::Record(same, field_type)) if *label == same => {
                let field = self.cast(field, field_type)?;
                Ok(field.map(|field| Value::new(Form::Record(same, field))))
            }
            (Form::Closure(environment, code), _) => {
                match code.cast(self.terms, &mut self.relations, ty) {
                    None => Ok(None),
                    Some(_) if self.relations.is_top_like(self.terms, ty) => {
                        let term = generated(self.terms, ty);
                        self.load(term).map(Some)
                    }
                    Some(cast) if cast == *code => Ok(Some(leaf.clone())),
                    Some(cast) => Ok(Some(Value::new(Form::Closure(environment.clone(), cast)))),
                }
            }
            _ => Ok(None),
        }
    }

    /// A term that is a value, as the engine holds it.
    pub(super) fn load(&mut self, term: Id) -> Result<Value, Limit> {
        if let Some(known) = self.loaded.get(&term) {
            return Ok(known.clone());
        }
        self.budget.poll()?;
        self.budget.hold(alive())?;
        let value = deep(|| {
            let form = match (self.terms[term].clone(), Code::of(self.terms, term)) {
                (_, Some((closed, code))) => Form::Closure(self.load(closed)?, code),
                (Term::Literal(literal), _) => Form::Literal(literal),
                (Term::Record(label, field), _) => Form::Record(label, self.load(field)?),
                (Term::Merge(left, right), _) => {
                    return Ok(Value::merge(self.load(left)?, self.load(right)?));
                }
                _ => Form::Top,
            };
            Ok::<_, Limit>(Value::new(form))
        })?;
        self.loaded.insert(term, value.clone());
        Ok(value)
    }
}
