//! SuperOOP and λ^super on the command line.
