//! From annotations to types.

use calculi_core::stack::deep;
use calculi_core::{Diagnostic, Id, Name};
use rustc_hash::{FxHashMap, FxHashSet};

use super::inference::{Inference, Inferred};
use super::syntax::{Annotation, Argument, Decl, Kind, Ref, Tag, Variance};
use super::types::{Head, Ids, Level, Type};

/// An alias that is still unfolding at this depth is taken to unfold for ever.
const DEEPEST_UNFOLDING: usize = 100_000;

/// What a type variable that is not in scope stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Unbound {
    /// A type to be inferred.
    Flexible,
    /// Every type.
    Rigid,
    /// A mistake.
    Refused,
}

struct Conversion {
    unbound: Unbound,
    knots: FxHashMap<Ref<Annotation>, Id>,
    /// The variable of an `as` is in scope in the whole annotation, unless another `as` hides it.
    in_scope: FxHashMap<Name, Id>,
    level: Level,
}

impl Inference {
    /// The type that an annotation stands for. Its new variables come into scope.
    pub(super) fn convert(
        &mut self,
        annotation: Ref<Annotation>,
        unbound: Unbound,
    ) -> Inferred<Id> {
        let (ty, knots) = self.convert_unchecked(annotation, unbound)?;
        let mut guarded = FxHashSet::default();
        for knot in knots {
            self.require_guarded(knot, annotation, &mut guarded, 0)?;
        }
        Ok(ty)
    }

    /// As [`Inference::convert`], with the knots whose recursion is yet to be checked.
    pub(super) fn convert_unchecked(
        &mut self,
        annotation: Ref<Annotation>,
        unbound: Unbound,
    ) -> Inferred<(Id, Vec<Id>)> {
        let mut names = Vec::new();
        self.recursive_names(annotation, &mut names);
        // A knot's level is that of its variables, which a first conversion finds out.
        let mut level = 0;
        loop {
            let knots: FxHashMap<_, _> = names
                .iter()
                .map(|&(_, at)| (at, self.types.knot(level)))
                .collect();
            let in_scope = names.iter().map(|&(name, at)| (name, knots[&at])).collect();
            let mut conversion = Conversion {
                unbound,
                knots,
                in_scope,
                level,
            };
            let ty = self.type_of(annotation, &mut conversion)?;
            if conversion.level == level || names.is_empty() {
                let ty = self.types.at(self.module.annotations.span(annotation), ty);
                return Ok((ty, conversion.knots.into_values().collect()));
            }
            level = conversion.level;
        }
    }

    /// Refuses a recursive type that reaches itself through no constructor.
    pub(super) fn require_guarded(
        &mut self,
        ty: Id,
        written: Ref<Annotation>,
        guarded: &mut FxHashSet<Id>,
        depth: usize,
    ) -> Inferred<()> {
        self.spend()?;
        if depth > DEEPEST_UNFOLDING {
            let error = Diagnostic::error("unguarded-type", "this type unfolds to itself");
            let hint = "it must recur under a class, a record, a tuple or a function";
            return Err(error
                .at(self.module.annotations.span(written))
                .hint(hint)
                .into());
        }
        let parts = match (self.unfold(ty), &self.types[ty]) {
            _ if guarded.contains(&ty) => return Ok(()),
            (Some(unfolded), _) => vec![unfolded],
            (None, Type::Shape(..)) => Vec::new(),
            (None, _) => self.types.graph.children(ty).collect(),
        };
        for part in parts {
            deep(|| self.require_guarded(part, written, guarded, depth + 1))?;
        }
        guarded.insert(ty);
        Ok(())
    }

    fn recursive_names(
        &self,
        annotation: Ref<Annotation>,
        names: &mut Vec<(Name, Ref<Annotation>)>,
    ) {
        let mut pending = vec![annotation];
        while let Some(annotation) = pending.pop() {
            match &self.module.annotations[annotation] {
                Annotation::Recursive(name, body) => {
                    names.push((*name, annotation));
                    pending.push(*body);
                }
                Annotation::Declared(_, arguments) => {
                    pending.extend(
                        arguments
                            .iter()
                            .flat_map(|&(lower, upper)| lower.into_iter().chain([upper])),
                    );
                }
                Annotation::Function(parameters, result) => {
                    pending.extend(parameters.iter().chain([result]))
                }
                Annotation::Tuple(parts) | Annotation::Or(parts) | Annotation::And(parts) => {
                    pending.extend(parts)
                }
                Annotation::Field(_, only) | Annotation::Not(only) => pending.push(*only),
                _ => {}
            }
        }
    }

    fn types_of(
        &mut self,
        parts: &[Ref<Annotation>],
        conversion: &mut Conversion,
    ) -> Inferred<Ids> {
        parts
            .iter()
            .map(|&part| self.type_of(part, conversion))
            .collect()
    }

    fn type_of(
        &mut self,
        annotation: Ref<Annotation>,
        conversion: &mut Conversion,
    ) -> Inferred<Id> {
        let module = self.module.clone();
        let span = module.annotations.span(annotation);
        deep(|| {
            Ok(match &module.annotations[annotation] {
                Annotation::Tag(tag) => self.types.tag(*tag),
                Annotation::Variable(name) if conversion.in_scope.contains_key(name) => {
                    conversion.in_scope[name]
                }
                Annotation::Variable(name) => {
                    let in_scope = self.named.iter().rfind(|(known, _)| known == name);
                    let variable = match (in_scope, conversion.unbound) {
                        (Some(&(_, variable)), _) => variable,
                        (None, Unbound::Refused) => {
                            return Err(Diagnostic::unbound(*name, span, []).into());
                        }
                        (None, unbound) => self.introduce(*name, unbound),
                    };
                    conversion.level = conversion.level.max(self.types.level(variable));
                    variable
                }
                Annotation::Declared(decl, arguments) => {
                    self.applied(*decl, arguments, conversion)?
                }
                Annotation::TagOf(class) => match &module.annotations[*class] {
                    Annotation::Declared(decl, _)
                        if module.declarations[*decl].kind != Kind::Alias =>
                    {
                        self.types.tag(Tag::Class(*decl))
                    }
                    Annotation::Tag(tag) => self.types.tag(*tag),
                    Annotation::Or(_) => self.type_of(*class, conversion)?,
                    _ => {
                        return Err(Diagnostic::error(
                            "wrong-kind",
                            "only a class or a literal has a tag",
                        )
                        .at(span)
                        .into());
                    }
                },
                Annotation::Function(parameters, result) => {
                    let (parameters, result) = (
                        self.types_of(parameters, conversion)?,
                        self.type_of(*result, conversion)?,
                    );
                    self.types.function(&parameters, result)
                }
                Annotation::Tuple(parts) => {
                    let parts = self.types_of(parts, conversion)?;
                    self.types.shape(Head::Tuple(parts.len()), parts)
                }
                Annotation::Field(name, ty) => {
                    let ty = self.type_of(*ty, conversion)?;
                    self.types.shape(Head::Field(*name), [ty])
                }
                node @ (Annotation::Or(parts) | Annotation::And(parts)) => {
                    let parts = self.types_of(parts, conversion)?;
                    self.types.join(matches!(node, Annotation::Or(_)), parts)
                }
                Annotation::Not(inner) => {
                    let inner = self.type_of(*inner, conversion)?;
                    self.types.not(inner)
                }
                Annotation::Recursive(name, body) => {
                    let knot = conversion.knots[&annotation];
                    let hidden = conversion.in_scope.insert(*name, knot);
                    let body = self.type_of(*body, conversion)?;
                    conversion
                        .in_scope
                        .extend(hidden.map(|outer| (*name, outer)));
                    self.types.tie(knot, body);
                    knot
                }
                Annotation::Name(..) => unreachable!("every name was resolved"),
            })
        })
    }

    /// Brings a new type variable into scope.
    pub(super) fn introduce(&mut self, name: Name, kind: Unbound) -> Id {
        let variable = match kind {
            Unbound::Flexible => self.fresh(),
            _ => self.types.rigid(self.level, name),
        };
        self.named.push((name, variable));
        variable
    }

    /// `C[T̄]`. With no arguments it is the tag, which says nothing of them.
    fn applied(
        &mut self,
        decl: Decl,
        arguments: &[Argument],
        conversion: &mut Conversion,
    ) -> Inferred<Id> {
        let mut ranges = Vec::new();
        for &(lower, upper) in arguments {
            let upper = self.type_of(upper, conversion)?;
            ranges.push([
                lower.map_or(Ok(upper), |lower| self.type_of(lower, conversion))?,
                upper,
            ]);
        }
        Ok(self.instance(decl, &ranges))
    }

    /// A class or an alias, given the lower and the upper end of each argument.
    pub(super) fn instance(&mut self, decl: Decl, ranges: &[[Id; 2]]) -> Id {
        let hierarchy = self.hierarchy.clone();
        let slots =
            hierarchy.variances(decl).iter().zip(ranges).flat_map(
                |(variance, range)| match variance {
                    Variance::Contravariant => &range[..1],
                    Variance::Covariant => &range[1..],
                    Variance::Invariant => &range[..],
                },
            );
        let is_alias = self.module.declarations[decl].kind == Kind::Alias;
        self.types.shape(
            if is_alias {
                Head::Alias(decl)
            } else {
                Head::Class(decl)
            },
            slots.copied(),
        )
    }

    /// The inverse of [`Inference::instance`].
    pub(super) fn ranges(&self, decl: Decl, slots: &[Id]) -> Vec<[Id; 2]> {
        let mut next = 0;
        let range = |variance: &Variance| {
            let first = next;
            next += if *variance == Variance::Invariant {
                2
            } else {
                1
            };
            [slots[first], slots[next - 1]]
        };
        self.hierarchy.variances(decl).iter().map(range).collect()
    }

    /// A class at its own type parameters.
    pub(super) fn own_instance(&mut self, decl: Decl) -> Id {
        let ranges: Vec<[Id; 2]> = self.known[decl]
            .parameters
            .iter()
            .map(|&own| [own; 2])
            .collect();
        self.instance(decl, &ranges)
    }
}
