"""The studies that ship with the project, and those that users have stored."""

from pathlib import Path

import pytest

import lemmata as lm

ROOT = Path(__file__).resolve().parents[1]


@pytest.mark.parametrize("path", sorted((ROOT / "derivations").glob("*.py")), ids=lambda path: path.stem)
def test_each_paper_has_a_report_on_every_claim(path):
    text = (ROOT / "reports" / path.stem / "report.md").read_text("utf-8").replace("\\", "")
    claims = lm.load(path).claims
    assert claims and [claim.id for claim in claims if claim.id not in text] == []


def test_the_quota_paper_is_right_but_for_two_examples():
    verdicts = lm.verify(lm.load(ROOT / "derivations/toaha_quota.py"), timeout=120, repairs=False)
    assert {v.claim.id: v.status for v in verdicts if not v} == {"Example 2": "refuted", "Example 3 E2": "refuted"}


@pytest.mark.parametrize("path", sorted((ROOT / "tests/stored").glob("study-*")), ids=lambda path: path.name)
def test_a_stored_study_opens_whole(path):
    study = lm.load(path)
    assert len(study.claims) == path.read_text("utf-8").count("\n[[claim]]")
    assert all(lm.verify(study, timeout=120))
