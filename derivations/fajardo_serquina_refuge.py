"""Fajardo and Serquiña, on a predator-prey model with a prey refuge and constant harvests."""

from sympy import And, Eq, Equivalent, I, Ne, Rational, sqrt, symbols

import lemmata as lm
from lemmata import Claim, cbrt
from lemmata.words import (
    agrees,
    charpoly,
    count,
    feasible,
    focus,
    hyperbolic,
    jacobian,
    rate,
    real_spectrum,
    spectrum,
    stable,
    unstable_dim,
)

R, Q, P, x, y, z, L = symbols("R Q P x y z lambda")
a, b, c, e, g, m, n, r, Hq, Hp = symbols("a b c e g m n r H_q H_p")
alpha, beta, delta, phi, sigma, Hy, Hz = symbols("alpha beta delta phi sigma H_y H_z")
a1, a2, a3, b1, b2, b3, r1, r2, r3, r4 = symbols("a1:4 b1:4 r1:5")
p, q, D, A, B, L1 = symbols("p q D A B lambda1")

eaten = a * c * Q * P / (1 + m * Q)
original = lm.Model(
    {R: (g - e) * R + b * Q, Q: e * R - b * Q - eaten - Hq, P: n * eaten - r * P - Hp},
    assume=e > g,
    name="original",
)
system = {
    x: -alpha * x + y,
    y: sigma * (x - y) - beta * y * z / (beta + y) - Hy,
    z: (delta * y / (beta + y) - 1) * phi * z - Hz,
}
scaled = lm.Model(system, assume=alpha < 1, initial={x: "2.1", y: "0.9", z: "4.13"}, name="system (4)")
scaling = {
    alpha: (e - g) / e,
    beta: a * n / (m * e),
    delta: a * c * n / (m * r),
    phi: r / e,
    sigma: b / e,
    Hy: a * n * Hq / e**2,
    Hz: a * c * Hp / e**2,
}

quadratic = {
    a1: sigma * (1 - alpha) * (delta - 1),
    a2: beta * sigma * (1 - alpha) + alpha * Hy * (delta - 1) + alpha * beta * Hz / phi,
    a3: alpha * beta * Hy,
}
linearised = {
    r1: sigma + beta**2 * z / (beta + y) ** 2,
    r2: beta * y / (beta + y),
    r3: beta * delta * phi * z / (beta + y) ** 2,
    r4: phi * ((delta - 1) * y - beta) / (beta + y),
    b1: r1 - r4 + alpha,
    b2: (r1 - r4) * alpha + r2 * r3 - r1 * r4 - sigma,
    b3: (r2 * r3 - r1 * r4) * alpha + r4 * sigma,
}
cardano = {
    p: b2 - b1**2 / 3,
    q: (2 * b1**3 - 9 * b1 * b2 + 27 * b3) / 27,
    D: q**2 / 4 + p**3 / 27,
    A: cbrt(-q / 2 + sqrt(D)),
    B: cbrt(-q / 2 - sqrt(D)),
    L1: A + B - b1 / 3,
}


def claim(id, show, *given, at="any", **options):
    return Claim(id, show, model=scaled, given=given, at=at, let=quadratic | linearised | cardano, **options)


# The equilibrium.

z_of_y = (sigma * (1 - alpha) * y - alpha * Hy) * (beta + y) / (alpha * beta * y)
roots = [(a2 + sign * sqrt(a2**2 - 4 * a1 * a3)) / (2 * a1) for sign in (1, -1)]
lemma_3_1 = [delta > 1, sigma * (1 - alpha) * y > alpha * Hy, a2**2 > 4 * a1 * a3]
claims = [
    Claim(
        "Theorem 2.4",
        Equivalent(stable, (a1 > 0) & (a3 > 0) & (a1 * a2 > a3)),
        model=lm.Model.of_polynomial(L**3 + a1 * L**2 + a2 * L + a3, L, real=[a1, a2, a3]),
    ),
    Claim(
        "System 4",
        And(*(Eq(rate(state) / e, side) for state, side in system.items()), alpha > 0, alpha < 1),
        model=original,
        let={x: a * n * R / b, y: a * n * Q / e, z: a * c * P / e, **scaling},
        note="This copy has sigma = d/e, but the model has no d. It is read as b/e.",
    ),
    claim("Delta exceeds one", ((delta - 1) * y > beta) & (delta > 1)),
    claim("Equations 5-6", Eq(x, y / alpha) & Eq(z, z_of_y)),
    claim("Quadratic for y", Eq(a1 * y**2 + a2 * y + a3, 0)),
    claim("Equation 7", Eq(x, y / alpha) & (Eq(y, roots[0]) | Eq(y, roots[1]))),
    claim(
        "Lemma 3.1",
        feasible & lm.words.equilibrium,
        *lemma_3_1,
        Eq(y, roots[0]) | Eq(y, roots[1]),
        Eq(x, y / alpha),
        Eq(z, z_of_y),
        at=None,
        real=[x, y, z],
    ),
    claim("Lemma 3.1 minus root", feasible, *lemma_3_1, at=lm.Point("E-", {x: y / alpha, y: roots[1], z: z_of_y})),
]

# Its linearisation.

cubic = L**3 + b1 * L**2 + b2 * L + b3
claims += [
    claim("Jacobian", jacobian([[-alpha, 1, 0], [sigma, -r1, -r2], [0, r3, r4]]), at=None),
    claim("Signs of r1-r4", (r1 >= 0) & (r2 >= 0) & (r3 >= 0) & (r4 >= 0)),
    claim("Equation 8 coefficients", Eq(charpoly(L), cubic), at=None, real=L),
    claim(
        "Equation 8 determinant",
        Eq(-charpoly(L), cubic),
        at=None,
        real=L,
        note="The left side is det(J - lambda I), as printed. The roots are not affected.",
    ),
    claim("Theorem 3.2", stable, b2 > 0, b1 > 0, b3 > 0, b1 * b2 > b3),
    Claim(
        "Equations 9-13",
        spectrum(L1, *(-(A + B) / 2 - b1 / 3 + sign * I * sqrt(3) * (A - B) / 2 for sign in (1, -1))),
        model=lm.Model.of_polynomial(cubic, L, real=[b1, b2, b3]),
        given=[Ne(p, 0), Ne(q, 0), D >= 0],
        let=cardano,
    ),
    Claim(
        "Real radical condition",
        Equivalent(q**2 / 4 + p**3 / 27 >= 0, p >= -3 * (q**2 / 4) ** Rational(1, 3)),
        real=[p, q],
        note="The factor 3 is missing once in this copy, after (13). Every later use has it.",
    ),
]

# Lemmas 3.3 and 3.4, and Theorem 3.5. L1 is the real root; L2 and L3 have the real part `pair` when D >= 0.

standing = [r1 > r4, r2 * r3 > r1 * r4]
pair = -(A + B) / 2 - b1 / 3
spiral_in, spiral_out = ~real_spectrum & (pair < 0), ~real_spectrum & (pair > 0)
real_in, real_out = real_spectrum & (pair < 0), real_spectrum & (pair > 0)
B3 = "All four items have b3 where b2 belongs, so this is taken as the authors' and not as damage to this copy."
steep, shallow = 2 * b1**3 + 27 * b3 > 9 * b1 * b3, 2 * b1**3 + 27 * b3 < 9 * b1 * b3


def case(id, given, *show):
    return claim(id, And(*show), *standing, b2 > 0, Ne(p, 0), Ne(q, 0), *given)


claims += [
    claim("Lemma 3.3(i)", (p < 0) & (q < 0), *standing, b2 > 0, b2 < b1**2 / 3, shallow, note=B3),
    claim("Lemma 3.3(ii)", (p > 0) & (q > 0), *standing, b2 > 0, b2 > b1**2 / 3, steep, note=B3),
    claim("Lemma 3.3(iii)", (p < 0) & (q > 0), *standing, b2 > 0, b2 < b1**2 / 3, steep, note=B3),
    claim("Lemma 3.3(iv)", (p > 0) & (q < 0), *standing, b2 > 0, b2 > b1**2 / 3, shallow, note=B3),
]

i, ii, iii, iv, v = [p < 0, q < 0, D > 0], [q < 0, Eq(D, 0)], [p > 0], [p < 0, q > 0, D > 0], [q > 0, Eq(D, 0)]
total, half, third = A + B, -(A + B) / 2, b1 / 3
claims += [
    case("Lemma 3.4(i)a", [*i, total > third], L1 > 0),
    case("Lemma 3.4(i)b", [*i, total <= third], L1 < 0, spiral_in),
    case("Lemma 3.4(ii)a", [*ii, total > third], L1 > 0, real_in),
    case("Lemma 3.4(ii)b", [*ii, total <= third], L1 < 0, real_in),
    case("Lemma 3.4(iii)a", [*iii, A > B - third], L1 > 0),
    case("Lemma 3.4(iii)b", [*iii, A <= B - third], L1 < 0),
    case("Lemma 3.4(iii)c", [*iii, A > -B], spiral_in),
    case("Lemma 3.4(iii)d", [*iii, half > third, A < -B], spiral_out),
    case("Lemma 3.4(iv)a", [*iv, half > third], L1 < 0, spiral_out),
    case("Lemma 3.4(iv)b", [*iv, half <= third], L1 < 0, spiral_in),
    case("Lemma 3.4(v)a", [*v, half > third], L1 < 0, real_out),
    case("Lemma 3.4(v)b", [*v, half <= third], L1 < 0, real_in),
    case("Theorem 3.5(i)a", [*i, total < third], L1 < 0, spiral_in),
    case("Theorem 3.5(i)b", [*i, total > third], L1 > 0, spiral_in),
    case("Theorem 3.5(ii)a", [*ii, total < third], L1 < 0, real_in),
    case("Theorem 3.5(ii)b", [*ii, total > third], L1 > 0, real_in),
    case("Theorem 3.5(iii)a", [*iii, q < 0, A > B - third, half > third, A < -B], L1 > 0, spiral_out),
    case("Theorem 3.5(iii)b", [*iii, q < 0, A > B - third, A > -B], L1 > 0, spiral_in),
    case("Theorem 3.5(iii)c", [*iii, q < 0, A < B - third, half > third, A < -B], L1 < 0, spiral_out),
    case("Theorem 3.5(iii)d", [*iii, q < 0, A > B - third, A > -B], L1 < 0, spiral_in),
    case("Theorem 3.5(iv)a", [*iv, half > third], L1 < 0, spiral_out),
    case("Theorem 3.5(iv)b", [*iv, half < third], L1 < 0, spiral_in),
    case("Theorem 3.5(v)a", [*v, half > third], L1 < 0, real_out),
    case("Theorem 3.5(v)b", [*v, half < third], L1 < 0, real_in),
    claim("Theorem 3.6", hyperbolic & Eq(unstable_dim, 2), *standing, b2 < 0),
]

threshold = Eq(sigma, (r1 - r4) * alpha + r2 * r3 - r1 * r4)
claims += [
    claim(
        "Corollary 3.7 literal",
        ~hyperbolic,
        *standing,
        p < 0,
        D >= 0,
        ((total < third) & (q < 0)) | ((half < third) & (q > 0)),
        threshold,
        note="A local bifurcation needs an eigenvalue on the imaginary axis. Here all the side conditions are kept.",
    ),
    claim(
        "Corollary 3.7 threshold",
        ~hyperbolic,
        *standing,
        threshold,
        note="The reading that Section 5 uses, without the side conditions on A, B, p and q.",
    ),
]

# The illustrations, whose parameters are those of the original model.

shared = {a: "1", b: "1.2", c: "0.8", e: "0.9", g: "0.6", m: "0.8", n: "1.05", r: "0.3"}
harvests = {"Illustration 1": {Hq: "0.01", Hp: "0.02"}, "Illustration 2": {Hq: "0.2", Hp: "0.3"}}
examples = {
    name: {new: old.subs({k: Rational(value) for k, value in (shared | own).items()}) for new, old in scaling.items()}
    for name, own in harvests.items()
}


def illustration(id, *show, **options):
    values = examples[id[: len("Illustration 1")]]
    return claim(id, And(*show), at="interior", values=values, **options)


SCALED = "The printed numbers are the scaled x, y and z, not R, Q and P."
unique = Eq(count("interior"), 1)
claims += [
    illustration(
        "Illustration 1 point", unique, agrees(x, "1.789"), agrees(y, "0.596"), agrees(z, "3.727"), note=SCALED
    ),
    illustration("Illustration 1 coefficients", agrees(b1 * b2, "1.252")),
    illustration(
        "Illustration 1 Cardano values",
        agrees(p, "-3.82"),
        agrees(q, "3.08"),
        agrees(half, "1.14"),
        agrees(third, "1.18"),
    ),
    illustration("Illustration 1 type", b1 * b2 > b3, stable, focus),
    illustration("Illustration 2 point", unique, agrees(x, "2.41"), agrees(y, "0.80"), agrees(z, "3.64"), note=SCALED),
    illustration("Illustration 2 coefficients", agrees(b2, "-0.02")),
    illustration(
        "Illustration 2 Cardano values",
        agrees(p, "-3.21"),
        agrees(q, "2.46"),
        agrees(half, "1.05"),
        agrees(third, "1.03"),
    ),
    illustration("Illustration 2 type", hyperbolic, Eq(unstable_dim, 2), ~real_spectrum),
]

study = lm.Study(
    "A prey refuge under constant harvests",
    [scaled, original],
    claims,
    source="Ronelo A. Fajardo and Ruth P. Serquiña, Local Stability Analysis: Predator-Prey System with "
    "Constant Rate of Harvesting",
    vary=Hz,
    examples=examples,
)
