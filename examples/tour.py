"""
A tour of flybys
================

How many asteroids can one spacecraft fly past with impulses, on a given budget of Δv? ``find_tours``
chooses the launch date, the asteroids, their order and the date of each flyby.
"""

# %%
# A small synthetic belt stands in for real asteroids. ``Catalogue.load`` would read a table of your own.
from itertools import pairwise

import gtoc11
import matplotlib.pyplot as plt
import numpy as np
from gtoc11 import AU, DAY

belt = gtoc11.Catalogue.synthetic(120)
fleet = gtoc11.find_tours(
    belt,
    launch=("2031-01-01", "2031-03-01"),
    days=1000,
    delta_v_km_s=10,
    launch_speed_km_s=6,
    effort="quick",
)

# %%
# A tour is a list of (asteroid, MJD), which opens with the launch. No values were given, so each asteroid is
# worth 1. With ``values=belt.masses``, the search would look for the heaviest asteroids instead.
(_, launch), *flybys = fleet.tours[0]
print(f"{len(flybys)} flybys for {fleet.delta_v_km_s[0]:.2f} km/s")
for asteroid, epoch in flybys:
    print(f"  day {epoch - launch:4.0f}: asteroid {asteroid}")

# %%
# Each leg is the Lambert arc from one flyby to the next, so the list is enough to draw the whole path.
r_earth, v_earth = gtoc11.planet_state("earth", launch)
waypoints = [(r_earth, launch)] + [(belt.state(asteroid, epoch)[0], epoch) for asteroid, epoch in flybys]

figure, axes = plt.subplots(figsize=(5.6, 5.8), layout="constrained")
for (r1, start), (r2, end) in pairwise(waypoints):
    seconds = (end - start) * DAY
    v1, _ = gtoc11.lambert(r1, r2, seconds)
    arc, _ = gtoc11.propagate(r1, v1, np.linspace(0, seconds, 60))
    axes.plot(*arc[:, :2].T / AU, color="black")

r_belt, _ = belt.state(belt.ids, launch)
r_flybys = np.array([r for r, _ in waypoints[1:]])
earth_orbit, _ = gtoc11.propagate(r_earth, v_earth, np.linspace(0, 366 * DAY, 100))
axes.plot(*r_belt[:, :2].T / AU, ".", color="silver", markersize=3, zorder=0, label="The belt at launch")
axes.plot(*earth_orbit[:, :2].T / AU, "o-", markevery=[0], linewidth=0.7, label="Earth at launch")
axes.plot(*r_flybys[:, :2].T / AU, "o", color="tab:orange", label="Flybys")
axes.plot(0, 0, "o", color="gold", markersize=10)
axes.set(aspect="equal", xlabel="x (AU)", ylabel="y (AU)")
figure.legend(loc="outside upper center", ncols=3, frameon=False)
plt.show()
