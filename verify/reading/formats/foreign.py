"""Formats that are recognised only to be refused by name, with what to export."""

import re

from exactspider import InvalidDataError
from verify.reading.names import standard_name

_EXPORT = "a CSV file with the columns walker,time,x,y"
_SIGNATURES = {
    b"\x89HDF": f"an HDF5 file; export {_EXPORT}, or read it with h5py and call check_positions",
    b"MATLAB ": f"a MATLAB file; export {_EXPORT} with writetable",
    b"CDF\x01": f"a NetCDF file; export {_EXPORT}",
    b"CDF\x02": f"a NetCDF file; export {_EXPORT}",
    b"\xd0\xcf\x11\xe0": "an old or locked Excel workbook; save it as .xlsx or CSV, unprotected",
    b"ARROW1": "a Feather or Arrow file; save the table as Parquet or CSV",
    b"\x80\x04\x95": "a Python pickle, which is not safe to open; save the table as Parquet or CSV",
    b"\x80\x05\x95": "a Python pickle, which is not safe to open; save the table as Parquet or CSV",
    b"RDX3\n": "an R data file; export the table with write.csv",
    b"X\n\x00\x00": "an R data file; export the table with write.csv",
    b"SQLite format": f"an SQLite database; export {_EXPORT}",
    b"\x28\xb5\x2f\xfd": "compressed by Zstandard; unpack it, or compress it with gzip",
    b"T\x00\x00\x00CORD": f"a DCD trajectory; export {_EXPORT}",
}
_LAMMPS = re.compile(r"\s*ITEM: (TIMESTEP|TIME|UNITS)\b")
_JSON_ARRAY = re.compile(r'\s*(\[\s*[\[{]|\{\s*\n\s*")')
_ATOM = re.compile(r"\s*(\w{1,4})(\s+[-+.0-9][-+.0-9eEdD]*){3}(\s|$)")


def _is_xyz(lines: list[str]) -> bool:
    """Look for a count of atoms, a comment and an atom, which a title above a table is not."""
    if len(lines) < 3 or not re.fullmatch(r"\s*[0-9]{1,9}\s*", lines[0]):
        return False
    atom, count = _ATOM.match(lines[2]), int(lines[0])
    is_header = "=" not in lines[1] and {"time", "x"} <= set(map(standard_name, lines[1].split()))
    repeats = lines[count + 2 : count + 3] == lines[:1]
    if not atom or is_header:
        return False
    return not atom[1].isdigit() or repeats or lines[1].lstrip().startswith("Atoms")


def refuse_foreign(start: bytes, text: str) -> None:
    """Raise if the first bytes of a file, or their reading as `text`, show such a format."""
    found = next((what for mark, what in _SIGNATURES.items() if start.startswith(mark)), None)
    if _LAMMPS.match(text):
        found = f"a LAMMPS dump; export the unwrapped coordinates (xu, yu) as {_EXPORT}"
    elif _is_xyz(text.splitlines()):
        found = f"an XYZ trajectory; export the unwrapped centres as {_EXPORT}"
    elif _JSON_ARRAY.match(text):
        found = (
            "one JSON document; write JSON Lines, with one object a line, as pandas does with "
            "to_json(orient='records', lines=True)"
        )
    if found:
        raise InvalidDataError(f"the file is {found}")
