"""The rules."""

from typing import Self

from pydantic import Field, model_validator

from gtoc11.model.checked import Checked, Epoch, FieldError

MAX_MISSION_DAYS = 36525.0


class Problem(Checked):
    """Every rule of the problem, with GTOC11's values as defaults. Epochs are MJD or ISO dates."""

    ships: int = Field(default=10, ge=1, le=100)
    stations: int = Field(default=12, ge=1, le=64)
    start: Epoch = 95739.0
    end: Epoch = 103044.0
    #: Epoch (MJD), a (AU), e, and i, Ω, ω, M (degrees).
    earth: tuple[Epoch, float, float, float, float, float, float] = (
        59396.0,
        0.9998012770769207,
        0.01693309475505424,
        0.003049485258137714,
        166.2869706216879,
        297.8214889887391,
        175.7352290983351,
    )
    launch_speed_km_s: float = Field(default=6.0, gt=0, le=100)
    flyby_speed_km_s: float = Field(default=2.0, gt=0, le=100)
    flyby_distance_km: float = Field(default=1.0, gt=0)
    impulses_per_leg: int = Field(default=4, ge=1, le=1000)
    wait_days: float = Field(default=30.0, ge=0, le=MAX_MISSION_DAYS)
    gap_days: float = Field(default=90.0, ge=0, le=MAX_MISSION_DAYS)
    thrust_m_s2: float = Field(default=1e-4, ge=1e-6, le=1e-2)
    mass_loss_per_s: float = Field(default=6e-9, ge=0, le=1)
    min_ring_au: float = Field(default=0.65, ge=0.05, le=100)
    min_sun_distance_au: float = Field(default=0.4, ge=0.01, le=100)
    delta_v_scale_km_s: float = Field(default=50.0, ge=1e-3, le=1e9)
    score_per_kg: float = Field(default=1e-10, ge=1e-100, le=1e100)
    position_tolerance_km: float = Field(default=10.0, gt=0)
    velocity_tolerance_m_s: float = Field(default=0.01, gt=0)
    mass_tolerance_kg: float = Field(default=1.0, gt=0)
    max_step_days: float = Field(default=1.0, ge=0.01, le=100)

    @property
    def _span(self) -> str:
        return f"{self.start:.15g} to {self.end:.15g}"

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if not 0 < self.end - self.start <= MAX_MISSION_DAYS:
            raise FieldError(f"must be after the start (MJD {self.start:g}) by at most 100 years", ("end",))
        if not (0.01 <= self.earth[1] <= 1000 and 0 <= self.earth[2] < 1):
            raise FieldError("needs a between 0.01 and 1000 AU, and 0 <= e < 1", ("earth",))
        return self
