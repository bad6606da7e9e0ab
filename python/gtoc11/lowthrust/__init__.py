"""Optimal low-thrust transfers for any spacecraft, about any central body, with no first guess."""

from gtoc11.lowthrust.best import BestTransfer, best_transfer
from gtoc11.lowthrust.solving import min_fuel, min_time
from gtoc11.lowthrust.spacecraft import SolarPower, Spacecraft
from gtoc11.lowthrust.trajectory import Trajectory

__all__ = ["BestTransfer", "SolarPower", "Spacecraft", "Trajectory", "best_transfer", "min_fuel", "min_time"]
