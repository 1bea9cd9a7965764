import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import polars as pl
import pytest

import balcross as bc

ROOT = Path(__file__).parents[1]
TABLES = re.compile(r"<!-- ([\w-]+) -->(.*?)<!-- /\1 -->", re.DOTALL)


@pytest.fixture
def report(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "study")
    import report

    return report


def test_a_tiny_study_remakes_every_table_and_figure(tmp_path):
    published = (ROOT / "docs" / "findings.md").read_text("utf-8")
    command = [sys.executable, ROOT / "study" / "findings.py", "--scale=0.002", "--budget=8000"]
    subprocess.run([*command, "--store", tmp_path], check=True)

    page = (tmp_path / "findings.md").read_text("utf-8")
    old, new = dict(TABLES.findall(published)), dict(TABLES.findall(page))
    assert len(new) == 6
    for name, table in new.items():
        assert table != old[name]
        assert table.split("\n")[2] == old[name].split("\n")[2]
    assert TABLES.sub("", page) == TABLES.sub("", published)
    figures = {f"figures/{path.name}" for path in (tmp_path / "figures").iterdir()}
    assert figures == set(re.findall(r"\]\((figures/.*?)\)", page))
    assert (ROOT / "docs" / "findings.md").read_text("utf-8") == published
    assert bc.load(tmp_path / "runs")["budget"].max() == 8000


def test_the_interval_of_a_speed_up_agrees_with_a_bootstrap(report):
    runs = bc.sweep(bc.Nonlinearity(6), crossover=["adaptive", "counter"], budget=8000, target=26, runs=600)
    a, b = runs.partition_by("crossover")
    rng = np.random.default_rng(0)

    def erts(part):
        rows = rng.integers(part.height, size=(4000, part.height))
        spent, reached = part["evaluations"].to_numpy(), part["best"].to_numpy() == 26
        assert 0.05 < reached.mean() < 0.95
        return spent[rows].sum(axis=1) / reached[rows].sum(axis=1)

    low, middle, high = np.quantile(erts(b) / erts(a), [0.025, 0.5, 0.975])
    assert report.speed_up(a, b)[:3] == pytest.approx((middle, low, high), rel=0.02)
    never = report.speed_up(a, b.with_columns(best=24.0, evaluations=pl.lit(2000, pl.Int64)))
    assert 1 < never.low < never.size == np.inf


def test_holm_steps_down(report):
    effects = [report.Effect(1, 1, 1, p) for p in (0.04, 0.01, 0.03, 0.9)]
    assert [effect.p_value for effect in report.holm(effects)] == pytest.approx([0.09, 0.04, 0.09, 0.9])
