"""Damaged input raises only our own errors. The named cases were found by fuzzing."""

import io
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest

from exactspider import (
    ExactSpiderError,
    InvalidDataError,
    Network,
    Spider,
    diffusion_formula,
    exact_number,
)
from verify import check_file

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

BIPED = Spider(2, 2)
TEXT = "walker,time,x,y\n0,0,0.5,0\n0,1,1,0\n1,0,0.5,0\n1,1,0,0.5\n"
TABLE = pd.read_csv(io.StringIO(TEXT))


def saved(save, *arguments, **options):
    save(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


@pytest.fixture
def file_of(tmp_path):
    def file_of(content):
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / "data"

    return file_of


def with_later_zip_version():
    content = bytearray(saved(TABLE.to_excel))
    content[content.index(b"PK\x01\x02") + 6] = 114
    return bytes(content)


FOUND = {
    "a header that does not end": lambda: saved(np.save, TABLE).replace(b"}", b"("),
    "a type that does not parse": lambda: saved(np.save, TABLE).replace(b"<f8", b",f8"),
    "an unknown version of zip": with_later_zip_version,
    "coordinates too far out": lambda: TEXT.replace("1,1,0,", "1,1,1e90,"),
    "times past single precision": lambda: TEXT + "1,1e60,0,0\n",
    "times near zero": lambda: TEXT + "0,1e-320,0,0\n1,3.3e-310,0,0\n",
}


@pytest.mark.parametrize("name", FOUND)
def test_what_fuzzing_found_is_refused(file_of, name):
    with pytest.raises(InvalidDataError):
        check_file(BIPED, file_of(FOUND[name]()))


def test_a_kind_that_uses_none_of_the_columns(file_of):
    with pytest.raises(InvalidDataError, match="the column time is missing"):
        check_file(BIPED, file_of("estimate,error\n0.3,0.01\n"), kind="events")


def test_coordinates_near_zero_are_zero(file_of):
    report = check_file(BIPED, file_of("walker,time,x,y\n0,0,0,0\n0,0.01,1e-310,0\n"))
    assert report.checks[0].estimate == 0


PIECES = [*'0129.,;:/-+eE"#\n\t ()', "sqrt(", "1e999", "9" * 50, "nan", "²", "−", "\0", "x"]
PARSERS = {
    "numbers": ("-2.5e3", lambda text, _: exact_number(text, "x")),
    "spans": ("sqrt(5)", lambda text, _: Spider(2, text, "euclidean")),
    "gaits": ("1,0:2 -1,0:1/2", lambda text, _: Spider(2, 2, gait=text)),
    "starts": ("0,0 1,0", lambda text, _: BIPED.check_start(text)),
    "hop lists": (
        'source,target,dx,rate\n# gram: 4\nA,"B",1,2\nB,A,1/2,3 # x\n',
        lambda text, file_of: Network.from_file(file_of(text), rounding="keep"),
    ),
    "rates": ("k*exp(-F/2)+(1+c)^2", lambda text, _: diffusion_formula([(0, 0, text, 1)])),
    "hop lists with symbols": (
        "source,target,dx,rate\nA,B,d,k*c\nB,A,0,w\n",
        lambda text, file_of: diffusion_formula(file_of(text), rounding="keep"),
    ),
    "curves": (
        "t msd err\n1.0 1.4 0.1\n1.3 1.8 0.1\n",
        lambda text, file_of: check_file(Spider(1, 1), file_of(text)),
    ),
}


@pytest.mark.parametrize("name", PARSERS)
def test_random_damage_raises_only_our_own_errors(file_of, name):
    (original, parse), rng, accepted = PARSERS[name], random.Random(1), 0
    for _ in range(200):
        text = original
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(PIECES) + text[at + rng.randrange(2) :]
        with suppress(ExactSpiderError):
            parse(text, file_of)
            accepted += 1
    assert 0 < accepted < 200
