"""
A porkchop plot for a chemical rocket
=====================================

When should a chemical rocket leave for Mars? Lambert's problem gives the coast that joins two positions in
a given time. Solving it for every pair of launch date and flight time shows the launch window.
"""

# %%
# The kernels broadcast like numpy's functions, so a grid needs no loop. A row of launch dates and a column
# of flight times give one arc for each pair. With ``mask=True``, a pair that has no arc is marked instead
# of raising an error.
import gtoc11
import matplotlib.pyplot as plt
import numpy as np

first = np.datetime64("2030-09-01")
dates = first + np.arange(0, 270, 3)
days = np.arange(120, 420, 3)

launch = gtoc11.mjd(dates)
flight = days[:, np.newaxis]
r_earth, v_earth = gtoc11.planet_state("earth", launch)
r_mars, v_mars = gtoc11.planet_state("mars", launch + flight)
v_leaving, v_arriving, good = gtoc11.lambert(r_earth, r_mars, flight * gtoc11.DAY, mask=True)

# %%
# A launcher is rated by C3, the square of the speed at which the spacecraft leaves the Earth behind.
c3 = np.where(good, np.sum((v_leaving - v_earth) ** 2, axis=-1), np.inf)
arrival_speed = np.where(good, np.linalg.norm(v_arriving - v_mars, axis=-1), np.inf)

row, column = np.unravel_index(c3.argmin(), c3.shape)
print(f"Least C3: {c3.min():.1f} km²/s², leaving on {dates[column]} for {days[row]} days")

# %%
# The ridge between the two valleys holds the transfers of about 180°. Mars is not quite in the ecliptic, so
# those need a steeply tilted orbit. The cheapest launch, at the star, does not give the gentlest arrival.
figure, axes = plt.subplots(layout="constrained")
filled = axes.contourf(dates, days, c3, levels=np.arange(8, 42, 2), cmap="summer_r")
lines = axes.contour(dates, days, arrival_speed, levels=[4, 5, 6], colors="black", linewidths=0.8)
axes.clabel(lines, fmt="%g km/s")
axes.plot(dates[column], days[row], "*", color="tab:red", markersize=12)
axes.set(title="Earth to Mars, with lines of arrival speed", xlabel="Launch", ylabel="Days of flight")
figure.colorbar(filled, label="C3 (km²/s²)")
figure.autofmt_xdate()
plt.show()
