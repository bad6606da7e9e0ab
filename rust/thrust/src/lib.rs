pub mod direct;
pub mod ends;
pub mod flight;
pub mod indirect;
pub mod leg;
pub mod mission;
pub mod model;
pub mod search;
pub mod trajectory;
pub mod window;

use gtoc11_astro::{Error, Result, Watch, math, orbit};
