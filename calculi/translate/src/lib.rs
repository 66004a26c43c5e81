//! Translations between the calculi: one module each, with the claims that it is sound.
//!
//! A [`Translation`] takes a program's text to text in another calculus, so translations chain.
//!
//! ```
//! use calculi_core::{Budget, Sources};
//! use calculi_translate::{Agreement, Chain, Options};
//!
//! let chain = Chain::find("lambda", "phi").unwrap();
//! let (sources, options) = (Sources::inline(r"(\x. x) (\y. y)"), Options::default());
//! let image = chain.translate(&sources, &options).unwrap().to_string();
//! assert!(image.ends_with(".body"));
//! let verified = chain.verify(&sources, 0, &options, &Budget::default()).unwrap();
//! assert!(verified.iter().all(|link| link.agreement == Agreement::Agree));
//! ```

mod arithmetic;
mod chain;
mod ei_to_lambda;
mod hub;
mod lambda_amp_to_lambda;
mod lambda_i_to_ei;
mod lambda_to_overlay;
mod lambda_to_phi;
mod operations;
mod options;
mod overlay_formats;
mod phi_to_lambda;
mod records;
mod simply_typed;
mod superoop_to_lambda;
mod translation;
mod verification;

use calculi_core::claims::Claim;

pub use chain::Chain;
pub use options::Options;
pub use translation::{Route, Translation};
pub use verification::{Agreement, Verification, encodings};

/// Every translation.
#[rustfmt::skip]
pub static ALL: &[&dyn Translation] = &[
    &lambda_to_phi::LambdaToPhi,
    &phi_to_lambda::PhiToLambda,
    &lambda_to_overlay::LambdaToOverlay,
    &lambda_i_to_ei::LambdaIToEi,
    &simply_typed::TO_LAMBDA_I,
    &simply_typed::TO_LAMBDA_AMP,
    &simply_typed::TO_LAMBDA_SUPER,
    &simply_typed::TO_SUPEROOP,
    &records::to_pure::LambdaToPure,
    &ei_to_lambda::EiToLambda,
    &lambda_amp_to_lambda::LambdaAmpToLambda,
    &superoop_to_lambda::ToLambda::Core,
    &superoop_to_lambda::ToLambda::Surface,
    &overlay_formats::OVL,
    &overlay_formats::YAML,
    &overlay_formats::JSON,
];

/// The claims about every translation, and those that hold each calculus's operators to one oracle.
pub fn claims() -> Vec<Claim> {
    let each = ALL.iter().flat_map(|translation| translation.claims());
    each.chain([arithmetic::answers_agree()])
        .chain(operations::claims())
        .collect()
}
