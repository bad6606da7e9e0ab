"""
A low-thrust tour with stays
============================

A ship with an electric engine leaves the Earth, and stays for two months at each asteroid that it meets. How
many can it visit in eight years? ``find_tours`` chooses the asteroids and the dates, and flies the tour.
"""

# %%
# A small synthetic belt stands in for real asteroids. The path of a table of your own, such as an export of
# JPL's Small-Body Database, could take its place. With a ``craft``, the propellant is the budget, and
# ``stay_days`` makes every visit a rendezvous.
import gtoc11
import matplotlib.pyplot as plt
import numpy as np
from gtoc11 import AU, DAY, lowthrust

belt = gtoc11.Catalogue.synthetic(30)
craft = lowthrust.Spacecraft(mass_kg=2000, thrust_n=0.35, isp_s=3000, dry_mass_kg=900)
limits = {"launch": ("2031-01-01", "2031-04-01"), "days": 2922, "launch_speed_km_s": 5, "stay_days": 60}
fleet = gtoc11.find_tours(belt, craft=craft, effort="quick", **limits)

# %%
# ``table`` has a row for each visit. A stay may last longer than its minimum, if a later leg is cheaper.
(_, launch), *_ = fleet.tours[0]
visits = fleet.table()
stays = np.column_stack([visits["epoch_mjd"], visits["leave_mjd"]]) - launch
for asteroid, (arrival, departure), mass_kg in zip(visits["asteroid"], stays, visits["mass_kg"], strict=True):
    print(f"Asteroid {asteroid:3}: days {arrival:4.0f} to {departure:4.0f}, with {mass_kg:,.0f} kg")

# %%
# The whole flight is one ``Trajectory``, like that of a transfer. Its mass falls during the burns, and is
# level on the coasts and in the stays. ``fleet.export(folder)`` would write its tables and a moving page.
flight = fleet.trajectories[0]
seconds = np.linspace(0, flight.seconds, 2000)
r, _, mass_kg, thrust_n = flight.sample(seconds)
burns = np.where(thrust_n.any(axis=1, keepdims=True), r, np.nan)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 4.6), layout="constrained")
left.plot(*r[:, :2].T / AU, color="grey", linewidth=0.8, label="Coast")
left.plot(*burns[:, :2].T / AU, color="tab:orange", label="Burn")
for number, days in enumerate(stays):
    stay, *_ = flight.sample(np.linspace(*days * DAY, 30).clip(max=flight.seconds))
    left.plot(*stay[:, :2].T / AU, color="tab:blue", linewidth=4, label=None if number else "Stay")
    right.axvspan(*days, color="tab:blue", alpha=0.3, linewidth=0)
left.plot(*r[0, :2] / AU, "o", color="tab:green", label="Launch")
left.plot(0, 0, "o", color="gold", markersize=10)
left.set(aspect="equal", xlabel="x (AU)", ylabel="y (AU)")
right.plot(seconds / DAY, mass_kg, color="black")
right.set(xlabel="Days since the launch", ylabel="Mass (kg)")
figure.legend(loc="outside upper center", ncols=4, frameon=False)
plt.show()
