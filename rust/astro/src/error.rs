//! Every way in which a kernel can fail, with the values that made it fail.

use crate::constants::DAY;

/// What a caller can do about an error.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// The arguments make no sense: NaN, a negative time, an unknown asteroid.
    Input,
    /// The geometry leaves the answer undefined.
    Singular,
    /// The question is sound, and has no answer.
    NoSolution,
    /// An answer may exist, and the iteration did not find it.
    NotConverged,
    Cancelled,
}

/// The part of a larger piece of work in which an error arose.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Context {
    #[error("row {0}")]
    Row(usize),
    /// From one.
    #[error("ship {0}")]
    Ship(usize),
    #[error("asteroid {0}")]
    Asteroid(i64),
    #[error("the arc from MJD {from_mjd} to {to_mjd}")]
    Arc { from_mjd: f64, to_mjd: f64 },
}

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Error {
    #[error("{quantities} must be finite")]
    NotFinite { quantities: &'static str },
    #[error("{quantities} are too large or too small for double precision")]
    OutOfRange { quantities: &'static str },
    #[error("the time of flight must be positive, not {seconds} s")]
    FlightTime { seconds: f64 },
    #[error("a position is at the centre of attraction")]
    AtCentre,
    #[error("the semi-latus rectum p must be positive, not {p}")]
    SemiLatusRectum { p: f64 },
    #[error("the true longitude {longitude} lies beyond the asymptotes of this open orbit")]
    BeyondAsymptotes { longitude: f64 },
    #[error("asteroid {id} is not in the {list}")]
    UnknownAsteroid { id: i64, list: &'static str },
    #[error("the search takes at most {limit} {what}, not {count}")]
    SearchTooLarge { what: &'static str, count: usize, limit: usize },

    #[error("the {which} orbit is open (e = {eccentricity:.4}), and low-thrust transfers join ellipses only")]
    OpenOrbit { which: &'static str, eccentricity: f64 },
    #[error(
        "the orbits are inclined {degrees:.1}° to each other; one that is retrograde by more than {limit}° is not supported"
    )]
    OpposedOrbits { degrees: f64, limit: f64 },
    #[error("the transfer would be a spiral of about {turns:.0} turns, and the limit is {limit} turns")]
    TooManyTurns { turns: f64, limit: f64 },
    #[error("min_distance_km, {floor_km:.1}, is above the {which}, which is {km:.1} km from the centre")]
    BelowFloor { which: &'static str, km: f64, floor_km: f64 },

    #[error("the positions are collinear with the centre, so the arc has no plane")]
    Collinear,
    #[error("the motion is radial, so the orbit has no plane")]
    Radial,
    #[error("the orbit is retrograde and equatorial (i = 180°), where equinoctial elements are singular")]
    RetrogradeEquatorial,

    #[error("{revolutions} revolutions need at least {least_seconds} s, not {seconds} s")]
    TooFewSeconds { revolutions: u32, least_seconds: f64, seconds: f64 },
    #[error(
        "{seconds:.0} s ({:.3} days) is too little time: the least time to meet a body that is at the target then is {least_seconds:.0} s ({:.3} days)",
        seconds / DAY, least_seconds / DAY
    )]
    TooLittleTime { least_seconds: f64, seconds: f64 },
    #[error("{revolutions} revolutions in this time need more thrust than the spacecraft has")]
    TooLittleThrust { revolutions: u32 },
    #[error(
        "the thrust is too weak: the path that comes nearest needs {km_s:.3} km/s more than the engine can give"
    )]
    LacksThrust { km_s: f64 },
    #[error("the thrust is far too weak for this time of flight")]
    FarTooLittleThrust,
    #[error("the flight lacks {lacking_kg:.3} kg of propellant: it needs {needed_kg:.3} kg")]
    LacksPropellant { lacking_kg: f64, needed_kg: f64 },
    #[error("no flight was found that needs at most the {kg:.3} kg of propellant above the dry mass")]
    NoFlightWithin { kg: f64 },
    #[error("the spacecraft would burn all its mass: more than {:.0}% of it", 100.0 * limit)]
    BurnsAllMass { limit: f64 },
    #[error("no Lambert arc joins its ends and keeps away from the Sun")]
    NoClearArc,
    #[error("it passes too near the Sun, at {distance_au:.4} AU where the limit is {limit_au} AU")]
    TooNearTheSun { distance_au: f64, limit_au: f64 },

    #[error("Lambert's equation did not converge for a flight of {seconds} s")]
    LambertDiverged { seconds: f64 },
    #[error("Kepler's equation cannot be solved in double precision for {seconds} s")]
    KeplerDiverged { seconds: f64 },
    #[error("the prices of {stations} stations did not converge")]
    PricesDiverged { stations: usize },
    #[error("the solver did not converge from any start, so no transfer was found")]
    NoExtremal,
    #[error("the transfer cannot be integrated past MJD {mjd}")]
    IntegrationStopped { mjd: f64 },
    #[error("a thrust arc cannot be integrated to its final longitude, {longitude}")]
    ArcStopped { longitude: f64 },
    #[error("no arc with stepwise thrust arrives within the station's window, MJD {open_mjd} to {close_mjd}")]
    StepwiseMissed { open_mjd: f64, close_mjd: f64 },

    #[error("cancelled")]
    Cancelled,
    #[error("{context}: {cause}")]
    Within { context: Context, cause: Box<Error> },
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn within(self, context: Context) -> Self {
        Self::Within { context, cause: Box::new(self) }
    }

    pub fn kind(&self) -> Kind {
        match self {
            Self::NotFinite { .. }
            | Self::OutOfRange { .. }
            | Self::FlightTime { .. }
            | Self::AtCentre
            | Self::SemiLatusRectum { .. }
            | Self::BeyondAsymptotes { .. }
            | Self::UnknownAsteroid { .. }
            | Self::OpenOrbit { .. }
            | Self::OpposedOrbits { .. }
            | Self::TooManyTurns { .. }
            | Self::BelowFloor { .. }
            | Self::SearchTooLarge { .. } => Kind::Input,
            Self::Collinear | Self::Radial | Self::RetrogradeEquatorial => Kind::Singular,
            Self::TooFewSeconds { .. }
            | Self::TooLittleTime { .. }
            | Self::TooLittleThrust { .. }
            | Self::LacksThrust { .. }
            | Self::FarTooLittleThrust
            | Self::LacksPropellant { .. }
            | Self::NoFlightWithin { .. }
            | Self::BurnsAllMass { .. }
            | Self::NoClearArc
            | Self::TooNearTheSun { .. } => Kind::NoSolution,
            Self::LambertDiverged { .. }
            | Self::KeplerDiverged { .. }
            | Self::PricesDiverged { .. }
            | Self::IntegrationStopped { .. }
            | Self::NoExtremal
            | Self::ArcStopped { .. }
            | Self::StepwiseMissed { .. } => Kind::NotConverged,
            Self::Cancelled => Kind::Cancelled,
            Self::Within { cause, .. } => cause.kind(),
        }
    }
}
