"""Compiled equilibria and sweeps, against floating-point eigenvalues off the boundaries and hand algebra on them."""

import csv
import json
import runpy
import tracemalloc
from functools import cache

import numpy as np
import pytest
import sympy as sp

import lemmata
from lemmata import InputError, InputWarning, Model, checker, delayed, sweep
from lemmata._cli import main
from lemmata._numeric import runtime

x, y, z, a, b, c, q, r, H, K, alpha, beta, tau, sigma = sp.symbols("x y z a b c q r H K alpha beta tau sigma")
pytestmark = pytest.mark.filterwarnings("error")

QUOTA = Model({x: x * (a - b * x - alpha * y), y: y * (beta * x - c) - H}, assume=[a * beta > b * c])
EXAMPLE = {"a": 1, "b": 0.04, "alpha": 1, "c": 0.1, "beta": 0.05}
BUDWORM = Model({x: r * x * (1 - x / q) - x**2 / (1 + x**2)})
STUDY = """
[model]
equations = "x' = r*x*(1 - x/K) - H"
"""


@cache
def coexistence():
    return next(e for e in lemmata.derive(QUOTA).equilibria if e.stable_when != sp.false)


def quota_by_eigenvalues(a, b, alpha, c, beta, H):
    """Whether the equilibrium with less prey is real, and whether it is feasible and stable."""
    discriminant = (a * beta - b * c) ** 2 - 4 * alpha * beta * b * H
    y = (a * beta - b * c + np.sqrt(np.abs(discriminant))) / (2 * alpha * beta)
    x = (a - alpha * y) / b
    jacobian = np.moveaxis([[-b * x, -alpha * x], [beta * y, beta * x - c]], -1, 0)
    return discriminant >= 0, (discriminant >= 0) & (y > 0) & (np.linalg.eigvals(jacobian).real < 0).all(axis=1), y


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_an_equilibrium_agrees_with_eigenvalues(backend):
    random = np.random.default_rng(0)
    values = {name: random.uniform(0.01, 0.05 if name == "H" else 1, 40_000) for name in [*EXAMPLE, "H"]}
    found = checker(coexistence(), backend=backend)(values)
    real, stable, height = quota_by_eigenvalues(**values)
    admissible = values["a"] * values["beta"] > values["b"] * values["c"]
    assert (found.admissible == admissible).all()
    assert (found.exists == admissible & real).all() and (found.point["y"].mask == ~found.exists).all()
    assert (found.stable == admissible & stable).all() and 0.1 < stable.mean() < 0.9
    assert np.allclose(found.point[y].compressed(), height[found.exists])


@pytest.mark.parametrize("backend", ["numpy", "mpmath"])
def test_an_equilibrium_is_decided_exactly_at_its_thresholds(backend):
    # The Hopf quota is 0.24 and the fold is at 0.2645, where x = 13.5.
    quotas = [np.nextafter(0.24, 0), 0.24, 0.2645, np.nextafter(0.2645, 1), 0]
    found = checker(coexistence(), backend=backend)(EXAMPLE, H=quotas)
    assert found.stable.tolist() == [True, False, False, False, False]
    assert found.exists.tolist() == [True, True, True, False, False]
    assert found.admissible.tolist() == [True, True, True, True, False]
    assert found.point[x][2] == 13.5


def test_the_coarse_first_pass_changes_no_answer():
    equilibrium = coexistence()
    check = checker(equilibrium.feasible_when & equilibrium.stable_when, at=equilibrium)
    for spread in (1, 8):
        values = dict(
            zip([*EXAMPLE, "H"], 10 ** np.random.default_rng(1).uniform(-spread, 0, (6, 50_000)), strict=True)
        )
        for name, value in (EXAMPLE | {"H": 0.24}).items():
            values[name][:2] = value
        values["H"][1] = np.nextafter(0.24, 0)
        pieces = [
            check({name: array[k : k + 10_000] for name, array in values.items()}) for k in range(0, 50_000, 10_000)
        ]
        assert (check(values) == np.concatenate(pieces)).all()
        assert check(values)[:2].tolist() == [False, True]


def test_a_quantity_at_an_equilibrium_may_use_its_states():
    trace = checker(beta * x - c - b * x, at=coexistence())(EXAMPLE, H=[0.26, 0.24, 0.27])
    assert trace.tolist() == [pytest.approx(0.02), 0, None]


def test_an_implicit_equilibrium_has_a_slot_for_each_root():
    cubic = next(e for e in lemmata.derive(BUDWORM).equilibria if e.root is not None)
    rates = np.array([0.3, 0.5, 0.6])
    found = checker(cubic)(r=rates, q=10)
    for k, rate in enumerate(rates):
        roots = np.roots([rate / 10, -rate, 1 + rate / 10, -rate])
        assert np.allclose(found.point[x][:, k].compressed(), np.sort(roots[roots.imag == 0].real))
    assert found.stable.T.tolist() == [[True, False, False], [True, False, True], [True, False, False]]
    # With a double root at 2, the other is 16/3.
    fold = checker(cubic)(r=sp.Rational(16, 25), q=sp.Rational(16, 3))
    assert fold.point[x].compressed().tolist() == [pytest.approx(4 / 3), 2]
    assert fold.stable.tolist() == [True, False, False]


def test_a_sweep_through_both_thresholds_and_a_quota_of_zero():
    result = sweep(QUOTA, {H: "0:0.3:601"}, values=EXAMPLE)
    steps = np.arange(601)
    assert (result.axes["H"] == steps / 2000).all()
    assert (result.interior == np.select([steps == 0, steps < 529, steps == 529], [1, 2, 1])).all()
    assert (result.stable == (steps < 480)).all()


def test_counts_hold_outside_the_domains_and_assumptions():
    with pytest.warns(InputWarning, match="breaks"):
        result = sweep(
            QUOTA, {H: (-0.1, 0.1, 5), c: (0.03, 3, 60)}, values={k: v for k, v in EXAMPLE.items() if k != "c"}
        )
    for (i, j), count in np.ndenumerate(result.interior):
        quota, death = result.axes["H"][i], result.axes["c"][j]
        roots = np.roots([-0.002, 0.05 + 0.04 * death, -death - quota])
        assert count == ((roots.imag == 0) & (roots.real > 0) & (roots.real < 25 - 1e-9)).sum()


def test_a_cubic_against_companion_roots():
    result = sweep(BUDWORM, {r: (0.013, 0.9, 31), q: (1, 100, 29, "log")})
    assert result.axes["q"][14] == 10
    for (i, j), count in np.ndenumerate(result.interior):
        rate, capacity = result.axes["r"][i], result.axes["q"][j]
        real = (np.roots([rate / capacity, -rate, 1 + rate / capacity, -rate]).imag == 0).sum()
        assert (count, result.stable[i, j]) == (real, (real + 1) // 2)


@pytest.mark.parametrize(
    ("equations", "values", "interior", "stable"),
    [
        # A leading coefficient vanishes; two unstable branches cross; a continuum appears; the equation is undefined.
        ({x: (a - 1) * x**2 - x + 1}, [0.5, 1, 1.1, 1.25, 2], [1, 1, 2, 1, 0], [1, 1, 1, 0, 0]),
        ({x: (x - 1) * (x - a), y: y - 1}, [0.5, 1, 2], [2, 1, 2], [0, 0, 0]),
        ({x: x * (1 - x - a * y), y: y * (1 - y - a * x)}, [0.5, 1, 2], [1, -1, 1], [1, -1, 0]),
        ({x: x * (1 - x / a)}, [0, 1], [0, 1], [0, 1]),
        # Centres throughout; continua throughout, on the boundary and inside; a quartic with a double root.
        ({x: x * (a - y), y: y * (x - 1)}, [0, 1, 2], [0, 1, 1], [0, 0, 0]),
        ({x: -a * x * y, y: a * x * y - y}, [1, 2], [0, 0], [0, 0]),
        ({x: y - a * x, y: a * x - y}, [1, 2], [-1, -1], [-1, -1]),
        ({x: (y - 3 + x) * (x - 2), y: y - 3 + x, z: x - 2 - a * z}, [1], [-1], [-1]),
        ({x: 4 * x - x**4 - a}, [1, 3, 4], [2, 1, 0], [1, 0, 0]),
    ],
)
def test_special_values(equations, values, interior, stable):
    result = sweep(Model(equations), {a: values})
    assert (result.interior.tolist(), result.stable.tolist()) == (interior, stable)


def test_models_that_are_not_rational():
    ricker = sweep(Model({x: x * sp.exp(r * (1 - x / K))}, discrete=True), {r: "0.5:3:6", K: [3]})
    assert ricker.stable.ravel().tolist() == [1, 1, 1, 0, 0, 0]
    # With a = 2 and a power of 2, the two positive roots meet at 1.
    hill = sweep(Model({x: a * x**q / (1 + x**q) - x}), {a: [1, 2, 3], q: [2]})
    assert (hill.interior.ravel().tolist(), hill.stable.ravel().tolist()) == ([0, 1, 2], [0, 0, 1])
    with pytest.raises(lemmata.Unsupported, match="not a polynomial"):
        sweep(Model({x: a - x * sp.exp(x) - x}), {a: "1:2:100000"})


def test_maps():
    logistic = sweep(Model({x: r * x * (1 - x)}, discrete=True), {r: "0.5:4:8"})
    assert logistic.interior.tolist() == [0, 0, 1, 1, 1, 1, 1, 1]
    assert logistic.stable.tolist() == [0, 0, 1, 1, 1, 0, 0, 0]
    result = sweep(
        Model({x: a * x * (1 - x) - x * y, y: b * x * y}, discrete=True), {a: (1.03, 9, 23), b: (1.07, 5, 19)}
    )
    for (i, j), stable in np.ndenumerate(result.stable):
        growth, gain = result.axes["a"][i], result.axes["b"][j]
        predators = growth * (1 - 1 / gain) - 1
        multipliers = np.linalg.eigvals([[1 - growth / gain, -1 / gain], [gain * predators, 1]])
        assert stable == (predators > 0 and np.abs(multipliers).max() < 1)


def test_delayed_logistic_growth_is_stable_below_a_quarter_period():
    result = sweep(Model({x: r * x * (1 - delayed(x, tau))}), {r: (0.05, 4, 80), tau: (0, 30, 151)})
    assert (result.stable == (np.outer(*result.axes.values()) < np.pi / 2)).all()


def test_stability_switches_back_and_forth():
    # z^2 + z/10 + 1 + exp(-z tau)/2 has imaginary roots where w^4 - 1.99 w^2 + 0.75 = 0.
    model = Model({x: y - 1, y: (1 - y) / 10 + (1 - x) + (1 - delayed(x, tau)) / 2})
    result = sweep(model, {tau: (0.01, 40, 4000)})
    delays, unstable = result.axes["tau"], 0
    for direction, w in zip((-1, 1), np.sqrt(np.sort(np.roots([1, -1.99, 0.75]))), strict=True):
        first = np.mod(-np.angle(-2 * (1 - w**2 + 0.1j * w)), 2 * np.pi)
        unstable = unstable + direction * np.ceil((w * delays - first) / (2 * np.pi))
    assert (result.stable == (unstable == 0)).all()
    assert np.abs(np.diff(result.stable)).sum() >= 3


def test_a_whole_model_exports_with_its_roots_and_its_delay(tmp_path):
    # At the larger root X of the quartic, the characteristic function is z + 4 X^3 exp(-z tau) - 4.
    check = checker(Model({x: 4 * x - delayed(x, tau) ** 4 - a}))
    check.export(tmp_path / "exported.py")
    delays, gain = np.linspace(0.001, 0.2, 200), 4 * np.roots([-1, 0, 0, 4, -1]).real.max() ** 3
    exported = runpy.run_path(tmp_path / "exported.py")["check"](a=1, tau=delays)
    assert exported["certain"].all() and (exported["interior"] == 2).all()
    assert (exported["stable"] == (delays < np.arccos(4 / gain) / np.sqrt(gain**2 - 16))).all()
    assert (exported["stable"] == check(a=1, tau=delays).stable).all()


def test_an_equilibrium_is_stable_or_not_at_the_delay_given():
    positive = lemmata.derive(Model({x: r * x * (1 - delayed(x, tau))})).equilibria[-1]
    for backend in ("numpy", "numba", "mpmath"):
        found = checker(positive, backend=backend)(r=1, tau=[1.5, np.pi / 2, np.nextafter(np.pi / 2, 2), 1.6])
        assert found.stable.tolist() == [True, True, False, False]


def test_two_delays_in_different_terms():
    # The characteristic function is z^2 + z + a exp(-z (tau + sigma)); with a = sqrt(2), it crosses at z = i.
    model = Model({x: 1 - delayed(y, tau), y: 1 - y + a * (delayed(x, sigma) - 1)}, values={a: sp.sqrt(2)})
    result = sweep(model, {tau: (0.01, 1, 34), sigma: (0.01, 1, 34)})
    assert (result.stable == (np.add.outer(*result.axes.values()) < np.pi / 4)).all()


def test_a_root_on_the_axis_is_never_decided_in_floating_point():
    rates = np.pi / 2 + np.array([-1e-9, 0, 1e-9])
    with np.errstate(all="ignore"):
        assert runtime.decays(True, (1, 0), (1.0, rates, 0.0, 1e-15, 0.0, 1.0)).tolist() == [1, 0, -1]


def test_memory_does_not_grow_with_the_grid():
    model, peaks = Model({x: x * (1 - x / K) - H}), []
    for rows in (2_000, 6_000):
        tracemalloc.start()
        result = sweep(model, {K: ("pi/4", 2, rows), H: (0.1, "pi/3", 1_000)})
        peaks.append(tracemalloc.get_traced_memory()[1] - 2 * result.stable.size)
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0] + 1e6


def run(tmp_path, *arguments):
    (tmp_path / "study.toml").write_text(STUDY)
    return main(["sweep", str(tmp_path / "study.toml"), *map(str, arguments)])


def test_the_files(tmp_path):
    for suffix in ("npz", "csv", "png"):
        assert (
            run(tmp_path, "--grid", "K=1:2:2", "--grid", "H=0:1/2:3", "--set", "r=1", "-o", tmp_path / f"a.{suffix}")
            == 0
        )
    with np.load(tmp_path / "a.npz") as stored:
        assert stored["interior"].tolist() == [[1, 1, 0], [1, 2, 1]]
        assert stored["stable"].tolist() == [[1, 0, 0], [1, 1, 0]]
        assert (stored["H"].tolist(), stored["sweep.format"]) == ([0, 0.25, 0.5], 1)
        assert json.loads(stored["sweep.about"].item())["axes"] == ["K", "H"]
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))
    assert (len(rows), rows[4]) == (6, {"K": "2.0", "H": "0.25", "interior": "2", "stable": "1"})
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_odd_names_are_stored_as_text(tmp_path):
    formula, keyword = sp.Symbol("=cmd,1"), sp.Symbol("file")
    result = sweep(Model({x: formula - keyword * x}), {formula: [1], keyword: [2]})
    result.save(tmp_path / "a.csv")
    result.save(tmp_path / "a.npz")
    assert next(csv.reader((tmp_path / "a.csv").read_text().splitlines()))[0] == "'=cmd,1"
    with np.load(tmp_path / "a.npz") as stored:
        assert stored["file"].tolist() == [2]
    with pytest.raises(InputError, match=r"\.npz"):
        result.save(tmp_path / "a.txt")


@pytest.mark.parametrize(
    ("grids", "cause"),
    [
        ("H=0:1", "start:stop:count"),
        ("H=0:1:2.5", "whole number"),
        ("H=0:1:5:log", "log axis"),
        ("H=0:1:5 H=0:1:5", "twice"),
        ("H=0:1:5 r=1:2:3", "both --grid and --set"),
        ("H=0:1:5 x=1:2:3", "not a parameter"),
        ("H=0:1:5", "no value for K"),
        ("H=0:1:1e6 K=1:2:1e6", "the most is"),
    ],
)
def test_bad_input_leaves_earlier_output(tmp_path, capsys, grids, cause):
    (tmp_path / "a.npz").write_text("earlier")
    assert run(tmp_path, *(f"--grid={grid}" for grid in grids.split()), "--set", "r=1", "-o", tmp_path / "a.npz") == 2
    assert cause in capsys.readouterr().err
    assert (tmp_path / "a.npz").read_text() == "earlier"
