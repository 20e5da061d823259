//! The standard library. It is written in Comp, with one file for each package.
//!
//! A name that begins with `_` stays within its file.

#![forbid(unsafe_code)]

pub struct Package {
    pub name: &'static str,
    pub file_name: &'static str,
    pub text: &'static str,
}

pub const RANDOM: &str = "std.random";

pub const PACKAGES: [Package; 3] = [
    Package { name: "std.kinds", file_name: "kinds.comp", text: include_str!("kinds.comp") },
    Package { name: "std.queueing", file_name: "queueing.comp", text: include_str!("queueing.comp") },
    Package { name: RANDOM, file_name: "random.comp", text: include_str!("random.comp") },
];
