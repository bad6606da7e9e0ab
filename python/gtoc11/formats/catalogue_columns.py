"""The titles that tables of asteroids give their columns."""

from gtoc11 import _core
from gtoc11.formats.titles import ANGLES, DATES, OWN_UNIT, RADIANS, Column, Layout, Unit, lengths, units

OFFICIAL_ORDER = ("id", "epoch", "a", "e", "i", "raan", "argp", "M", "mass")
JULIAN_YEAR_DAYS = 365.25

_AU, _KM = lengths(_core.AU), lengths(1.0)
_MASSES = units(
    {"kg kgs kilogram kilograms": OWN_UNIT, "g gram grams": Unit(1e-3), "t tonne tonnes": Unit(1e3)}
)
_PERIODS = units({"d day days": OWN_UNIT, "y yr year years": Unit(JULIAN_YEAR_DAYS)})
_RATES = units({"degd degday °d °day": OWN_UNIT, "radd radday": RADIANS})
_GRAVITIES = units({"km3s2": OWN_UNIT, "m3s2": Unit(1e-9)})

_BODY = "(?:ast|asteroid|body|obj|object|target|candidate|minorplanet|mp|mpc|cat|catalog|catalogue)"
#: Alone, it may be the argument or the distance.
_PERIAPSIS = "peri(?:ap|aps|apse|apsis|h|hel|helion|center|centre|gee)"
_PERI = f"(?:per|peri|{_PERIAPSIS})"
_LONGITUDE = "(?:l|lo|lon|long|longitude)"
_ANOMALY = "(?:an|ano|anom|anomaly)(?:epoch|t)?"

_COLUMNS = (
    Column(
        "id",
        "asteroid|asteroidid|astid|number|no|nr|num|index",
        f"{_BODY}?(?:id|idx|index|identifier|no|nr|num|number|idno|idnumber)|{_BODY}|nummer|numero|编号|序号",
    ),
    Column(
        "epoch",
        "mjd|t0|date",
        "(?:ref|reference|elements?|osc)?(?:epoch|time|t|date)(?:mjd|osculation|elements|ref)?|ep|epoc"
        "|jd|jde|jdtdb|mjd2000|mjd2k|(?:modified)?julian(?:date|day)?|epoche|epoque|epoca|历元",
        DATES,
    ),
    Column(
        "a",
        "sma|semimajoraxis|semimajor|axis",
        "semi(?:maj|major)?(?:ax|axis)?|smaxis|sema|(?:gro(?:ss|ß)e)?halbachse|demigrandaxe|semiejemayor"
        "|semiassemaggiore|半长轴",
        _AU,
    ),
    Column(
        "e",
        "ecc|eccentricity",
        "ec|eccen|eccent|ex[cz]entri[cz](?:ity|ite|idad|itat)|eccentricita|[偏离]心率",
    ),
    Column(
        "i",
        "inc|incl|inclination",
        "in|inclin|inclinaison|inclinacion|inclinazione|inklination|(?:bahn)?neigung|(?:轨道)?倾角",
        ANGLES,
    ),
    Column(
        "raan",
        "lan|node|om|omega|ω|ascendingnode|longitudeascendingnode",
        f"(?:{_LONGITUDE}|ra|rightasc|rightascension)?(?:a|asc|ascend|ascending)?node{_LONGITUDE}?"
        f"|{_LONGITUDE}(?:an|asc)|(?:big|cap|capital|upper)om(?:ega)?|o|knoten|noeud|nodo|升交点[赤黄]经",
        ANGLES,
    ),
    Column(
        "argp",
        "w|aop|peri|argperi|argper|argument|omega|ω|argumentperiapsis|argumentperihelion",
        f"(?:a|ao|arg|argu|argof|argument|w|omega){_PERI}|{_PERI}(?:arg|argument)|{_PERIAPSIS}"
        "|o|ap|arg|argpe|(?:small|little|lower)om(?:ega)?|近[日地]点[幅辐]角",
        ANGLES,
    ),
    Column(
        "M",
        "ma|mean|anomaly|meananomaly|meananom",
        f"(?:m|mean){_ANOMALY}|mepoch|mo|mittlereanomalie|anomaliemoyenne|anomaliamedia|平近点角",
        ANGLES,
    ),
    Column(
        "mass",
        "m",
        f"(?:{_BODY}|est|estimated|total)?(?:mass|m){_BODY}?|kg|weight|masse|masa|massa|质量",
        _MASSES,
    ),
    Column("q", f"{_PERI}(?:dist|distance|radius)|qr|rp", _PERIAPSIS, _AU),
    Column("aphelion", "ad|(?:aphelion|apoapsis)(?:dist|distance)?", units=_AU),
    Column("period", "per", units=_PERIODS),
    Column("mean_motion", "n|meandailymotion", units=_RATES),
    Column(
        "varpi",
        f"{_LONGITUDE}{_PERI}|(?:perihelion|periapsis)longitude|π|lp|wbar|omegabar|pomega",
        units=ANGLES,
    ),
    Column("true_anomaly", f"true{_ANOMALY}|ta|nu|ν|f|theta|θ", units=ANGLES),
    Column("eccentric_anomaly", f"(?:ecc|eccentric){_ANOMALY}|ea", units=ANGLES),
    Column("mean_longitude", f"mean{_LONGITUDE}", units=ANGLES),
    Column("tp", f"(?:t|time|epoch|date){_PERI}(?:passage)?|{_PERI}(?:time|date|epoch|passage)", units=DATES),
    Column("GM", "mu|μ|gravitationalparameter", units=_GRAVITIES),
    Column("diameter", "diam|dia|d", units=_KM),
    Column("radius", "meanradius", units=_KM),
    Column("H", "hmag|magh|(?:abs|absolute)(?:mag|magnitude)", units={"mag": OWN_UNIT}),
    Column("albedo", "pv|geometricalbedo"),
    Column("full_name", "(?:num|number)name|readabledesignation", is_text=True),
    Column("designation", "pdes|des|desn|desig|(?:primary|principal)desig(?:nation)?", is_text=True),
    Column("name", f"{_BODY}name", "nom|nome|nombre|label", is_text=True),
    Column("spkid", "spk|naifid|spiceid"),
    # Never read. Knowing them helps to find where one title or cell ends and the next begins.
    Column(
        "remark",
        "ref|reference|notes?|comments?|class|type|group(?:no|number)?|g|orbitid|dataarc|n[a-z]*obsused",
        is_text=True,
    ),
)


def catalogue_layout(*, mass_is_optional: bool) -> Layout:
    orders = (OFFICIAL_ORDER, OFFICIAL_ORDER[:-1]) if mass_is_optional else (OFFICIAL_ORDER,)
    by_case = (
        ("omega|ω|om|o", "raan", "argp"),
        ("w", "raan", "argp"),
        ("m", "M", "mass"),
        ("q", "aphelion", "q"),
        ("e", "eccentric_anomaly", "e"),
    )
    return Layout(_COLUMNS, orders, "gtoc11 catalogue import", by_case)
