"""The commands as a user meets them: output, JSON, messages and exit status."""

import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
import sympy as sp

from lemmata import Unsupported, __version__
from lemmata._cli import main

QUOTA = """
title = "Quota"
[model]
equations = "N' = r*N*(1 - N/K) - H"
"""
CLAIMS = {
    "true": 'given = "H > r*K/4"\nshow = "count(interior) == 0"',
    "false": 'at = "interior"\nshow = "stable"',
    "empty": 'given = ["H > K", "K > r", "r > H"]\nshow = "N > 1"',
    "plain": 'given = "H > K"\nshow = "H^2 > K*H"',
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        status = main(arguments)
        return (status, *capsys.readouterr())

    return command


def study(*claims, name="quota.toml"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(QUOTA + "".join(f'[[claim]]\nid = "{key}"\n{CLAIMS[key]}\n' for key in claims))
    return name


def program(*arguments, **options):
    return subprocess.run([sys.executable, *arguments], **({"capture_output": True, "text": True} | options))


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_imports_nothing_heavy(flag):
    done = program("-X", "importtime", "-m", "lemmata", flag)
    assert done.returncode == 0
    assert ("derive" if flag == "--help" else __version__) in done.stdout
    assert not {"sympy", "numpy", "rich", "jinja2"} & {line.split()[-1] for line in done.stderr.splitlines()}


def test_the_starter_is_proved_and_never_overwritten(run):
    assert run("new")[0] == 0
    assert run("verify", "study.toml")[0] == 0
    Path("study.toml").write_text("mine")
    assert run("new")[0] == 2
    assert Path("study.toml").read_text() == "mine"


def test_derive_gives_a_threshold_that_can_be_evaluated(run):
    status, out, err = run("derive", study(), "--vary", "H", "--json")
    answer = json.loads(out)
    assert (status, err, answer["format"], answer["states"], answer["parameters"]) == (0, "", 1, ["N"], ["H", "K", "r"])
    assert [(t["kind"], t["value"]) for t in answer["thresholds"]] == [("fold", "r*K/4")]
    for found in answer["equilibria"]:
        N = sp.parse_expr(found["point"]["N"].replace("^", "**"), {"r": 2, "K": 10, "H": 3})
        assert sp.simplify(2 * N * (1 - N / 10) - 3) == 0


def test_derive_at_fixed_values_adds_numbers(run):
    answer = json.loads(run("derive", study(), "--set", "r=1", "--set", "K=1", "--set", "H=0.16", "--json")[1])
    found = sorted((e["numeric"]["point"]["N"], e["numeric"]["stable"]) for e in answer["equilibria"])
    assert found == [(pytest.approx(0.2), False), (pytest.approx(0.8), True)]


def test_derive_for_people(run):
    assert "fold bifurcation at H = rK/4" in run("derive", study(), "--vary", "H")[1]


@pytest.mark.parametrize(("claims", "status"), [((), 0), (("true",), 0), (("true", "false"), 1), (("empty",), 1)])
def test_verify_status(run, claims, status):
    assert run("verify", study(*claims))[0] == status


def test_a_counterexample_in_json_breaks_the_claim(run):
    (claim,) = json.loads(run("verify", study("false"), "--json")[1])["studies"][0]["claims"]
    N, r, K, H = (Fraction(claim["counterexample"][name]) for name in "NrKH")
    assert claim["verdict"] == "refuted"
    assert r * N * (1 - N / K) == H
    assert r * (1 - 2 * N / K) >= 0


def test_certificates_are_stored_and_rechecked(run):
    run("verify", study("plain"), "--certificates", "proofs")
    assert run("check", "proofs")[0] == 0
    file = Path("proofs/quota.plain.json")
    file.write_text(file.read_text()[:-20])
    status, _, err = run("check", str(file))
    assert status == 2
    assert "not JSON" in err


def test_a_rejected_certificate_ends_with_1(run, monkeypatch):
    from lemmata._decide import kernel

    def refuse(document):
        raise kernel.Rejected("the sum is wrong")

    monkeypatch.setattr(kernel, "check", refuse)
    Path("c.json").write_text("{}")
    assert run("check", "c.json")[:2] == (1, "c.json: rejected: the sum is wrong\n")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["derive", "missing.toml"], "missing.toml"),
        (["derive", "quota.toml", "--set", "z=1"], "`z`"),
        (["derive", "quota.toml", "--set", "r"], "NAME=VALUE"),
        (["derive", "quota.toml", "--set", "r=1", "--set", "r=2"], "twice"),
        (["derive", "quota.toml", "--vary", "z"], "`z`"),
        (["derive", "quota.toml", "--model", "other"], "other"),
        (["derive", "quota.toml", "--defaults"], "suggests no"),
        (["report", "quota.toml", "--format", "docx"], "docx"),
        (["report", "quota.toml", "--vary", "z"], "`z`"),
        (["report", "quota.toml", "--templates", "nowhere"], "nowhere"),
        (["report", "quota.toml", "other/quota.toml"], "overwrite"),
        (["latex", "quota.toml", "stable"], "EQUILIBRIUM"),
        (["latex", "quota.toml", "claim", "Lemma 9"], "Lemma 9"),
        (["check", "quota.toml"], "not JSON"),
    ],
)
def test_bad_input_names_its_cause(run, arguments, cause):
    study(), study(name="other/quota.toml")
    status, out, err = run(*arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_one_bad_study_leaves_earlier_reports_untouched(run):
    study(name="all/a.toml")
    Path("all/b.toml").write_text("title = 'b'\n[model]\nequations = \"x' = (\"\n")
    Path("out/a").mkdir(parents=True)
    Path("out/a/report.md").write_text("earlier")
    status, _, err = run("report", "all", "-o", "out")
    assert status == 2
    assert "b.toml:3" in err
    assert Path("out/a/report.md").read_text() == "earlier"


@pytest.mark.parametrize(
    ("error", "status"), [(Unsupported("too hard"), 3), (KeyboardInterrupt(), 130), (KeyError(), 70)]
)
def test_what_stops_a_command_has_its_own_status(run, monkeypatch, error, status):
    def stop(*_, **__):
        raise error

    monkeypatch.setattr("lemmata._derive.derivation.derive", stop)
    ended, out, err = run("derive", study())
    assert (ended, out) == (status, "")
    assert ("Traceback" in err) == (status == 70)


def test_prints_and_warnings_of_a_python_study_stay_off_the_json(run):
    Path("loud.py").write_text(
        "import warnings, lemmata\nprint('hello')\nwarnings.warn('is it\\n so?', lemmata.InputWarning)\n"
        "study = lemmata.Study('t')\n"
    )
    status, out, err = run("verify", "loud.py", "--json")
    assert (status, json.loads(out)["studies"][0]["claims"], err) == (0, [], "hello\nlemmata: warning: is it so?\n")


def test_an_ascii_terminal_gets_the_expression_syntax(run):
    done = program("-m", "lemmata", "derive", study(), "--vary", "H", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "H = r*K/4" in done.stdout
    assert "\\" not in done.stdout


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_ends_quietly(run):
    reader, writer = os.pipe()
    os.close(reader)
    done = program("-m", "lemmata", "new", capture_output=False, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")
