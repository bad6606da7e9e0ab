//! Every way in which a kernel can fail.

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    /// The arguments make no sense: NaN, a negative time, an unknown asteroid.
    #[error("{0}")]
    Input(String),
    /// The geometry leaves the answer undefined.
    #[error("{0}")]
    Singular(String),
    /// The question is sound, and has no answer.
    #[error("{0}")]
    NoSolution(String),
    /// An answer may exist, and the iteration did not find it.
    #[error("{0}")]
    NotConverged(String),
    #[error("cancelled")]
    Cancelled,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    /// The same failure, with `place` in front of its message.
    pub fn within(self, place: impl std::fmt::Display) -> Self {
        match self {
            Self::Input(why) => Self::Input(format!("{place}: {why}")),
            Self::Singular(why) => Self::Singular(format!("{place}: {why}")),
            Self::NoSolution(why) => Self::NoSolution(format!("{place}: {why}")),
            Self::NotConverged(why) => Self::NotConverged(format!("{place}: {why}")),
            Self::Cancelled => Self::Cancelled,
        }
    }
}
