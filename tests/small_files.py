"""A catalogue of three asteroids, and the forms in which people have such files."""

import gzip
import io
import lzma
import zipfile

import numpy as np

ROWS = [
    "2 59396 2.5 0.125 3.5 80.25 70.5 10.75 1.5e+14",
    "7 59000.5 2.25 0.05 1.5 10.5 20.5 30.5 2.25e+13",
    "40 60000 3.125 0.25 12.5 300.5 5.5 359.5 7.5e+12",
]
CATALOGUE = "\n".join(ROWS) + "\n"
TABLE = np.loadtxt(ROWS)


def zipped(content):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("folder/Candidate Asteroids.txt", content)
    return buffer.getvalue()


def reversed_columns(text):
    return "".join(" ".join(line.split()[::-1]) + "\n" for line in text.splitlines())


#: Each takes the header and the rows.
FORMS = {
    "xz": lambda _, rows: lzma.compress(rows.encode()),
    "gz": lambda _, rows: gzip.compress(rows.encode()),
    "zip": lambda _, rows: zipped(rows),
    "tabs and CRLF": lambda _, rows: rows.replace(" ", "\t").replace("\n", "\r\n"),
    "CR": lambda _, rows: rows.replace("\n", "\r"),
    "commas": lambda head, rows: (head + rows).replace(" ", ","),
    "commas and spaces": lambda head, rows: (head + rows).replace(" ", ", "),
    "decimal commas": lambda head, rows: (head + rows).replace(" ", ";").replace(".", ","),
    "upper case": lambda head, rows: head.upper() + rows,
    "columns reversed": lambda head, rows: reversed_columns(head + rows),
    "rows reversed": lambda _, rows: "\n".join(rows.splitlines()[::-1]),
    "title and comments": lambda head, rows: (
        f"My list, 2021\n\n{head}# note\n" + rows.replace("\n", " # ok\n\n")
    ),
    "byte-order mark": lambda head, rows: (head + rows).encode("utf-8-sig"),
    "UTF-16": lambda head, rows: (head + rows).encode("utf-16"),
    "UTF-16 without a mark": lambda _, rows: rows.encode("utf-16-le"),
    "code page": lambda _, rows: f"Astéroïdes\n{rows}".encode("cp1252"),
    "Fortran": lambda _, rows: rows.replace("e+", "D+").replace(".5\n", ".5d0\n"),
}
