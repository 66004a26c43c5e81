//! λ& on the command line.
