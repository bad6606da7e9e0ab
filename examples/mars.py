"""
To Mars, in the least time or with the least fuel
=================================================

An electric engine pushes weakly for months. To arrive soonest it never stops, so the only question is where
it should point. Given longer, it can rest where its thrust does least good, and save propellant.
"""

# %%
# ``min_time`` takes both states on the day of departure. It lets Mars coast on, and finds where to meet it.
import gtoc11
import matplotlib.pyplot as plt
import numpy as np
from gtoc11 import AU, DAY, lowthrust

craft = lowthrust.Spacecraft(mass_kg=1500, thrust_n=0.6, isp_s=3000)
departure = gtoc11.mjd("2031-01-01")
earth = gtoc11.planet_state("earth", departure)
mars = gtoc11.planet_state("mars", departure)
quickest = lowthrust.min_time(*earth, *mars, craft)
print(f"Least time: {quickest.seconds / DAY:.0f} days, arriving with {quickest.final_mass_kg:.0f} kg")

# %%
# ``sample`` gives the state, the mass and the thrust at any times since the departure. The arrows show that
# the engine first pushes forwards and outwards, and then turns inwards to stop the climb at Mars.
r, v, mass_kg, thrust_n = quickest.sample(np.linspace(0, quickest.seconds, 201))

figure, axes = plt.subplots(figsize=(5.6, 5.8), layout="constrained")
for name, state, colour in [("Earth", earth, "tab:blue"), ("Mars", mars, "tab:red")]:
    orbit, _ = gtoc11.propagate(*state, np.linspace(0, 687 * DAY, 300))
    axes.plot(*orbit[:, :2].T / AU, color=colour, linewidth=0.7)
    axes.plot(*orbit[0, :2] / AU, "o", color=colour, label=f"{name} at the departure")
axes.plot(*r[:, :2].T / AU, color="black", label="Spacecraft")
axes.quiver(*r[::10, :2].T / AU, *thrust_n[::10, :2].T, color="tab:orange", width=0.005, label="Thrust")
axes.plot(0, 0, "o", color="gold", markersize=10)
axes.set(aspect="equal", xlabel="x (AU)", ylabel="y (AU)")
figure.legend(loc="outside upper center", ncols=2, frameon=False)
plt.show()

# %%
# ``min_fuel`` takes the target's state at the *arrival*, so each flight time has its own. Arrays make a
# batch, which is solved on every core. The result's attributes are arrays, and ``paths[k]`` is one transfer.
days = quickest.seconds / DAY + np.arange(3, 130, 6)
paths = lowthrust.min_fuel(*earth, *gtoc11.planet_state("mars", departure + days), days * DAY, craft)
best = paths.final_mass_kg.argmax()
print(f"Least fuel: {days[best]:.0f} days, arriving with {paths.final_mass_kg[best]:.0f} kg")

# %%
# The engine is either off or at full thrust. ``switch_seconds`` cuts a flight into arcs, and the thrust in
# the middle of an arc tells a burn from a coast.
figure, (above, below) = plt.subplots(2, sharex=True, layout="constrained")
above.plot(days, paths.final_mass_kg, "o-", label="Least fuel")
above.plot(quickest.seconds / DAY, quickest.final_mass_kg, "s", label="Least time")
above.set(ylabel="Final mass (kg)")
above.legend()

for k, flight_days in enumerate(days):
    path = paths[k]
    edges = np.array([0, *path.switch_seconds, path.seconds])
    *_, thrust_n = path.sample((edges[:-1] + edges[1:]) / 2)
    colours = np.where(thrust_n.any(axis=1), "tab:orange", "lightgrey")
    below.bar(flight_days, np.diff(edges) / DAY, width=4, bottom=edges[:-1] / DAY, color=colours)
below.set(title="Burns in orange, and coasts in grey", xlabel="Days of flight", ylabel="Day of the flight")
plt.show()
