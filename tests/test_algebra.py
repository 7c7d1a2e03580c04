import itertools
import random

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import fmpq

from lemmata._algebra import signs
from lemmata._algebra.constants import RealRoot, cbrt
from lemmata._algebra.enclosure import Constants
from lemmata._algebra.field import real_roots, simplest_between
from lemmata._algebra.forms import compact
from lemmata._algebra.isolation import isolated_roots
from lemmata._algebra.lowering import Lowering
from lemmata._algebra.matrices import adjugate, blocks, characteristic, determinant, to_half_plane
from lemmata._algebra.triangular import SPARE, Solver
from lemmata._errors import Unsupported

x, y, z, a, b = sp.symbols("x y z a b")


def members(mask):
    return [value for bit, values in enumerate([(-2, -1), (0,), (1, 2)]) if mask >> bit & 1 for value in values]


@pytest.mark.parametrize("rule, operation", [(signs.times, int.__mul__), (signs.plus, int.__add__)])
def test_sign_arithmetic_is_exact(rule, operation):
    for left, right in itertools.product(range(1, 8), repeat=2):
        seen = {signs.sign_of(operation(u, v)) for u in members(left) for v in members(right)}
        assert rule(left, right) == sum(seen)


@pytest.mark.parametrize("size", range(1, 7))
def test_matrix_functions_agree_with_numpy(size):
    matrix = np.random.default_rng(size).integers(-3, 4, (size, size))
    rows = matrix.tolist()
    assert np.allclose([1, *characteristic(rows)], np.poly(matrix))
    assert np.array_equal(np.array(adjugate(rows)) @ matrix, determinant(rows) * np.eye(size))
    spectrum = [np.poly(matrix[np.ix_(block, block)] * 1.0) for block in blocks(np.triu(matrix, -size).tolist())]
    assert sum(len(poly) - 1 for poly in spectrum) == size


def test_the_disc_maps_to_the_half_plane():
    roots = np.array([0.5, -3, 0.2 + 0.7j, 0.2 - 0.7j])
    images = np.roots(to_half_plane(list(np.poly(roots))))
    assert np.allclose(np.sort_complex(images), np.sort_complex((roots - 1) / (roots + 1)))


@pytest.mark.parametrize(
    "expression",
    [
        sp.sqrt(5 + 2 * sp.sqrt(6)) - sp.sqrt(2) - sp.sqrt(3),
        cbrt(2 + sp.sqrt(5)) + cbrt(2 - sp.sqrt(5)) - 1,
        RealRoot(1, 1, 0, 0, -2) ** 2 - cbrt(4),
        sp.Add(*(RealRoot(k, 1, 0, -3, 1) for k in (1, 2, 3))),
        (sp.exp(1) + 1) ** 2 - sp.exp(2) - 2 * sp.exp(1) - 1,
    ],
)
def test_zero_is_recognised_and_told_from_its_neighbours(expression):
    tiny, constants = sp.Rational(1, 10**200), Constants()
    assert [constants.sign(expression + d) for d in (-tiny, 0, tiny)] == [signs.NEGATIVE, signs.ZERO, signs.POSITIVE]


def test_a_logarithm_undoes_an_exponential_behind_a_definition():
    u = sp.Symbol("u")
    constants = Constants({u: 2 * sp.exp(-1)})
    assert constants.sign(u * sp.log(2 / u) - u) == signs.ZERO
    assert constants.sign(u * sp.log(2 / u) - u - sp.Rational(1, 10**200)) == signs.NEGATIVE


def test_a_logarithm_of_nearly_an_exponential_is_not_undone():
    u = sp.Symbol("u")
    constants = Constants({u: sp.exp(-1) + sp.Rational(1, 10**200)})
    assert constants.sign(sp.log(u) + 1) == signs.POSITIVE


def test_an_unproved_transcendental_zero_is_not_guessed():
    with pytest.raises(Unsupported):
        Constants().sign(sp.sin(1) ** 2 + sp.cos(1) ** 2 - 1)


def test_real_roots_are_ordered_and_prefer_radicals():
    roots = real_roots(sp.Poly((x**2 - 2) * (3 * x - 1) ** 2 * (x**3 - 3 * x + 1) * (x**2 + 1), x).all_coeffs())
    assert roots[1:3] == [-sp.sqrt(2), sp.Rational(1, 3)]
    assert np.allclose([float(r) for r in roots], sorted([*np.roots([1, 0, -3, 1]), 2**0.5, -(2**0.5), 1 / 3]))


def test_the_simplest_rational_lies_strictly_between():
    assert simplest_between(fmpq(1, 3), fmpq(1, 2)) == fmpq(2, 5)
    assert simplest_between(None, fmpq(-2)) == -3
    assert simplest_between(fmpq(314, 100), fmpq(315, 100)) == fmpq(22, 7)


@pytest.mark.parametrize(
    "equations",
    [
        [x**2 - 2, y**2 - 3],
        [x**2 + y**2 - 4, x * y - 1],
        [x**2 - 2, (y - x) ** 2],
        [x * y - 1, x * (x - 2) * (y + 1)],
        [x**2 + y**2 + z**2 - 6, x * y - z, x + y - 2 * z**2 + 5],
        [x**3 - y**2 + 1, y**3 - x**2 - 2 * x],
    ],
)
def test_elimination_finds_each_real_solution_once(equations):
    unknowns = sorted(set().union(*(e.free_symbols for e in equations)), key=str)
    lowering = Lowering(equations, spare=SPARE)
    pieces = Solver(lowering.ring, range(len(unknowns))).solve([lowering(e).top for e in equations])
    found = [
        [float(field.expression(point[k])) for k in range(len(unknowns))]
        for piece in pieces
        for field, point in piece.points()
    ]
    basis = sp.groebner(equations, *unknowns, order="lex").exprs
    expected = [{}]
    for unknown in reversed(unknowns):
        own = [p for p in basis if p.free_symbols <= {unknown, *expected[0]} and p.has(unknown)]
        expected = [
            known | {unknown: root}
            for known in expected
            for root in {
                round(r.real, 5) + 0: r.real
                for r in np.roots([complex(c) for c in sp.Poly(own[0].subs(known), unknown).all_coeffs()])
                if abs(r.imag) < 1e-6
            }.values()
            if all(abs(p.subs(known | {unknown: root})) < 1e-5 for p in own)
        ]
    assert np.allclose(
        sorted(np.round(found, 4).tolist()), sorted([round(p[u], 4) for u in unknowns] for p in expected)
    )


def test_special_parameter_values_get_pieces_of_their_own():
    lowering = Lowering([a * x - b], spare=SPARE)
    equation, unknown = lowering(a * x - b).top, [lowering.index[x]]
    generic = Solver(lowering.ring, unknown)
    assert len(generic.solve([equation])) == 1
    assert [lowering.ring.expanded(f.poly) for f in generic.special] == [a]
    assert [bool(p.free) for p in Solver(lowering.ring, unknown, generic=False).solve([equation])] == [False, True]


def test_compact_forms_equal_their_polynomials():
    rng = random.Random(0)
    for _ in range(40):
        parts = [sp.Mul(*(rng.choice([x, y, a]) + rng.choice([-b, z, 1, -2]) for _ in range(2))) for _ in range(3)]
        expression = (parts[0] - parts[1]) / parts[2]
        lowering = Lowering([expression])
        assert sp.cancel(compact(lowering.ring, lowering(expression)) - expression) == 0
        assert not compact(lowering.ring, lowering(expression)).atoms(sp.Float)


@pytest.mark.parametrize(
    "function, guesses",
    [
        (30 * x**2 - 30 * x + 7 - 7 * sp.exp(-5 * x), [0, 0.116, 0.65]),
        (sp.exp(x) - x**4, [-0.8, 1.4, 8.6]),
        (sp.exp(x) - 1 - x, [0]),
        (x - 5 * sp.sin(x), [-2.6, 0, 2.6]),
    ],
)
def test_every_root_of_an_elementary_function_is_isolated(function, guesses):
    found = isolated_roots(function, x, signs.ANY)
    expected = [guess and float(mpmath.findroot(sp.lambdify(x, function, "mpmath"), guess)) for guess in guesses]
    assert [float(root) for root in found] == pytest.approx(expected, abs=1e-12)
