"""Trajectories, against solutions known in closed form."""

import numpy as np
import pytest
import sympy as sp

from lemmata import InputError, Model, delayed, simulate

x, y, r, H, tau = sp.symbols("x y r H tau")
pytestmark = pytest.mark.filterwarnings("error")


def test_logistic_growth():
    run = simulate(Model({x: r * x * (1 - x)}), values={r: 2}, initial={x: 0.1}, until=5)
    assert (run.outcome, run.times[-1]) == ("completed", 5)
    assert np.allclose(run["x"], 1 / (1 + 9 * np.exp(-2 * run.times)), rtol=1e-7)


def test_the_defaults_serve_where_the_only_equilibrium_is_not_smooth():
    run = simulate(Model({x: -x - sp.sqrt(x) * y, y: sp.sqrt(x) * y - y}))
    total = run["x"] + run["y"]
    assert total == pytest.approx(total[0] * np.exp(-run.times), rel=1e-4, abs=1e-8)


def test_a_quota_ends_the_population_in_finite_time():
    # x' = -(x - 1/2)^2 - 1/4 takes the time pi to fall from 1 to 0.
    run = simulate(Model({x: x * (1 - x) - H}), values={H: 0.5}, initial={x: 1}, until=100)
    assert (run.outcome, run[x][-1]) == ("extinct", 0)
    assert run.times[-1] == pytest.approx(np.pi, rel=1e-7)
    assert "x reaches zero" in str(run.note)


def test_decay_is_not_extinction_and_a_signed_state_crosses_zero():
    assert simulate(Model({x: -x, y: x - 3 * y}), initial={x: 1, y: 1}, until=500).outcome == "completed"
    run = simulate(Model({x: y, y: -x}, real=[x, y]), initial={x: 1, y: 0}, until=10)
    assert np.allclose(run[x], np.cos(run.times), atol=1e-7)


def test_a_cycle_through_a_deep_trough_keeps_its_first_integral():
    run = simulate(Model({x: x * (1 - y), y: y * (x - 1)}), initial={x: 40, y: 1}, until=100)
    assert run[x].min() < 1e-14
    assert np.ptp((run.points - np.log(run.points)).sum(axis=1)) < 1e-4


def test_a_delay_equation_follows_the_method_of_steps():
    run = simulate(Model({x: -delayed(x, tau)}, real=[x]), values={tau: 1}, initial={x: 1}, until=3)
    t = run.times
    assert np.allclose(run[x], 1 - t + np.maximum(t - 1, 0) ** 2 / 2 - np.maximum(t - 2, 0) ** 3 / 6, atol=1e-7)


def test_a_map_is_iterated():
    run = simulate(Model({x: 4 * x * (1 - x)}, discrete=True), initial={x: np.sin(0.3) ** 2}, until=10)
    assert np.allclose(run[x], np.sin(0.3 * 2.0 ** np.arange(11)) ** 2)


@pytest.mark.parametrize(("side", "end"), [(x**2, 1), (1 / (2 - x), 0.5), (1 + sp.sqrt(2 - x) / 10**9, 1)])
def test_a_singularity_stops_the_solution(side, end):
    run = simulate(Model({x: side}), initial={x: 1}, until=10)
    assert run.outcome in ("unbounded", "undefined")
    assert np.isfinite(run.points).all()
    assert run.times[-1] == pytest.approx(end, abs=0.01)


def test_the_defaults_show_the_approach_to_equilibrium():
    run = simulate(Model({x: x * (1 - x / 5000 - y), y: y * (x / 1000 - r)}, defaults={r: 2}))
    assert not np.allclose(run.points[0], [2000, 0.6], rtol=0.05)
    assert np.allclose(run.points[-1], [2000, 0.6], rtol=0.005)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({}, "no value for r"),
        ({"values": {r: 1}, "initial": {x: -1}}, "cannot start"),
        ({"values": {r: 1}, "initial": {y: 1}}, "not a state"),
        ({"values": {r: 1}, "until": 0}, "positive"),
    ],
)
def test_bad_input_is_named(options, cause):
    with pytest.raises(InputError, match=cause):
        simulate(Model({x: r * x * (1 - x)}), **options)
