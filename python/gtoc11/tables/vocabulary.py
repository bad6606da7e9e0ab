"""The titles that tables of asteroids give their columns."""

from gtoc11.tables.titles import Column, Vocabulary
from gtoc11.tables.units import (
    ANGLES,
    DATES,
    DISTANCES,
    GRAVITIES,
    LENGTHS,
    MAGNITUDES,
    MASSES,
    PERIODS,
    RATES,
)

OFFICIAL_ORDER = ("id", "epoch", "a", "e", "i", "raan", "argp", "M", "mass")

_BODY = "(?:ast|asteroid|body|obj|object|target|candidate|minorplanet|mp|mpc|cat|catalog|catalogue)"
#: Alone, it may be the argument or the distance.
_PERIAPSIS = "peri(?:ap|aps|apse|apsis|h|hel|helion|center|centre|gee)"
_PERI = f"(?:per|peri|{_PERIAPSIS})"
_LONGITUDE = "(?:l|lo|lon|long|longitude)"
_ANOMALY = "(?:an|ano|anom|anomaly|anomoly)(?:epoch|t)?"

_COLUMNS = (
    Column(
        "id",
        "asteroid|asteroidid|astid|number|no|nr|num",
        f"{_BODY}?(?:id|identifier|no|nr|num|number|idno|idnumber)|{_BODY}(?:idx|index)?|nummer|numero|编号|序号",
    ),
    Column(
        "epoch",
        "mjd|t0|date",
        "(?:ref|reference|elements?|osc|osculation)?(?:epoch|time|t|date)(?:mjd|osculation|elements|ref)?|ep|epoc"
        "|datetimejd|jd|jde|jdtdb|mjd2000|mjd2k|(?:modified)?julian(?:date|day)?|epoche|epoque|epoca|历元",
        DATES,
    ),
    Column(
        "a",
        "sma|semimajoraxis|semimajor|axis",
        "semi(?:maj|major)?(?:ax|axis)?|orbit(?:semimajor)?axis|smaxis|sema|(?:gro(?:ss|ß)e)?halbachse|demigrandaxe"
        "|semiejemayor|semiassemaggiore|半长轴",
        DISTANCES,
    ),
    Column(
        "e",
        "ecc|eccentricity",
        "ec|orbiteccentricity|eccen|eccent|ex[cz]entri[cz](?:ity|ite|idad|itat)|eccentricita|[偏离]心率",
    ),
    Column(
        "i",
        "inc|incl|inclination",
        "in|inclin|orbitinclination|inclinaison|inclinacion|inclinazione|inklination"
        "|(?:bahn)?neigung|(?:轨道)?倾角",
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
        MASSES,
    ),
    Column("q", f"{_PERI}(?:dist|distance|radius)|qr|rp", _PERIAPSIS, DISTANCES),
    Column("aphelion", "ad|(?:aphelion|apoapsis)(?:dist|distance)?", units=DISTANCES),
    Column("period", "per", units=PERIODS),
    Column("mean_motion", "meandailymotion", units=RATES, shared="n"),
    Column(
        "varpi",
        f"{_LONGITUDE}{_PERI}|(?:perihelion|periapsis)longitude|π|lp|wbar|omegabar|pomega",
        units=ANGLES,
    ),
    Column("true_anomaly", f"true{_ANOMALY}|ta|nu|ν", units=ANGLES, shared="f|theta|θ"),
    Column("eccentric_anomaly", f"(?:ecc|eccentric){_ANOMALY}|ea", units=ANGLES),
    Column("mean_longitude", f"mean{_LONGITUDE}", units=ANGLES, shared="l|λ|lambda"),
    Column("tp", f"(?:t|time|epoch|date){_PERI}(?:passage)?|{_PERI}(?:time|date|epoch|passage)", units=DATES),
    Column("GM", "mu|μ|gravitationalparameter", units=GRAVITIES),
    Column("diameter", "diam|dia|d", units=LENGTHS),
    Column("radius", "meanradius", units=LENGTHS),
    Column("H", "hmag|magh|(?:abs|absolute)(?:mag|magnitude)", "asteroidmagnitude", MAGNITUDES),
    Column("albedo", "pv|geometricalbedo"),
    Column("full_name", "(?:num|number)name|readabledesignation", is_text=True),
    Column("designation", "pdes|des|desn|desig|(?:primary|principal)desig(?:nation)?", is_text=True),
    Column("name", f"{_BODY}name", "nom|nome|nombre|label", is_text=True),
    # A count of the rows, as pandas writes it.
    Column("index", "idx|level0"),
    Column("spkid", "spk|naifid|spiceid"),
    Column(
        "frame",
        "(?:ref|reference|coord|coordinate|coordinates|orbit|element|elements)?"
        "(?:frame|format|system|sys|plane|origin|cent(?:er|re)|equinox)(?:body|name|code)?|centralbody",
        is_text=True,
    ),
    # Never read. Knowing them helps to find where one title or cell ends and the next begins.
    Column("slope", "g"),
    Column(
        "remark",
        "ref|reference|notes?|comments?|class|type|group(?:no|number)?|orbitid|dataarc|n[a-z]*obsused",
        is_text=True,
    ),
)


def catalogue_vocabulary(command: str) -> Vocabulary:
    by_case = (
        ("omega|ω|om|o", "raan", "argp"),
        ("w", "raan", "argp"),
        ("m", "M", "mass"),
        ("q", "aphelion", "q"),
        ("e", "eccentric_anomaly", "e"),
    )
    return Vocabulary(_COLUMNS, (OFFICIAL_ORDER, OFFICIAL_ORDER[:-1]), command, by_case)
