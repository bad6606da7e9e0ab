"""
From GTO to GEO
===============

The low-thrust solver works about any central body. Here a satellite climbs from a long, inclined transfer
orbit (GTO) to the geostationary orbit (GEO) in the least time.
"""

# %%
# The orbits are given as modified equinoctial elements: p in km, then f, g, h, k and the true longitude L.
# The first has an eccentricity of 0.75 and an inclination of 7°, and the satellite starts at its apogee.
import gtoc11
import matplotlib.pyplot as plt
import numpy as np
from gtoc11 import lowthrust

MU_EARTH = 398600.47
EARTH_RADIUS_KM = 6378
gto = gtoc11.from_equinoctial([11625, 0.75, 0, np.tan(np.radians(7) / 2), 0, np.pi], MU_EARTH)
geo = gtoc11.from_equinoctial([42165, 0, 0, 0, 0, 0], MU_EARTH)

# %%
# With ``target="orbit"``, any point of GEO will do. The thrust is that of a real electric engine, so the
# climb is a spiral of months. The model has no eclipses, and the Earth is a point mass.
craft = lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.35, isp_s=2000)
path = lowthrust.min_time(*gto, *geo, craft, target="orbit", mu=MU_EARTH)
print(f"{path.seconds / gtoc11.DAY:.1f} days, {path.revolutions} whole turns, {path.delta_v_km_s:.2f} km/s")

# %%
# The elements along the way show that the engine rounds the orbit and levels it at the same time.
seconds = np.linspace(0, path.seconds, 200 * path.revolutions)
r, v, _, _ = path.sample(seconds)
p, f, g, h, k, _ = gtoc11.to_equinoctial(r, v, MU_EARTH).T

layout = [["path", "e"], ["path", "i"]]
figure, axes = plt.subplot_mosaic(layout, figsize=(8, 4), width_ratios=[3, 2], layout="constrained")
for name, state in [("GTO", gto), ("GEO", geo)]:
    orbit, _ = gtoc11.propagate(*state, np.linspace(0, gtoc11.DAY, 1000), MU_EARTH)
    axes["path"].plot(*orbit[:, :2].T / 1000, linewidth=1.5, label=name)
axes["path"].plot(*r[:, :2].T / 1000, color="black", linewidth=0.15, zorder=1, label="Transfer")
axes["path"].add_patch(plt.Circle((0, 0), EARTH_RADIUS_KM / 1000, color="lightsteelblue"))
axes["path"].set(aspect="equal", xlabel="x (1000 km)", ylabel="y (1000 km)")
figure.legend(loc="outside upper left", ncols=3, frameon=False)

days = seconds / gtoc11.DAY
axes["e"].plot(days, np.hypot(f, g), color="black")
axes["e"].set(ylabel="Eccentricity")
axes["i"].plot(days, np.degrees(2 * np.arctan(np.hypot(h, k))), color="black")
axes["i"].set(xlabel="Days", ylabel="Inclination (°)")
plt.show()
