//! Values and contexts, and all that the rules and the engine do to them alike.
//!
//! An object's slots are its fields, and then a part for each parent: a mixin's arguments, or the
//! parent class's own object. A look-up goes through layers: 0 is the fields, 1 the class's own
//! methods, and the rest are its parents from right to left.

use calculi_core::heap::{self, Heap, Ref as Address};
use calculi_core::{Diagnostic, Name, Outcome, Span};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::hierarchy::Hierarchy;
use super::syntax::{Decl, Expr, Kind, Literal, Module, Operation, Parent, Pattern, Ref, Tag};

pub(super) type Evaluated<T = Address> = Result<T, Box<Outcome>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Receiver {
    pub(super) object: Address,
    /// The object of the class whose layer is running: `object` itself, or a parent's part of it.
    pub(super) part: Address,
    pub(super) layer: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Cell {
    Literal(Literal),
    Closure(Ref<Expr>, Address),
    /// Slots are bound from the last to the first.
    Tuple(u32, Address),
    Record(Ref<Expr>, Address),
    Object(u32, Address),
    Bind(Address, Address),
    /// A context with a local `fun`, given as its `let`. The cell is also that function's value.
    Recursive(Address, Ref<Expr>),
    /// The outermost binding of a method's context.
    This(Receiver),
}

impl heap::Cell for Cell {
    fn for_each_ref(&mut self, mut visit: impl FnMut(&mut Address)) {
        match self {
            Cell::Literal(_) => {}
            Cell::Closure(_, only)
            | Cell::Tuple(_, only)
            | Cell::Record(_, only)
            | Cell::Object(_, only)
            | Cell::Recursive(only, _) => visit(only),
            Cell::Bind(one, other)
            | Cell::This(Receiver {
                object: one,
                part: other,
                ..
            }) => {
                visit(one);
                visit(other);
            }
        }
    }
}

/// What one layer of a class has under a name.
#[derive(Clone, Copy, Debug)]
pub(super) enum Target {
    Field(usize),
    /// A body, and its layer.
    Method(Ref<Expr>, u32),
    /// The search goes on in the parent's object, which is in this slot.
    Parent(usize),
    /// There are no more layers.
    Missing,
}

/// What evaluation needs of a program.
#[derive(Clone, Copy)]
pub(super) struct Code<'a> {
    pub(super) module: &'a Module,
    pub(super) hierarchy: &'a Hierarchy,
}

/// What an operation leads to.
#[derive(Clone, Copy, Debug)]
pub(super) enum Next {
    Value(Address),
    Enter(Ref<Expr>, Address),
    LookUp(Address, Name),
}

pub(super) fn stuck(reason: impl Into<String>) -> Box<Outcome> {
    Box::new(Outcome::Stuck(reason.into()))
}

pub(super) fn no_member(name: Name) -> Box<Outcome> {
    stuck(format!("there is no member `{name}`"))
}

/// The end of a run that meets `error`, or a name that is only declared.
pub(super) fn failure(declared: Option<Name>, span: Span) -> Box<Outcome> {
    let error = match declared {
        Some(name) => Diagnostic::error(
            "unimplemented",
            format!("`{name}` is used, and has no body"),
        ),
        None => Diagnostic::error("raised", "the program has reached `error`"),
    };
    Box::new(error.at(span).into())
}

/// The parent that is layer `layer` of `class`, from 2.
pub(super) fn parent_at(module: &Module, class: Decl, layer: u32) -> Option<&Parent> {
    module.declarations[class]
        .parents
        .iter()
        .rev()
        .nth(layer as usize - 2)
}

/// What one layer says, or `None` if the search passes on to the next.
pub(super) fn in_layer(module: &Module, class: Decl, layer: u32, name: Name) -> Option<Target> {
    let method = |decl: Decl| {
        Some(Target::Method(
            module.declarations[decl].members.get(&name)?.body?,
            layer,
        ))
    };
    match layer {
        0 => module.declarations[class].field(name).map(Target::Field),
        1 => method(class),
        _ => match parent_at(module, class, layer) {
            Some(parent) if module.declarations[parent.decl].kind == Kind::Class => {
                Some(Target::Parent(parent.slot))
            }
            Some(parent) => match parent.exposed.iter().find(|own| own.0 == name) {
                Some((_, position)) => Some(Target::Field(parent.slot + position)),
                None => method(parent.decl),
            },
            None => Some(Target::Missing),
        },
    }
}

/// Where the search for `name` from `layer` on leaves `class`.
pub(super) fn resolve(module: &Module, class: Decl, layer: u32, name: Name) -> Target {
    (layer..)
        .find_map(|layer| in_layer(module, class, layer, name))
        .unwrap_or(Target::Missing)
}

#[derive(Debug, Default)]
pub(super) struct Store {
    pub(super) heap: Heap<Cell>,
    /// If there is this table, each distinct cell is stored once, and equal values have one address.
    shared: Option<FxHashMap<Cell, Address>>,
    pub(super) string_bytes: usize,
}

impl Store {
    pub(super) fn sharing() -> Self {
        Store {
            shared: Some(FxHashMap::default()),
            ..Store::default()
        }
    }

    #[inline]
    pub(super) fn add(&mut self, cell: Cell) -> Address {
        match &mut self.shared {
            Some(shared) => *shared.entry(cell).or_insert_with(|| self.heap.alloc(cell)),
            None => self.heap.alloc(cell),
        }
    }

    pub(super) fn bind_all(&mut self, context: Address, values: &[Address]) -> Address {
        values
            .iter()
            .fold(context, |rest, &value| self.add(Cell::Bind(rest, value)))
    }

    /// The cells of a context, from the innermost out.
    #[inline]
    fn chain(&self, context: Address) -> impl Iterator<Item = Address> {
        let first = (context != Address::NIL).then_some(context);
        std::iter::successors(first, |&cell| match self.heap[cell] {
            Cell::Bind(rest, _) | Cell::Recursive(rest, _) if rest != Address::NIL => Some(rest),
            _ => None,
        })
    }

    #[inline]
    fn bound(&self, binding: Address) -> Address {
        match self.heap[binding] {
            Cell::Bind(_, value) => value,
            _ => binding,
        }
    }

    #[inline]
    pub(super) fn variable(&self, context: Address, index: u32) -> Address {
        self.bound(
            self.chain(context)
                .nth(index as usize)
                .expect("programs are closed"),
        )
    }

    #[inline]
    pub(super) fn this(&self, context: Address) -> Option<Receiver> {
        match self.heap[self.chain(context).last()?] {
            Cell::This(receiver) => Some(receiver),
            _ => None,
        }
    }

    pub(super) fn slots(&self, slots: Address) -> SmallVec<[Address; 8]> {
        let mut values: SmallVec<[Address; 8]> = self
            .chain(slots)
            .map(|binding| self.bound(binding))
            .collect();
        values.reverse();
        values
    }

    /// The slot of an object, a tuple or a record at `position`.
    #[inline]
    pub(super) fn slot(&self, value: Address, position: usize) -> Address {
        match self.heap[value] {
            Cell::Object(_, slots) | Cell::Tuple(_, slots) | Cell::Record(_, slots) => {
                let later = self.chain(slots).count() - 1 - position;
                self.variable(slots, later as u32)
            }
            _ => unreachable!("only compound values have slots"),
        }
    }

    #[inline]
    pub(super) fn class(&self, value: Address) -> Option<Decl> {
        match self.heap[value] {
            Cell::Object(decl, _) => Some(decl as usize),
            _ => None,
        }
    }

    pub(super) fn labels<'m>(&self, module: &'m Module, record: Ref<Expr>) -> &'m [Name] {
        match &module.exprs[record] {
            Expr::Strict(Operation::Record(names), _) => names,
            _ => &[],
        }
    }

    pub(super) fn mixin_parameter(
        &self,
        module: &Module,
        receiver: Receiver,
        position: usize,
    ) -> Address {
        let mixin = self
            .class(receiver.part)
            .and_then(|class| parent_at(module, class, receiver.layer));
        self.slot(
            receiver.part,
            mixin.expect("only a mixin has parameters").slot + position,
        )
    }

    /// The member `name` from `layer` of `part` on, and the part that has it.
    pub(super) fn find(
        &self,
        module: &Module,
        mut part: Address,
        mut layer: u32,
        name: Name,
    ) -> (Address, Target) {
        loop {
            match self
                .class(part)
                .map_or(Target::Missing, |class| resolve(module, class, layer, name))
            {
                Target::Parent(slot) => (part, layer) = (self.slot(part, slot), 0),
                target => return (part, target),
            }
        }
    }

    /// The nearest field called `name`. A pattern reads it even if a method overrides it.
    #[inline]
    fn field(&self, module: &Module, mut part: Address, name: Name) -> Option<Address> {
        loop {
            let class = self.class(part)?;
            match module.declarations[class].field(name) {
                Some(slot) => return Some(self.slot(part, slot)),
                None => part = self.slot(part, module.superclass(class)?.slot),
            }
        }
    }

    #[inline]
    fn tag(&self, module: &Module, value: Address) -> Option<Tag> {
        match self.heap[value] {
            Cell::Literal(literal) => Some(Tag::Literal(literal)),
            Cell::Tuple(length, _) => Some(Tag::Tuple(length as usize)),
            Cell::Object(decl, _) => Some(Tag::Class(decl as usize)),
            _ => self
                .function(module, value)
                .map(|(arity, ..)| Tag::Function(arity)),
        }
    }

    /// A function's arity, body and context.
    #[inline]
    pub(super) fn function(
        &self,
        module: &Module,
        value: Address,
    ) -> Option<(usize, Ref<Expr>, Address)> {
        let (lambda, context) = match self.heap[value] {
            Cell::Closure(lambda, context) => (lambda, context),
            Cell::Recursive(_, definition)
                if let Expr::Let { value: lambda, .. } = module.exprs[definition] =>
            {
                (lambda, value)
            }
            _ => return None,
        };
        match &module.exprs[lambda] {
            Expr::Lambda(parameters, body) => Some((parameters.len(), *body, context)),
            _ => None,
        }
    }

    /// `context` with the variables of `pattern`, if `value` matches it.
    #[inline]
    pub(super) fn matches(
        &mut self,
        program: &Code,
        pattern: Ref<Pattern>,
        value: Address,
        mut context: Address,
    ) -> Evaluated<Option<Address>> {
        let module = program.module;
        let (mut first, mut pending) = (Some((pattern, value)), SmallVec::<[_; 8]>::new());
        while let Some((pattern, value)) = first.take().or_else(|| pending.pop()) {
            match (&module.patterns[pattern], self.heap[value]) {
                (Pattern::Bind(_), _) => context = self.add(Cell::Bind(context, value)),
                (Pattern::Holds, Cell::Literal(Literal::Bool(false))) => return Ok(None),
                (Pattern::Holds, Cell::Literal(Literal::Bool(true))) | (Pattern::Any, _) => {}
                (Pattern::Tagged(tag, fields), cell) => {
                    if !self
                        .tag(module, value)
                        .is_some_and(|own| program.hierarchy.is_below(own, *tag))
                    {
                        return Ok(None);
                    }
                    if let Cell::Tuple(_, slots) = cell {
                        pending.extend(
                            fields
                                .iter()
                                .map(|&(_, field)| field)
                                .zip(self.slots(slots))
                                .rev(),
                        );
                        continue;
                    }
                    // Most fields are variables, which need no turn of their own.
                    let mut rest = &fields[..];
                    while let [(name, field), later @ ..] = rest
                        && let Pattern::Bind(_) = module.patterns[*field]
                    {
                        let part = self
                            .field(module, value, *name)
                            .ok_or_else(|| no_member(*name))?;
                        (context, rest) = (self.add(Cell::Bind(context, part)), later);
                    }
                    for &(name, field) in rest.iter().rev() {
                        pending.push((
                            field,
                            self.field(module, value, name)
                                .ok_or_else(|| no_member(name))?,
                        ));
                    }
                }
                _ => return Err(stuck("a condition is not a boolean")),
            }
        }
        Ok(Some(context))
    }
}
