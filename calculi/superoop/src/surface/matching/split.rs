//! One node of the decision tree: the test of a value's tag.

use super::*;

impl Tree<'_> {
    fn tested(&self, row: &Row, occurrence: usize) -> Option<(usize, Tag)> {
        let tag = |(at, &(own, pattern)): (usize, &(usize, Ref<Pattern>))| match self
            .inference
            .module
            .patterns[pattern]
        {
            Pattern::Tagged(tag, _) if own == occurrence => Some((at, tag)),
            _ => None,
        };
        row.tests.iter().enumerate().rev().find_map(tag)
    }

    /// One test of the tag of `occurrence`, with a case for each tag that a row asks about.
    pub(super) fn split(&mut self, occurrence: usize, rows: &[Row]) -> Inferred<()> {
        let hierarchy = self.inference.hierarchy.clone();
        let mut by_tag: IndexMap<Tag, Vec<usize>, FxBuildHasher> = IndexMap::default();
        let mut defaults = Vec::new();
        for (at, row) in rows.iter().enumerate() {
            match self.tested(row, occurrence) {
                Some((_, tag)) => by_tag.entry(tag).or_default().push(at),
                None => defaults.push(at),
            }
        }
        let overlap = by_tag.keys().any(|&tag| !hierarchy.is_leaf(tag));
        let before = self.occurrences[occurrence].clone();
        let (mut cases, mut earlier, mut taken) = (Vec::new(), Vec::new(), FxHashSet::default());
        for (&tag, own) in &by_tag {
            if hierarchy
                .above(tag)
                .iter()
                .any(|above| taken.contains(above))
            {
                continue;
            }
            let mut chosen = if overlap {
                Vec::from_iter(0..rows.len())
            } else {
                [&own[..], &defaults].concat()
            };
            chosen.sort_unstable();
            let mut needed = vec![self.enter(occurrence, tag)];
            let mut inside = Vec::new();
            for mut row in chosen.into_iter().map(|at| rows[at].clone()) {
                self.inference.spend()?;
                match self.tested(&row, occurrence) {
                    Some((at, own)) if hierarchy.is_below(tag, own) => self.open(&mut row, at)?,
                    Some((_, own)) if hierarchy.are_disjoint(tag, own) => continue,
                    Some((_, own))
                        if hierarchy
                            .above(own)
                            .iter()
                            .any(|above| taken.contains(above)) =>
                    {
                        continue;
                    }
                    _ => {}
                }
                inside.push(row);
            }
            self.walk(&inside)?;
            let overlapping = earlier
                .iter()
                .filter(|_| overlap)
                .filter(|&&(other, _)| !hierarchy.are_disjoint(tag, other));
            needed.extend(overlapping.map(|&(_, absent)| absent));
            let types = &mut self.inference.types;
            cases.push(types.and(needed));
            let present = types.tag(tag);
            earlier.push((tag, types.not(present)));
            taken.insert(tag);
        }
        if !defaults.is_empty() {
            let rest = self.inference.fresh();
            self.occurrences[occurrence] = Occurrence {
                ty: rest,
                exact: None,
                fields: Vec::new(),
            };
            self.walk(
                &defaults
                    .into_iter()
                    .map(|at| rows[at].clone())
                    .collect::<Vec<Row>>(),
            )?;
            cases.push(
                self.inference
                    .types
                    .and(earlier.into_iter().map(|(_, absent)| absent).chain([rest])),
            );
        }
        let needed = self.inference.types.or(cases);
        let needed = self.inference.types.at(self.span, needed);
        self.inference
            .require(before.ty, needed, Reason::of(&T_MATCH, self.span))?;
        self.occurrences[occurrence] = before;
        Ok(())
    }

    /// Gives `occurrence` the type that it has in the case for `tag`, and returns what the case takes.
    fn enter(&mut self, occurrence: usize, tag: Tag) -> Id {
        let inference = &mut *self.inference;
        let (head, slots, is_covariant) = match tag {
            Tag::Class(decl) => {
                let variances = inference.hierarchy.variances(decl);
                let is_covariant =
                    !variances.is_empty() && variances.iter().all(|&it| it == Variance::Covariant);
                (
                    Some(Head::Class(decl)),
                    inference.hierarchy.slots(decl).len(),
                    is_covariant,
                )
            }
            Tag::Tuple(length) => (Some(Head::Tuple(length)), length, true),
            _ => (None, 0, false),
        };
        let slots: Vec<Id> = (0..slots).map(|_| inference.fresh()).collect();
        let shape = match head {
            Some(head) => inference.types.shape(head, slots),
            None => inference.types.tag(tag),
        };
        // A tag with others below it does not tell all, so a variable stands for the rest.
        let is_leaf = inference.hierarchy.is_leaf(tag);
        let ty = if is_leaf { shape } else { inference.fresh() };
        let needed = inference.types.and([ty, shape]);
        let ty = inference.types.at(self.span, needed);
        self.occurrences[occurrence] = Occurrence {
            ty,
            exact: (is_leaf && is_covariant).then_some(tag),
            fields: Vec::new(),
        };
        needed
    }

    /// Replaces a test that is known to succeed by the tests of its fields.
    fn open(&mut self, row: &mut Row, test: usize) -> Inferred<()> {
        let module = self.inference.module.clone();
        let (occurrence, pattern) = row.tests.remove(test);
        let Pattern::Tagged(tag, parts) = &module.patterns[pattern] else {
            return Ok(());
        };
        // A parent's pattern reads other fields than the ones that the object is built from.
        self.occurrences[occurrence]
            .exact
            .take_if(|exact| exact != tag && !parts.is_empty());
        for (position, &(name, _)) in parts.iter().enumerate() {
            let Occurrence { ty, fields, .. } = &self.occurrences[occurrence];
            if self.field(occurrence, position, name).is_some() {
                continue;
            }
            let ty = match self.inference.types.bare(*ty) {
                Type::Shape(Head::Tuple(_), slots) => slots[fields.len()],
                _ => self
                    .inference
                    .select(*ty, name, module.patterns.span(pattern))?,
            };
            let field = self.occurrence(ty);
            self.occurrences[occurrence].fields.push((name, field));
        }
        for (position, &(name, part)) in parts.iter().enumerate().rev() {
            self.field(occurrence, position, name)
                .into_iter()
                .for_each(|field| self.add_test(row, field, part));
        }
        Ok(())
    }

    fn field(&self, occurrence: usize, likely: usize, name: Name) -> Option<usize> {
        let fields = &self.occurrences[occurrence].fields;
        fields
            .get(likely)
            .into_iter()
            .chain(fields)
            .find(|&&(own, _)| own == name)
            .map(|&(_, field)| field)
    }
}
