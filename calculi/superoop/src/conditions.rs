//! The two checks of a composition, which `--without` can drop in both systems.

use calculi_core::Feature;

pub(crate) static THIS_CHECK: Feature = Feature::new(
    "this-check",
    "a class's type is a subtype of each mixin's type for `this`",
);
pub(crate) static SUPER_CHECK: Feature = Feature::new(
    "super-check",
    "the mixins to the left provide what a mixin asks of `super`",
);
