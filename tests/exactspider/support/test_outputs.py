"""Every output is whole or absent, spares the inputs, and has the format that its name says."""

import bz2
import gzip
import lzma
import os
import shlex
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

import exactspider.cli.main
import verify.cli.main
from exactspider import InvalidValueError, Network, StorageError
from exactspider.support.files.outputs import CSV, output_file

HOPS = "source,target,dx,rate\nα,é,1,2\né,α,1,3\n"
SIMULATE = "verify simulate --network h.csv --start α --walkers 5 --times 1"
CHECK = "verify check --legs 3 --span 2 --estimate 0.187 --error 0.001"
BIPED = "--legs 2 --span 1"
needs_a_shell = pytest.mark.skipif(os.name != "posix", reason="needs a POSIX shell")


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("h.csv").write_text(HOPS, encoding="utf-8")


def run(line):
    program, *words = shlex.split(line)
    return CliRunner().invoke((verify if program == "verify" else exactspider).cli.main.main, words)


def shell(line):
    script = "".join(
        f'{name}() {{ "{sys.executable}" -m {name} "$@"; }}; ' for name in ("exactspider", "verify")
    )
    return subprocess.run(["bash", "-o", "pipefail", "-c", script + line], capture_output=True)


def write(name, text="new\n"):
    with output_file(name, CSV) as file:
        file.write(text)


@pytest.mark.parametrize("name", ["h.csv", "./h.csv", "link", "twin"])
@pytest.mark.parametrize(
    "line",
    [
        SIMULATE + " --out {}",
        "exactspider network --out {} --network h.csv",
        "verify check --junit {} --network h.csv --estimate 1 --error 1",
        f"verify check --plot {{}} {BIPED} h.csv",
    ],
)
def test_an_input_is_never_replaced(line, name):
    os.symlink("h.csv", "link")
    os.link("h.csv", "twin")
    result = run(line.format(name))
    assert (result.exit_code, f"cannot write {name}: it is the file" in result.stderr) == (2, True)
    assert Path("h.csv").read_text(encoding="utf-8") == HOPS


def test_a_folders_name_is_no_file():
    assert "name of a folder" in run(f"exactspider network {BIPED} --out new/").stderr


def test_two_outputs_cannot_share_a_file():
    result = run(f"verify simulate {BIPED} --out a.csv --visited-out ./a.csv")
    assert "--out and --visited-out name the same file" in result.stderr


@pytest.mark.parametrize("ending", ["xlsx", "parquet", "npy", "json", "zip", "png", "xlsx.gz"])
@pytest.mark.parametrize("line", [SIMULATE, f"exactspider network {BIPED}"])
def test_a_name_that_promises_another_format_is_refused(line, ending):
    result = run(f"{line} --out s.{ending}")
    assert (result.exit_code, f"cannot write s.{ending}" in result.stderr) == (2, True)
    assert os.listdir() == ["h.csv"]


def test_the_library_refuses_such_a_name_too():
    with pytest.raises(InvalidValueError, match=r"end its name in \.csv or \.tsv"):
        Network.from_file("h.csv").to_file("h.xlsx")


@pytest.mark.parametrize(("ending", "module"), [("gz", gzip), ("bz2", bz2), ("XZ", lzma)])
@pytest.mark.parametrize("line", [SIMULATE, f"exactspider network {BIPED}"])
def test_compression_and_tabs_follow_the_name(line, ending, module):
    for name in ("s.csv", f"s.tsv.{ending}", f"t.tsv.{ending}"):
        assert run(f"{line} --out {name}").exit_code == 0
    packed = Path(f"s.tsv.{ending}").read_bytes()
    assert packed == Path(f"t.tsv.{ending}").read_bytes()
    *_, row = module.decompress(packed).decode().splitlines()
    assert row.count("\t") >= 2
    assert Path("s.csv").read_text().splitlines()[-1] == row.replace("\t", ",")


@needs_a_shell
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_permissions_are_kept(mode):
    os.chmod("h.csv", mode)
    write("h.csv")
    assert (stat.S_IMODE(os.stat("h.csv").st_mode), Path("h.csv").read_text()) == (mode, "new\n")


def test_a_read_only_file_stays():
    os.chmod("h.csv", 0o444)
    result = run(f"exactspider network {BIPED} --out h.csv")
    assert (result.exit_code, result.stderr) == (2, "Error: cannot write h.csv: it is read-only\n")


@pytest.mark.parametrize("link", [os.symlink, os.link])
def test_a_link_is_written_through(link):
    link("h.csv", "other.csv")
    write("other.csv")
    assert Path("h.csv").read_text() == "new\n"


@pytest.mark.parametrize("is_linked", [False, True])
def test_a_failure_leaves_the_old_file_and_names_it(is_linked):
    def fail():
        with output_file("h.csv", CSV) as file:
            file.write("half")
            raise OSError(28, "No space left on device")

    if is_linked:
        os.link("h.csv", "twin")
    with pytest.raises(StorageError, match=r"cannot write h\.csv: No space left"):
        fail()
    assert Path("h.csv").read_text(encoding="utf-8") == HOPS
    assert len(os.listdir()) == 1 + is_linked


@needs_a_shell
def test_a_signal_leaves_no_draft():
    script = (
        "import os, signal, time\nfrom exactspider.support.files.outputs import *\n"
        "with output_file('h.csv', CSV) as file:\n"
        "    assert len(os.listdir()) == 2; os.kill(os.getpid(), signal.SIGTERM); time.sleep(9)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == -signal.SIGTERM
    assert os.listdir() == ["h.csv"]


@needs_a_shell
@pytest.mark.parametrize("target", ["/dev/stdout >> log", "/dev/fd/3 3>> log", "- >> log"])
def test_appending_is_respected(target):
    done = shell(f"echo first > log; exactspider network --network h.csv --out {target}")
    lines = Path("log").read_text(encoding="utf-8").splitlines()
    assert (done.returncode, lines[0], lines[-1]) == (0, "first", '"é","α",1,3')


@needs_a_shell
def test_data_on_standard_output_are_utf_8():
    done = shell("PYTHONIOENCODING=cp1252 exactspider network --network h.csv")
    assert '"α","é",1,2' in done.stdout.decode()


@needs_a_shell
@pytest.mark.slow
@pytest.mark.parametrize("option", ["--junit old.xml", "--plot old.png"])
def test_a_report_that_does_not_fit_leaves_the_old_one(option):
    name = option.split()[1]
    Path(name).write_text("good")
    done = shell(f"ulimit -f 0; {CHECK} {option}")
    assert (done.returncode, Path(name).read_text(), len(os.listdir())) == (2, "good", 2)
    assert f"cannot write {name}: File too large" in done.stderr.decode()


@needs_a_shell
@pytest.mark.slow
@pytest.mark.parametrize(("estimate", "status"), [("0.187", 0), ("0.3", 1)])
def test_a_closed_pipe_changes_neither_the_files_nor_the_status(estimate, status):
    done = shell(f"{CHECK} --estimate {estimate} --junit j.xml | true")
    assert (done.returncode, done.stderr) == (status, b"")
    assert Path("j.xml").read_text().endswith("</testsuites>\n")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
@pytest.mark.parametrize("command", ["count", "network"])
def test_a_full_standard_output_is_an_error(command):
    done = shell(f"exactspider {command} {BIPED} > /dev/full")
    assert (done.returncode, done.stderr.decode().count("\n")) == (2, 1)
    assert "cannot write standard output" in done.stderr.decode()


def test_a_bug_is_not_taken_for_a_failed_check(monkeypatch):
    monkeypatch.setattr("verify.checks.estimates.check_estimate", lambda *_, **__: 1 / 0)
    result = run(CHECK)
    assert (result.exit_code, "ZeroDivisionError" in result.stderr) == (70, True)
