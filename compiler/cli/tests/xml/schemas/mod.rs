//! Other people's XSD.
