"""Made-up orbits, written in each named format by its specification."""

import datetime
import json
import math
from typing import NamedTuple

import numpy as np

AU_KM = 149597870.7
#: Gauss's constant, in degrees a day.
GAUSS = math.degrees(0.01720209895)


class Body(NamedTuple):
    number: int
    name: str
    epoch: int
    a: float
    e: float
    i: float
    raan: float
    argp: float
    M: float
    H: float

    @property
    def orbit(self):
        return list(self[2:9])

    @property
    def q(self):
        return self.a * (1 - self.e)

    @property
    def tp(self):
        return self.epoch - self.M * self.a**1.5 / GAUSS


def bodies(seed=0, count=6):
    random = np.random.default_rng(seed)
    drawn = random.uniform([0.7, 0.01, 1, 1, 1, 1, 9], [9, 0.9, 179, 359, 359, 359, 22], (count, 7)).round(2)
    numbers = sorted(random.choice(np.arange(1, 99999), count, replace=False).tolist())
    names = ["Van der Berg", "Yi Xing", "O'Neil"]
    return [
        Body(number, names[row % 3], 58600 + 200 * (row % 20), *values)
        for row, (number, values) in enumerate(zip(numbers, drawn.tolist(), strict=True))
    ]


def day(mjd):
    return datetime.date(1858, 11, 17) + datetime.timedelta(math.floor(mjd))


def mpcorb(rows):
    def packed(date):
        digits = "0123456789ABCDEFGHIJKLMNOPQRSTUV"
        return f"K{date:%y}{digits[date.month]}{digits[date.day]}"

    return [
        f"{b.number:05}   {b.H:5.2f}  0.15 {packed(day(b.epoch))} {b.M:9.5f}  {b.argp:9.5f}  {b.raan:9.5f}  "
        f"{b.i:9.5f}  {b.e:9.7f} {GAUSS / b.a**1.5:11.8f} {b.a:11.7f}{'':63}"
        f"{f'({b.number}) {b.name}':28}20250101"
        for b in rows
    ]


def cometels(rows):
    return [
        f"{n:04}P{'':9}{day(b.tp):%Y %m} {day(b.tp).day + b.tp % 1:7.4f} {b.q:9.6f}  {b.e:8.6f}  "
        f"{b.argp:8.4f}  {b.raan:8.4f}  {b.i:8.4f}  {day(b.epoch):%Y%m%d}  11.5  4.0  "
        f"{f'{n}P/{b.name}':56} MPC 12345"
        for n, b in enumerate(rows, 1)
    ]


def astorb(rows):
    return [
        f"{b.number or '':>6} {b.name:18} {'A. Computer':15} {b.H:5.2f}  0.15{'':17}{'   0' * 6} "
        f"12345  678 {day(b.epoch):%Y%m%d} {b.M:10.6f} {b.argp:10.6f} {b.raan:10.6f}{b.i:10.6f} {b.e:10.8f}"
        f"{b.a:13.8f} 20250101 1.2E-02  4.2E-05 20250101{' 2.5E-02 20270107' * 3}"
        for b in rows
    ]


def _jpl_asteroids(titles, rule, rows, name):
    return [
        f"{titles} Epoch      a          e        i         w        Node        M         H    G   Ref",
        f"{rule} ----- ---------- ---------- --------- --------- --------- ----------- ----- ---- ----------",
        *(
            f"{name(b)} {b.epoch} {b.a:10.7f} {b.e:10.8f} {b.i:9.5f} {b.argp:9.5f} {b.raan:9.5f} {b.M:11.7f} "
            f"{b.H:5.2f} 0.15 JPL 7"
            for b in rows
        ),
    ]


def jpl_numbered(rows):
    return _jpl_asteroids(
        f" Num   {'Name':17}", f"------ {'-' * 17}", rows, lambda b: f"{b.number:6} {b.name:17}"
    )


def jpl_unnumbered(rows):
    return _jpl_asteroids("Designation", "-" * 11, rows, lambda b: f"2004 AB{b.number % 999 + 1:<4}")


def jpl_comets(rows):
    return [
        f"{'Num  Name':45} Epoch      q           e        i         w        Node          Tp       Ref",
        " ".join("-" * width for width in (43, 7, 11, 10, 9, 9, 9, 14, 12)),
        *(
            f"{f'{n:3}P/{b.name}':43} {b.epoch:7} {b.q:11.8f} {b.e:10.8f} "
            f"{b.i:9.5f} {b.argp:9.5f} {b.raan:9.5f} "
            f"{day(b.tp):%Y%m}{day(b.tp).day + b.tp % 1:08.5f} JPL K105/1"
            for n, b in enumerate(rows, 1)
        ),
    ]


def sbdb_answer(rows):
    return {
        "signature": {"source": "NASA/JPL SBDB (Small-Body DataBase) Query API", "version": "1.0"},
        "fields": ["full_name", "epoch", "a", "e", "i", "om", "w", "ma", "H", "diameter", "per"],
        "data": [
            [
                f"{b.number:6} {b.name} (1990 MU)",
                str(b.epoch + 2400000.5),
                *(str(value).removeprefix("0") for value in b[3:9]),
                b.H,
                None,
                str(360 / GAUSS * b.a**1.5),
            ]
            for b in rows
        ],
        "count": len(rows),
    }


def horizons_table(rows, layout="csv", units="AU-D", **changes):
    """One body, at the epoch of each row."""
    settings = {
        "Target body name": f"{rows[0].number} {rows[0].name} (1990 MU)     {{source: JPL#7}}",
        "Center body name": "Sun (10)                        {source: DE441}",
        "Output units": f"{units}, deg, Julian Day Number (Tp)",
        "Output type": "GEOMETRIC osculating elements",
        "Reference frame": "Ecliptic of J2000.0",
    } | {key.replace("_", " "): value for key, value in changes.items()}
    labels, stars = ["EC", "QR", "IN", "OM", "W", "Tp", "N", "MA", "TA", "A", "AD", "PR"], "*" * 79
    lines = [
        stars,
        "JPL/HORIZONS      a body",
        "  EPOCH=  2450000.5 ! 1995-Oct-10.00 (TDB)",
        "   A= 9.9  MA= 9.9",
    ]
    lines += ["Asteroid physical parameters (km, seconds, rotational period in hours):"]
    lines += [
        "   GM= n.a.     RAD= n.a.     ROTPER= 9.1",
        f"   H= {rows[0].H}    G= .150     B-V= n.a.",
        stars,
    ]
    lines += [*(f"{key:16}: {value}" for key, value in settings.items()), stars]
    titles = (
        ", ".join(["JDTDB", "Calendar Date (TDB)", *labels, ""]) if layout == "csv" else "JDTDB\n EC QR IN"
    )
    lines += [titles, stars, "$$SOE"]
    for b in rows:
        scale = 1 if units == "AU-D" else AU_KM
        numbers = b.e, b.q * scale, b.i, b.raan, b.argp, b.tp + 2400000.5, 1, b.M, 1, b.a * scale, 1, 1
        date = f"{b.epoch + 2400000.5:.9f}", f"A.D. {day(b.epoch):%Y-%b-%d} 00:00:00.0000"
        values = [f"{number: .15E}" for number in numbers]
        if layout == "plain":
            values = [f"{label:2}={value}" for label, value in zip(labels, values, strict=True)]
        if layout == "csv":
            lines.append(", ".join([*date, *values, ""]))
        else:
            lines += [
                " = ".join(date) + " TDB",
                *(" " + " ".join(values[n : n + 3]) for n in range(0, 12, 3)),
            ]
    return "\n".join([*lines, "$$EOE", stars, "  A      Semi-major axis, a"])


def horizons_answer(text):
    return json.dumps({"result": text, "signature": {"source": "NASA/JPL Horizons API", "version": "1.2"}})


def oef_elements(b, kind):
    varpi, node, tangent = (
        math.radians(b.raan + b.argp),
        math.radians(b.raan),
        math.tan(math.radians(b.i / 2)),
    )
    eccentric = mean = math.radians(b.M)
    for _ in range(400):
        eccentric = mean + b.e * math.sin(eccentric)
    true = 2 * math.atan(math.sqrt((1 + b.e) / (1 - b.e)) * math.tan(eccentric / 2))
    h, k, p, q = (
        b.e * math.sin(varpi),
        b.e * math.cos(varpi),
        tangent * math.sin(node),
        tangent * math.cos(node),
    )
    values = {
        "EQU": (b.a, h, k, p, q, (b.raan + b.argp + b.M) % 360),
        "COM": (b.q, *b[4:8], b.tp),
        "COT": (b.q, *b[4:8], math.degrees(true)),
    }
    return " ".join(f"{value: .16E}" for value in values.get(kind, b[3:9]))


def oef_header(rectype, *more, frame="ECLM J2000"):
    settings = (
        "format  = 'OEF2.0'       ! file format",
        f"rectype = '{rectype}'           ! record type (1L/ML)",
    )
    return [*settings, *more, f"refsys  = {frame}     ! default reference system", "END_OF_HEADER"]


def oef_one_line(rows, kind="KEP", frame="ECLM J2000"):
    lines = [f"'{b.number}'   {b.epoch:.6f}  {oef_elements(b, kind)} {b.H:5.2f}  0.15  0" for b in rows]
    return [*oef_header("1L", f"elem    = '{kind}'", frame=frame), "! Name, Epoch(MJD), elements", *lines]


def oef_multi_line(rows, kinds=("KEP", "EQU", "COM", "COT")):
    lines = []
    for row, b in enumerate(rows):
        kind = kinds[row % len(kinds)]
        lines += oef_header("ML") * (row % 2 == 0)
        lines += [str(b.number), "! Elements", f" {kind} {oef_elements(b, kind)}", f" MJD  {b.epoch:.9f} TDT"]
        lines += [f" MAG {b.H} 0.150", " LSP   0  0    6", " COV 1E-9 2E-9 3E-9", " COV 1E-9 2E-9 3E-9"]
    return lines


def openorb(rows, kind="COM"):
    return [
        "!!OID FORMAT q e i node argperi t_p H t_0 INDEX N_PAR MOID COMPCODE",
        *(f"{b.number} {kind} {oef_elements(b, 'COM')} {b.H} {b.epoch} 1 6 -0.1E+01 OPENORB" for b in rows),
    ]


def sorcha(rows):
    return [
        "ObjID,a,e,inc,node,argPeri,ma,epochMJD_TDB,FORMAT",
        *(",".join(map(str, [b.number, *b[3:9], b.epoch, "KEP"])) for b in rows),
    ]


def gtoc4(rows):
    return [
        "# Orbital parameters in the J2000 heliocentric ecliptic frame",
        "# Name  Epoch (MJD)  a (AU)  e  i (deg)  LAN (deg)  arg. periap. (deg)  mean anomaly (deg)",
        *(f"'{b.number}'   {b.epoch:.6f}  {oef_elements(b, 'KEP')}" for b in rows),
    ]


def gtoc5(rows):
    return [
        "Epoch\ta   \te   \ti   \tw   \tNode  \tM   \tName",
        "(MJD)\t(AU)\t    \t(deg)\t(deg)\t(deg)\t(deg)\t",
        "\t".join(["-----"] * 8),
        *("\t".join(map(str, [*b[2:6], b.argp, b.raan, b.M, f"{b.number} {b.name}"])) for b in rows),
    ]


def gtoc12(rows):
    return [
        "  ID    epoch(MJD)   a(AU)   e   i(deg)   LAN(deg)   argperi(deg)   M(deg)",
        *(f"{b.number:5}   {b.epoch}   {oef_elements(b, 'KEP')}" for b in rows),
    ]


#: By a name for the form: a word of the format's name, and the writer of its lines.
FORMS = {
    "mpcorb": ("MPCORB", mpcorb),
    "cometels": ("CometEls", cometels),
    "astorb": ("astorb", astorb),
    "numbr": ("ELEMENTS.NUMBR", jpl_numbered),
    "unnum": ("ELEMENTS.UNNUM", jpl_unnumbered),
    "comet": ("ELEMENTS.COMET", jpl_comets),
    "sbdb": ("SBDB", lambda rows: [json.dumps(sbdb_answer(rows))]),
    "sbdb-sorted": ("SBDB", lambda rows: [json.dumps(sbdb_answer(rows), indent=2, sort_keys=True)]),
    "horizons-csv": ("Horizons", lambda rows: [horizons_table([b]) for b in rows]),
    "horizons-km": ("Horizons", lambda rows: [horizons_table([b], "plain", "KM-S") for b in rows]),
    "horizons-mixed": (
        "Horizons",
        lambda rows: [horizons_table([b], "bare", ("KM-D", "AU-D")[n % 2]) for n, b in enumerate(rows)],
    ),
    "horizons-json": ("Horizons", lambda rows: [horizons_answer(horizons_table([b], "plain")) for b in rows]),
    "oef-kep": ("AstDyS", oef_one_line),
    "oef-equ": ("AstDyS", lambda rows: oef_one_line(rows, "EQU")),
    "oef-com": ("AstDyS", lambda rows: oef_one_line(rows, "COM")),
    "oef-multi": ("AstDyS", oef_multi_line),
    "openorb": ("DES", openorb),
    "sorcha": ("DES", sorcha),
    "gtoc4": ("GTOC4", gtoc4),
    "gtoc5": ("GTOC5", gtoc5),
    "gtoc12": ("GTOC12", gtoc12),
}
