//! E_i and λ_i on the command line.
