//! The part of the standard library that programs can use, written in the language itself. The
//! other files here are its modules. rustc never sees them.
//!
//! They may do what Rust would not: copy any value, leave out bounds that inference does not need,
//! and check only the side of an `if` that a type decides. They also have these attributes:
//!
//! | Attribute | On | Means |
//! |---|---|---|
//! | `operation(Name)`, `intrinsic(name)` | A function | The compiler supplies it, and its body is empty |
//! | `hidden` | A trait's member | Only the prelude can name it |
//! | `resumes` | A method of `self` | std takes `&mut self`. So does this, unless that is a temporary |
//! | `by_position` | An iterator's method | The interpreter's own `for` can stand in for it |
//! | `built_in` | A trait | The checker decides which types have it |
//! | `guessed` | A trait | An unknown type that has it is taken to be its associated type |
//! | `lacking("text")` | A trait | What to say of a type without it |
//! | `derived` | An `impl` | It is for tuples, and for the types that derive its trait |
//!
//! `panic!("unsupported: what; instead")` refuses the program, if any secrets may lead there.

macro_rules! modules {
    ($($name:literal => $file:literal,)*) => {
        /// Each module of `std`, and its source.
        pub const MODULES: &[(&str, &str)] = &[$(($name, include_str!($file))),*];
    };
}

modules! {
    "prelude" => "exports.rs",
    "intrinsics" => "intrinsics.rs",
    "marker" => "marker.rs",
    "mem" => "mem.rs",
    "clone" => "clone.rs",
    "default" => "default.rs",
    "convert" => "convert.rs",
    "cmp" => "cmp.rs",
    "iter" => "iter.rs",
    "adaptors" => "adaptors.rs",
    "portions" => "portions.rs",
    "sources" => "sources.rs",
    "ops" => "ops.rs",
    "range" => "range.rs",
    "num" => "num.rs",
    "float" => "float.rs",
    "ascii" => "ascii.rs",
    "option" => "option.rs",
    "result" => "result.rs",
    "array" => "array.rs",
    "slice" => "slice.rs",
    "pieces" => "pieces.rs",
    "sort" => "sort.rs",
    "vec" => "vec.rs",
    "collections" => "collections.rs",
}
