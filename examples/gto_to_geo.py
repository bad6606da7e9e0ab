"""
Raising a satellite's orbit
===========================

The low-thrust solver works about any central body. Here one satellite climbs from a long, inclined transfer
orbit (GTO) to the geostationary orbit (GEO), and another rises from a low orbit, each in the least time.
The model has no eclipses and no drag, and the Earth is a point mass.
"""

# %%
# The solver takes a position and a velocity. ``from_equinoctial`` makes them from the semi-latus rectum p,
# the eccentricity vector (f, g), the vector (h, k) of length tan(i/2) that points to the ascending node, and
# the true longitude. The orbits here have their perigee and their node on the x axis, so g and k are 0.
import gtoc11
import matplotlib.pyplot as plt
import numpy as np
from gtoc11 import DAY, lowthrust

MU_EARTH = 398600.44
EARTH_RADIUS_KM = 6378


def at_apogee(perigee_altitude_km, apogee_altitude_km, inclination_deg):
    perigee, apogee = EARTH_RADIUS_KM + perigee_altitude_km, EARTH_RADIUS_KM + apogee_altitude_km
    e = (apogee - perigee) / (apogee + perigee)
    h = np.tan(np.radians(inclination_deg) / 2)
    return gtoc11.from_equinoctial([perigee * (1 + e), e, 0, h, 0, np.pi], MU_EARTH)


# %%
# With ``target="orbit"``, any point of GEO will do. The thrust is that of a real electric engine, so the
# climb is a spiral of months.
gto, geo = at_apogee(250, 35786, 7), at_apogee(35786, 35786, 0)
craft = lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.35, isp_s=2000)
path = lowthrust.min_time(*gto, *geo, craft, target="orbit", mu=MU_EARTH)
print(f"{path.seconds / DAY:.1f} days, {path.revolutions} turns, {1500 - path.final_mass_kg:.0f} kg burnt")

# %%
# The elements along the way show that the engine rounds the orbit and levels it at the same time.
seconds = np.linspace(0, path.seconds, 200 * path.revolutions)
r, v, _, _ = path.sample(seconds)
p, f, g, h, k, _ = gtoc11.to_equinoctial(r, v, MU_EARTH).T

layout = [["path", "e"], ["path", "i"]]
figure, axes = plt.subplot_mosaic(layout, figsize=(8, 4), width_ratios=[3, 2], layout="constrained")
for name, state in [("GTO", gto), ("GEO", geo)]:
    orbit, _ = gtoc11.propagate(*state, np.linspace(0, DAY, 1000), MU_EARTH)
    axes["path"].plot(*orbit[:, :2].T / 1000, linewidth=1.5, label=name)
axes["path"].plot(*r[:, :2].T / 1000, color="black", linewidth=0.15, zorder=1, label="Transfer")
axes["path"].add_patch(plt.Circle((0, 0), EARTH_RADIUS_KM / 1000, color="lightsteelblue"))
axes["path"].set(aspect="equal", xlabel="x (1000 km)", ylabel="y (1000 km)")
figure.legend(loc="outside upper left", ncols=3, frameon=False)

axes["e"].plot(seconds / DAY, np.hypot(f, g), color="black")
axes["e"].set(ylabel="Eccentricity")
axes["i"].plot(seconds / DAY, np.degrees(2 * np.arctan(np.hypot(h, k))), color="black")
axes["i"].set(xlabel="Days", ylabel="Inclination (°)")
plt.show()

# %%
# A small satellite rises from a circle at 500 km to one at 1,200 km, and turns its plane by 1°. That takes
# hundreds of turns. Edelbaum's formula gives a little more Δv, since it keeps the thrust at one angle to the
# plane for each half turn. The solver tilts it most at the nodes, where that turns the plane best.
low, high = at_apogee(500, 500, 52), at_apogee(1200, 1200, 53)
small = lowthrust.Spacecraft(mass_kg=150, thrust_n=0.02, isp_s=1500)
spiral = lowthrust.min_time(*low, *high, small, target="orbit", mu=MU_EARTH)
print(f"{spiral.seconds / DAY:.1f} days, {spiral.revolutions} turns, {spiral.delta_v_km_s:.3f} km/s")

v0, v1 = np.linalg.norm(low[1]), np.linalg.norm(high[1])
print(f"Edelbaum: {np.sqrt(v0**2 + v1**2 - 2 * v0 * v1 * np.cos(np.pi / 2 * np.radians(1))):.3f} km/s")
