"""One catalogue in many forms gives the same orbits or a refusal with its cause; never a third thing."""

import csv
import io
import random
import re

import gtoc11
import numpy as np
import pandas as pd
from gtoc11 import Catalogue, InputError
from scipy.optimize import newton

TABLE = Catalogue.synthetic(25, seed=9).table
ID, EPOCH, A, E, INCLINATION, NODE, ARGP, MEAN, MASS = TABLE.T
ECCENTRIC = newton(lambda x: x - E * np.sin(x) - np.radians(MEAN), np.radians(MEAN), tol=1e-14)
TRUE = np.degrees(2 * np.arctan(np.sqrt((1 + E) / (1 - E)) * np.tan(ECCENTRIC / 2)))
PERIOD = 2 * np.pi * np.sqrt((A * gtoc11.AU) ** 3 / gtoc11.MU_SUN) / gtoc11.DAY

#: For each kind: the spelling of a unit, and the values in it. Without a spelling, the title is bare.
UNITS = {
    "angle": lambda x: [("", x), ("deg", x), ("°", x), ("rad", np.radians(x)), ("gon", x / 0.9)],
    "length": lambda x: [("", x), ("AU", x), ("km", x * gtoc11.AU), ("", x * gtoc11.AU), ("ly", x / 63241)],
    "date": lambda x: [
        ("", x),
        ("MJD", x),
        ("JD", x + 2400000.5),
        ("", x + 2400000.5),
        ("MJD2000", x - 51544),
    ],
    "time": lambda x: [("", x), ("d", x), ("yr", x / 365.25), ("", x / 365.25), ("h", x * 24)],
    "rate": lambda x: [("", x), ("deg/day", x), ("rad/d", np.radians(x))],
    "mass": lambda x: [("", x), ("kg", x), ("t", x / 1e3), ("10^12 kg", x / 1e12), ("lb", x / 0.4536)],
    "pure": lambda x: [("", x), ("-", x)] * 3 + [("%", 100 * x)],
}
#: For each element, the quantities that may give it.
QUANTITIES = [
    [("epoch|Epoch|t0|EPOCH|osculation epoch", "date", EPOCH)],
    [
        ("a|sma|Semi-major axis|Orbit Axis|semimajor", "length", A),
        ("q|Perihelion distance|QR", "length", A * (1 - E)),
        ("ad|aphelion", "length", A * (1 + E)),
        ("period|per|Orbital Period", "time", PERIOD),
        ("n|mean motion", "rate", 360 / PERIOD),
    ],
    [("e|ecc|Eccentricity|EC", "pure", E)],
    [("i|inc|Inclination|incl|Inc.|IN|tilt", "angle", INCLINATION)],
    [("raan|node|Omega|om|LAN|Ω|long. asc. node", "angle", NODE)],
    [
        ("argp|w|omega|ω|peri|Argument of perihelion", "angle", ARGP),
        ("varpi|longitude of perihelion|long.peri.", "angle", (NODE + ARGP) % 360),
    ],
    [
        ("M|ma|Mean anomaly|mean_anom", "angle", MEAN),
        ("nu|true anomaly|f|TA", "angle", TRUE),
        ("eccentric anomaly|EA", "angle", np.degrees(ECCENTRIC)),
        ("mean longitude|L", "angle", (NODE + ARGP + MEAN) % 360),
        ("tp|time of perihelion|Tp", "date", EPOCH - MEAN / 360 * PERIOD),
    ],
    [("mass|Mass|m", "mass", MASS)],
]
IDS = [
    ("id|No.|Ast. ID|number", [f"{n:.0f}" for n in ID]),
    ("full_name|name", [f"{n:.0f} Yi Xing, #{n:.0f} (1964 VQ1)" for n in ID]),
    ("spkid", [f"{20_000_000 + n:.0f}" for n in ID]),
]
#: Columns that are none of the above, whatever their titles suggest.
OTHERS = [
    ("n_obs", ID + 40),
    ("moid", A - 1),
    ("sigma_a", A / 1e6),
    ("rot_per", ID / 3),
    ("class", ["MBA"] * len(ID)),
    ("comment", ['a "quoted", #odd; remark'] * len(ID)),
    ("index", ID - 1),
]


def columns_in_any_form(draw):
    titles, cells = draw.choice(IDS)
    columns = [(draw.choice(titles.split("|")), cells), *draw.sample(OTHERS, draw.randrange(3))]
    are_bare_radians, is_plain = draw.random() < 0.05, draw.random() < 0.7
    for choices in QUANTITIES:
        for titles, kind, values in draw.sample(choices, min(len(choices), draw.choice([1, 1, 2]))):
            title = draw.choice(titles.split("|"))
            unit, values_in_unit = draw.choice(
                UNITS[kind](values)[: 3 + (kind == "angle") if is_plain else None]
            )
            if kind == "angle" and are_bare_radians:
                unit, values_in_unit = "", np.radians(values)
            spelling = draw.choice(["{} ({})", "{} [{}]", "{}({})", "{}_{}" if unit.isalpha() else "{} ({})"])
            columns.append((spelling.format(title, unit) if unit else title, values_in_unit))
    draw.shuffle(columns)
    return columns


def text_in_any_form(columns, draw):
    separator = draw.choice([",", ";", "\t", "|", " "])
    mark = draw.choice(".,") if separator in ";\t" else "."
    rows = [[title for title, _ in columns]]
    for row in zip(*(cells for _, cells in columns), strict=True):
        rows.append([cell if isinstance(cell, str) else repr(float(cell)).replace(".", mark) for cell in row])
    text = io.StringIO()
    text.write(draw.choice(["", "", "# Some asteroids\n", "My table\n\n"]))
    quoting = draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(
        text, delimiter=separator, quoting=quoting, lineterminator=draw.choice(["\n", "\r\n"])
    ).writerows(rows)
    return text.getvalue()


def is_read(source, shown):
    try:
        found = Catalogue.load(source)
        assert found.masses.all()
    except InputError as error:
        assert re.search(r"(table\.csv|data frame).*: .*(--column|is it in km|a = .* AU)", str(error)), shown
        return False
    error = found.table - TABLE
    # Without an epoch, the time of perihelion is one, and the orbit is the same.
    error[:, 7] -= 360 * error[:, 1] / PERIOD
    error[:, 1] = 0
    error[:, 5:8] = (error[:, 5:8] + 180) % 360 - 180
    assert (abs(error) <= 1e-7 * np.maximum(abs(TABLE), 10)).all(), f"{shown}\n{found.columns}"
    return True


def test_any_form_gives_the_same_orbits_or_a_refusal(tmp_path):
    path, read = tmp_path / "table.csv", []
    for seed in range(250):
        draw = random.Random(seed)
        columns = columns_in_any_form(draw)
        path.write_bytes((text := text_in_any_form(columns, draw)).encode())
        shown = f"seed {seed}: {text[:600]}"
        read.append(is_read(path, shown))
        frame = pd.DataFrame(dict(enumerate(cells for _, cells in columns)))
        assert is_read(frame.set_axis([title for title, _ in columns], axis=1), shown) == read[-1], shown
    # A reader that refused everything would pass the rest.
    assert np.mean(read) > 0.5
