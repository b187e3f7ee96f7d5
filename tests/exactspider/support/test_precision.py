"""FLINT's precision is one setting for all threads."""

import re
import threading
from pathlib import Path

import pytest
from flint import ctx

import exactspider
from exactspider import Spider, attached_probability, decay_rate, msd
from exactspider.support.numbers.precision import working_precision


def on_threads(*jobs):
    """Run the jobs at once. One that hangs leaves None, and does not keep the tests from ending."""
    results, together = [None] * len(jobs), threading.Barrier(len(jobs))

    def run(index):
        together.wait()
        results[index] = jobs[index]()

    threads = [threading.Thread(target=run, args=[i], daemon=True) for i in range(len(jobs))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(60)
    return results


@pytest.mark.slow
def test_threads_that_want_different_digits_get_what_they_would_alone():
    jobs = [
        lambda: decay_rate(6, 1, digits=1000),
        lambda: decay_rate(6, 1, digits=3000),
        lambda: attached_probability(6, 1, 3, digits=5),
        lambda: msd(Spider(legs=2, span=1), 3, digits=100),
    ]
    with ctx.workprec(77):
        assert on_threads(*jobs) == [job() for job in jobs]
        assert ctx.prec == 77


def test_a_block_keeps_its_precision_while_another_thread_asks_for_less():
    inside, changed = threading.Event(), threading.Event()

    def first():
        with working_precision(500):
            inside.set()
            changed.wait(0.1)
            return ctx.prec

    def second():
        inside.wait()
        with working_precision(20):
            changed.set()
            threading.Event().wait(0.05)
            return ctx.prec

    assert on_threads(first, second) == [500, 20]


def test_nested_and_failing_blocks_restore_the_precision():
    before = ctx.prec
    with working_precision(200):
        with pytest.raises(ZeroDivisionError), working_precision(300):
            _ = 1 / 0
        assert ctx.prec == 200
    assert ctx.prec == before


def test_no_other_module_sets_the_precision():
    root = Path(exactspider.__file__).parent.parent
    sources = [path for name in ("exactspider", "verify") for path in (root / name).rglob("*.py")]
    setting = re.compile(r"\bctx\.(workprec|workdps|extraprec|extradps|(prec|dps) *[-+*]?=[^=])")
    setters = [path.name for path in sources if setting.search(path.read_text("utf-8"))]
    assert setters == ["precision.py"]
