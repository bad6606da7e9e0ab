"""
A solar-electric study
======================

A probe like Dawn flies from the Earth to Vesta. Its launcher gives it up to 3.3 km/s, and its thrust fades
as it leaves the Sun. When should it leave, and how large should its solar arrays be?
"""

# %%
# These are the Minor Planet Center's elements of Vesta, in AU and degrees, at an epoch that is an MJD. The
# engine takes up to 2.5 kW, and the rest of the probe 0.7 kW.
import gtoc11
import matplotlib.pyplot as plt
import numpy as np
from gtoc11 import DAY, lowthrust

vesta = {"a": 2.36142, "e": 0.08872, "i": 7.1418, "node": 103.811, "peri": 150.728, "M": 95.862}
belt = gtoc11.Catalogue.load([{"id": 4, "name": "Vesta", "epoch": 58600, **vesta}])


def probe(array_kw):
    power = lowthrust.SolarPower(array_kw, bus_kw=0.7, engine_kw=2.5)
    return lowthrust.Spacecraft(1200, 0.18, 3100, dry_mass_kg=780, duty_cycle=0.95, power=power)


# %%
# ``best_transfer`` maps the propellant over the dates, which is the porkchop plot of a low-thrust ship, and
# then frees the dates of the best cells. In the hatched region, the thrust or the propellant is too little.
# A longer flight is never worse, so a warning says that the best lies on the edge of the range.
window = {"depart": ("2030-01-01", "2031-07-01"), "days": (800, 1400), "grid": (19, 13)}
found = lowthrust.best_transfer("earth", 4, probe(10), **window, catalogue=belt, launch_speed_km_s=3.3)
print(found)
found.plot()
plt.show()

# %%
# The dashed line is the thrust that the arrays allow. Near Vesta, it is well below the engine's full thrust.
found.path.plot(names=("Earth", "Vesta"))
plt.show()

# %%
# On those dates, an array of powers makes a batch. ``mask=True`` marks the arrays that are too small.
# Larger ones save propellant, but at 15 kg for each kW, they soon weigh more than they save.
array_kw = np.arange(5, 20.1, 0.5)
ends = *gtoc11.planet_state("earth", found.depart_mjd), *belt.state(4, found.depart_mjd + found.days)
paths, good = lowthrust.min_fuel(*ends, found.days * DAY, probe(array_kw), launch_speed_km_s=3.3, mask=True)

figure, (above, below) = plt.subplots(2, sharex=True, layout="constrained")
above.plot(array_kw[good], paths.final_mass_kg[good], "o-")
above.set(ylabel="Delivered (kg)")
below.plot(array_kw[good], (paths.final_mass_kg - 15 * array_kw)[good], "o-")
below.set(xlabel="Array power at 1 AU (kW)", ylabel="Less the arrays (kg)")
plt.show()
