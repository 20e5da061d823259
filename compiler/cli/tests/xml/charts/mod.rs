//! Other people's SCXML.
