//! The variants of the models that an archive can ask for.

/// Which of its features the count model uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Features {
    /// It leaves out the dense features that gain the least for their time.
    Lean,
    Full,
    /// It also uses the extra features, which need a large text to learn from.
    Extra,
}

/// Which rules a component and the side models follow. The block's mode says.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Edition {
    /// Those of formats 1 and 2.
    #[default]
    First,
    /// Those of format 3.
    Second,
}
