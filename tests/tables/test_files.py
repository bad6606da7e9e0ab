"""Catalogues as people have them, and the limits on them."""

import gzip
import itertools
import subprocess
import sys
from pathlib import Path

import gtoc11
import pytest
from gtoc11.support.files import packed_for
from small_files import CATALOGUE, FORMS, TABLE


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_catalogue(form, write):
    catalogue = gtoc11.Catalogue.load(write(FORMS[form]("id epoch a e i raan argp M mass\n", CATALOGUE)))
    assert (catalogue.table == TABLE).all()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("40 60000", "7 60000", "line 3: the id 7 is repeated"),
        ("0.05", "1.0", "line 2: e = 1 is not in"),
        ("2.25e+13", "-2.25e+13", "line 2: the mass .* is negative"),
        (" 30.5", "", "line 2: 8 fields where 9"),
        ("3.125", "4.67e8", "line 3: a = .* in km"),
        ("0.05", "nan", "line 2: .* not a finite number"),
        ("0.05", "0,05", "line 2: .* ambiguous"),
        ("0.05", "O.05", "line 2: 'e' is 'O.05', not a number"),
        ("2.5 0.125", "#VALUE! 0.125", "line 1: 'a' is '#VALUE!', not a number"),
        ("2.5 0.125 3.5 80.25 70.5", "? ? ? ? ?", "line 1: 'a' is '.', not a number"),
        ("59396", "2459396.5", "line 1: .* not an MJD"),
        ("2 59396", "id epoch a e i raan argp M\n2 59396", "line 2: 9 fields where 8"),
        ("2 59396", "id epoch a e i(gon) raan argp M mass\n2 59396", r"line 1: .*'i\(gon\)'"),
    ],
)
def test_a_wrong_catalogue_gets_file_line_and_cause(old, new, message, write):
    with pytest.raises(gtoc11.InputError, match=f"file.txt, {message}"):
        gtoc11.Catalogue.load(write(CATALOGUE.replace(old, new)))


@pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")
@pytest.mark.parametrize(
    ("arguments", "content", "status", "message"),
    [
        (
            ["catalogue", "info"],
            lambda: gzip.compress(b"1 " * 5_000_000) * 500,
            2,
            "larger than the limit of 600 MB",
        ),
        (["catalogue", "info"], lambda: "1" * 20_000, 2, "line 1: longer than the limit"),
        (["catalogue", "info"], lambda: gzip.compress(b"\n" * 11_000_000), 2, "limit of 10,000,000 lines"),
        (["verify"], lambda: "1 900000000000000 900000000000000\n", 1, "declares 900000000000000"),
    ],
    ids=["bomb", "line", "rows", "counts"],
)
def test_limits_hold_under_a_cap_on_memory_and_time(arguments, content, status, message, write):
    command = ["sh", "-c", 'ulimit -d 1500000; ulimit -t 60; exec "$@"', "-", sys.executable, "-m", "gtoc11"]
    done = subprocess.run([*command, *arguments, write(content())], capture_output=True, text=True)
    assert (done.returncode, message in done.stdout + done.stderr) == (status, True), done.stderr


@pytest.mark.parametrize("suffix", ["zip", "xz", "gz", "bz2"])
def test_an_archive_with_any_byte_damaged_is_read_or_refused(suffix, write):
    packed = packed_for(Path(f"astéroïdes.{suffix}"), CATALOGUE.encode())
    assert packed != CATALOGUE.encode()
    for place, byte in itertools.product(range(len(packed)), (b"\xbf", b"\x01")):
        try:
            catalogue = gtoc11.Catalogue.load(write(packed[:place] + byte + packed[place + 1 :]))
        except gtoc11.InputError as error:
            assert "file.txt" in str(error)
        else:
            assert (catalogue.table == TABLE).all()
