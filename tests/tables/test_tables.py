"""The tables of JPL, the Minor Planet Center and other GTOCs. The orbits written here are made up."""

import math

import gtoc11
import pytest
from gtoc11 import Catalogue, InputError
from gtoc11.tables.masses import MassModel
from gtoc11.tables.reading import import_catalogue
from numpy.testing import assert_allclose

ORBIT = [58600, 2.5, 0.125, 3.5, 80.25, 70.5, 10.75]


def sphere_kg(diameter_km, density=2000):
    return density * math.pi / 6 * (1e3 * diameter_km) ** 3


def diameter_km(magnitude, albedo=0.14):
    return 1329 / math.sqrt(albedo) * 10 ** (-magnitude / 5)


@pytest.fixture
def write(tmp_path):
    def to_file(*lines):
        (tmp_path / "table.txt").write_text("\n".join(lines) + "\n")
        return tmp_path / "table.txt"

    return to_file


def mpc_row(packed, name="", magnitude="15.25", epoch="K194R"):
    return (
        f"{packed:7} {magnitude:5}  0.15 {epoch}  10.75000   70.50000   80.25000    3.50000  0.1250000  "
        f"0.24934120   2.5000000  0 MPO000001   100   5 2001-2019 0.50 M-v 38h Somebody   0000 {name:28}2019"
    )


def test_mpcorb_numbers_and_epochs_are_unpacked(write):
    packed = {"00433": 433, "A0345": 100345, "z9999": 619999, "~0000": 620000, "~AZaz": 3140113}
    table = Catalogue.load(write(*map(mpc_row, packed)), density_kg_m3=2000).table
    assert_allclose(table, [[number, *ORBIT, sphere_kg(diameter_km(15.25))] for number in packed.values()])
    rows = mpc_row("00001", epoch="J96AV"), mpc_row("00002", epoch="I9912")[:103]
    assert Catalogue.load(write(*rows), mass_kg=1).table[:, 1].tolist() == [50387, 14656]


def test_import_reads_three_sections_and_names_what_it_leaves_out(write, cli, tmp_path):
    path = write(
        *("An extract of 5 orbits", "", "Des'n     H     G   Epoch     M", "-" * 160),
        *(mpc_row("00433", "   (433) Some Name"), "", mpc_row("K04M04N", "2004 MN4"), mpc_row("PLS2040"), ""),
        *(mpc_row("K19A01B", "2019 AB1", magnitude=""), mpc_row("K07Tf8A")),
    )
    command = "catalogue", "import", path, "--density", 1500, "--albedo", 0.25, "--out", tmp_path / "out.txt"
    said = cli(*command).stdout
    assert "line 10, 2019 AB1: no size" in said
    assert "4 asteroids; 1 row left out" in said
    names = [line.partition("# ")[2] for line in (tmp_path / "out.txt").read_text().splitlines()]
    assert names == ["(433) Some Name", "2004 MN4", "2040 P-L", "2007 TA418"]
    mass = sphere_kg(diameter_km(15.25, 0.25), 1500)
    assert_allclose(Catalogue.load(tmp_path / "out.txt").table, [[n, *ORBIT, mass] for n in (1, 2, 3, 4)])
    assert "exists already" in cli(*command, status=2).stderr
    with pytest.raises(InputError, match=r"line 10: no size.*2019 AB1.*1 of 5 rows.*catalogue import"):
        Catalogue.load(path, density_kg_m3=1500)
    with pytest.raises(InputError, match=r"no column 'mass'.*--density.*--mass"):
        Catalogue.load(path).masses.sum()


@pytest.mark.parametrize("line", [1, 2])
@pytest.mark.parametrize("damage", [lambda row: row[:100], lambda row: row.replace(" 0.15", "0.15")])
def test_a_damaged_row_of_mpcorb_is_refused(damage, line, write):
    rows = [mpc_row("00001"), mpc_row("00002")]
    rows[line - 1] = damage(rows[line - 1])
    with pytest.raises(InputError, match=f"line {line}: the row is cut short, or"):
        Catalogue.load(write(*rows), mass_kg=1)


def test_jpl_element_tables_have_spaces_in_names_and_gaps(write):
    titles = "Epoch      a          e        i         w        Node        M         H    G   Ref"
    rule = "----- ---------- ---------- --------- --------- --------- ----------- ----- ---- ----------"
    orbit = "58600  2.5000000 0.12500000   3.50000  70.50000  80.25000  10.7500000"
    path = write(
        f" Num   Name              {titles}",
        f"------ ----------------- {rule}",
        f"    12 Van der Berg      {orbit} 15.25 0.15 JPL 7",
        f"123456 2000 AB12         {orbit}       0.15 JPL 8",
    )
    found = Catalogue.load(path, density_kg_m3=2000, mass_kg=5).table
    assert_allclose(found, [[12, *ORBIT, sphere_kg(diameter_km(15.25))], [123456, *ORBIT, 5]])
    path = write(
        f"Designation {titles}",
        f"----------- {rule}",
        f"1927 LA     {orbit} 99.00 0.00 JPL 1",
        f"6344 P-L    {orbit} 15.25 0.15 MPO1",
        f"2004 MN4    {orbit} 15.25 0.15 JPL 2",
    )
    found = import_catalogue(path, None, MassModel(2000))
    assert (found.names, [row[:2] for row in found.unusable]) == (["6344 P-L", "2004 MN4"], [(3, "1927 LA")])
    assert found.table[:, :8].tolist() == [[1, *ORBIT], [2, *ORBIT]]


def test_a_comet_is_at_q_at_its_time_of_perihelion(write):
    path = write(
        "Num  Name              Epoch      q       e      i      w     Node        Tp       Ref",
        "-------------------- ------- -------- ------- ------ ------ ------ -------------- ------",
        "  9P/Some-One 2        58600  0.50000 0.75000 162.00 111.00  58.00 20190105.25000 JPL 1",
        "   C/2019 A1 (Other)   58600  1.50000 1.00000  10.00  20.00  30.00 20190105.25000 JPL 2",
    )
    found = import_catalogue(path, None, MassModel(mass_kg=1e13))
    assert found.names == ["9P/Some-One 2"]
    assert found.unusable == [(4, "C/2019 A1 (Other)", "e = 1 is not in [0, 1): an open orbit")]
    assert math.hypot(*Catalogue(found.table).state(1, 58488.25)[0]) == pytest.approx(
        0.5 * gtoc11.AU, rel=1e-12
    )


@pytest.mark.parametrize(
    ("title", "cells", "ids"),
    [
        ("full_name", ['"   433 Eros (A898 PA)"', '"  1999 (1990 MU)"'], [433, 1999]),
        ("full_name", ['"   433 Eros (A898 PA)"', '"       (2004 MN4)"'], [1, 2]),
        ("pdes", ["433", "2004"], [433, 2004]),
        ("pdes", ["433", '"2004 MN4"'], [1, 2]),
        ("spkid", ["2000433", "20001999"], [433, 1999]),
        ("spkid", ["20000433", "54000001"], [1, 2]),
        ("id", ["a0000433", "a0001999"], [433, 1999]),
        ("id", ["a0000433", "bK04M04N"], [1, 2]),
        ("name,pdes", ["Eros,433", ",1999"], [433, 1999]),
        ("neo", ["Y", "N"], [1, 2]),
    ],
)
def test_ids_are_the_numbers_if_every_row_of_a_query_has_one(title, cells, ids, write):
    rows = (f"{cell},2458600.5,.125,2.5,3.5,80.25,70.5,10.75,,,,,,,,," for cell in cells)
    path = write(f"{title},epoch,e,a,i,om,w,ma,sigma_a,A1,A2,M1,K1,BV,spec_B,extent,rot_per", *rows)
    assert Catalogue.load(path, mass_kg=7).table.tolist() == [[number, *ORBIT, 7] for number in ids]


def test_a_first_name_that_runs_over_two_lines_does_not_lose_its_number(write):
    path = write("name,epoch,a,e,i,om,w,ma", '"433', 'Eros",58600,2.5,.125,3.5,80.25,70.5,10.75')
    assert Catalogue.load(path, mass_kg=7).table.tolist() == [[433, *ORBIT, 7]]


def test_each_row_takes_the_best_source_of_its_mass_and_of_its_elements(write):
    path = write(
        "pdes,epoch_mjd,e,a,q,i,om,w,ma,GM,diameter,albedo,H",
        "9,,,,,,,,,,,,",
        "1,58600,.125,2.5,2.2,3.5,80.25,70.5,10.75,6.6743,900,0.5,3",
        "2,58600,.125,,2.1875,3.5,80.25,70.5,10.75,,2,0.5,15",
        "3,58600,.125,2.5,2.2,3.5,80.25,70.5,10.75,,,0.5,15",
        "4,58600,.125,2.5,2.2,3.5,80.25,70.5,10.75,,NaN,,15",
        "5,58600,.125,2.5,2.2,3.5,80.25,70.5,10.75,,,,",
        "6,58600,1.2,-2.5,0.5,3.5,80.25,70.5,10.75,,1,,",
    )
    found = import_catalogue(path, None, MassModel(2000))
    masses = [1e20, *map(sphere_kg, (2, diameter_km(15, 0.5), diameter_km(15)))]
    assert_allclose(found.table, [[number, *ORBIT, mass] for number, mass in enumerate(masses, 1)])
    assert [(line, name) for line, name, _ in found.unusable] == [(2, "9"), (7, "5"), (8, "6")]
    assert found.mass_sources == {"GM": 1, "the diameter": 1, "H": 2}


@pytest.mark.parametrize(
    ("header", "row", "firsts", "ids"),
    [
        (
            "# Name  Epoch (MJD)  a (AU)  e  i (deg)  LAN (deg)  arg. periap. (deg)  mean anomaly (deg)",
            "{} 58600 2.5 0.125 3.5 80.25 70.5 10.75",
            ["'1580'", "'2000SG344'", "'2004 MN4'"],
            [1, 2, 3],
        ),
        (
            "Epoch (MJD) a (AU) e i (deg) w (deg) Node (deg) M (deg) Name",
            "58600 2.5 0.125 3.5 70.5 80.25 10.75 {}",
            ["433 Eros", "719 Van Gogh (1911 MT)", "4953 (1990 MU)"],
            [433, 719, 4953],
        ),
        (
            "Ast. ID\tEpoch (MJD)\ta (AU)\te\ti (deg)\tw (deg)\tNode (deg)\tM (deg)\tName",
            "{}\t58600\t2.5\t0.125\t3.5\t70.5\t80.25\t10.75\t2001 AB",
            [5, 6],
            [5, 6],
        ),
        (
            "ID a(AU) e i(deg) asc. node(deg) arg. peri.(deg) mean anom.(deg) epoch(MJD) Group",
            "{} 2.5 0.125 3.5 80.25 70.5 10.75 58600 2",
            [2011542, 3017309],
            [2011542, 3017309],
        ),
        (
            "No. Name Epoch a e i Node w M",
            "{} 58600 2.5 0.125 3.5 80.25 70.5 10.75",
            ["4 (2006 RH120)", "8 2000 SG344", "9 Eros"],
            [4, 8, 9],
        ),
        ("", "{} 58600 2.5 0.125 3.5 80.25 70.5 10.75", [5, 6], [5, 6]),
    ],
)
def test_lists_in_the_manner_of_other_gtocs(header, row, firsts, ids, write):
    table = Catalogue.load(write(header, *map(row.format, firsts)), mass_kg=7).table
    assert table.tolist() == [[number, *ORBIT, 7] for number in ids]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("O7 Eros 58600 2.5 0.125 3.5 80.25 70.5 10.75", "'id' is 'O7', not a number"),
        ("7 Eros 1 58600 2.5 0.125 3.5 80.25 70.5 10.75", "10 fields where 9"),
        ("7 Van Gogh 58600 2.5 0.125 3.5 80.25 70.5", "'epoch' is 'Gogh'"),
    ],
)
def test_a_damaged_row_does_not_shift_or_renumber(row, message, write):
    path = write("id name epoch a e i node w M", "1 Ceres 58600 2.5 0.125 3.5 80.25 70.5 10.75", row)
    with pytest.raises(InputError, match=f"line 3: {message}"):
        import_catalogue(path, None, MassModel(mass_kg=7))


@pytest.mark.parametrize(
    "option", [{"density_kg_m3": 2.0}, {"density_kg_m3": "2000"}, {"albedo": 14}, {"mass_kg": math.nan}]
)
def test_an_impossible_assumption_is_refused(option, write):
    with pytest.raises(InputError, match="must be a number from"):
        Catalogue.load(write(mpc_row("00001")), **{"mass_kg": 1} | option)
