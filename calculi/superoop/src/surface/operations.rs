//! Calls, selections and the building of values, once the operands are evaluated.

use calculi_core::heap::Ref as Address;
use calculi_core::{Budget, Name};

use super::syntax::{Expr, Literal, Module, Operation, Ref, tuple_position};
use super::values::{Cell, Evaluated, Next, Store, no_member, stuck};

impl Store {
    /// Does the operation of `expr` on its evaluated operands.
    #[inline]
    pub(super) fn operate(
        &mut self,
        module: &Module,
        expr: Ref<Expr>,
        operation: &Operation,
        operands: &[Address],
        budget: &mut Budget,
    ) -> Evaluated<Next> {
        let cell = match *operation {
            Operation::Call => {
                let function = self
                    .function(module, operands[0])
                    .filter(|&(arity, ..)| arity + 1 == operands.len());
                let (_, body, context) = function
                    .ok_or_else(|| stuck("what is called is no function of that many arguments"))?;
                return Ok(Next::Enter(body, self.bind_all(context, &operands[1..])));
            }
            Operation::Select(name) => return self.select(module, operands[0], name),
            Operation::Tuple => {
                Cell::Tuple(operands.len() as u32, self.bind_all(Address::NIL, operands))
            }
            Operation::Record(_) => Cell::Record(expr, self.bind_all(Address::NIL, operands)),
            Operation::Build(decl) => {
                Cell::Object(decl as u32, self.bind_all(Address::NIL, operands))
            }
            Operation::Primitive(primitive) => Cell::Literal(self.primitive(
                module,
                primitive,
                operands,
                module.exprs.span(expr),
                budget,
            )?),
        };
        Ok(Next::Value(self.add(cell)))
    }

    fn select(&mut self, module: &Module, value: Address, name: Name) -> Evaluated<Next> {
        let position = match (self.heap[value], name.as_str(), module.string_equals) {
            (Cell::Object(..), ..) => return Ok(Next::LookUp(value, name)),
            (Cell::Tuple(length, _), ..) => tuple_position(name).filter(|&at| at < length as usize),
            (Cell::Record(record, _), ..) => self
                .labels(module, record)
                .iter()
                .position(|&label| label == name),
            (Cell::Literal(Literal::Str(text)), "length", _) => {
                return Ok(Next::Value(self.add(Cell::Literal(Literal::Int(
                    text.as_str().chars().count() as i64,
                )))));
            }
            (Cell::Literal(Literal::Str(_)), "equals", Some(equals)) => {
                return Ok(Next::Enter(equals, self.bind_all(Address::NIL, &[value])));
            }
            _ => None,
        };
        Ok(Next::Value(
            self.slot(value, position.ok_or_else(|| no_member(name))?),
        ))
    }
}
