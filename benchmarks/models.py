"""The models that the benchmarks run on, with every parameter symbolic."""

import sympy as sp

from lemmata import Model

a, b, c, d, e, g, k, m, q, r, K, H, Hx, Hy, Hz = sp.symbols("a b c d e g k m q r K H H_x H_y H_z")
alpha, beta, gamma, delta, mu, omega, phi, sigma, Lambda = sp.symbols(
    "alpha beta gamma delta mu omega phi sigma Lambda"
)
x, y, z, S, E, I, R, V = sp.symbols("x y z S E I R V")
a1, a2, b1, b2, d1, d2 = sp.symbols("a1 a2 b1 b2 d1 d2")

QUOTA = Model({x: x * (a - b * x - alpha * y), y: y * (-c + beta * x) - H})
TWO_QUOTAS = Model({x: x * (r - b * x - alpha * y) - Hx, y: y * (-c + beta * x) - Hy})
REFUGE = Model(
    {
        x: -alpha * x + y,
        y: sigma * (x - y) - beta * y * z / (beta + y) - Hy,
        z: (delta * y / (beta + y) - 1) * phi * z - Hz,
    }
)

MODELS = {
    "logistic with a quota": Model({x: r * x * (1 - x / K) - H}),
    "spruce budworm": Model({x: r * x * (1 - x / q) - x**2 / (1 + x**2)}),
    "quota on the predator": QUOTA,
    "two quotas": TWO_QUOTAS,
    "Leslie-Gower with a quota": Model({x: x * (1 - x - y), y: alpha * y - beta * y**2 / x - H}),
    "Rosenzweig-MacArthur": Model({x: r * x * (1 - x / K) - a * x * y / (b + x), y: e * a * x * y / (b + x) - m * y}),
    "Bazykin": Model(
        {x: x - x * y / (1 + alpha * x) - e * x**2, y: -gamma * y + x * y / (1 + alpha * x) - delta * y**2}
    ),
    "refuge": REFUGE,
    "Hastings-Powell": Model(
        {
            x: x * (1 - x) - a1 * x * y / (1 + b1 * x),
            y: a1 * x * y / (1 + b1 * x) - a2 * y * z / (1 + b2 * y) - d1 * y,
            z: a2 * y * z / (1 + b2 * y) - d2 * z,
        }
    ),
    "disease in the prey": Model(
        {
            S: r * S * (1 - (S + I) / K) - beta * S * I - a1 * S * y / (b + S),
            I: beta * S * I - a2 * I * y - mu * I,
            y: e * a1 * S * y / (b + S) + g * a2 * I * y - d * y,
        }
    ),
    "SEIRS": Model(
        {
            S: Lambda - beta * S * I - mu * S + omega * R,
            E: beta * S * I - (sigma + mu) * E,
            I: sigma * E - (gamma + mu + alpha) * I,
            R: gamma * I - (mu + omega) * R,
        }
    ),
    "SVEIR with a leaky vaccine": Model(
        {
            S: Lambda - beta * S * I - (mu + phi) * S + omega * V,
            V: phi * S - k * beta * V * I - (mu + omega) * V,
            E: beta * (S + k * V) * I - (sigma + mu) * E,
            I: sigma * E - (gamma + mu) * I,
            R: gamma * I - mu * R,
        }
    ),
}


def food_chain(length: int) -> Model:
    """Lotka-Volterra levels, each eating the one below, on a logistic base: 3 n - 1 parameters."""
    n, eats, gains, dies = (sp.symbols(f"{letter}1:{length + 1}") for letter in "xaed")
    growth = [r - b * n[0], *(gains[i] * n[i - 1] - dies[i] for i in range(1, length))]
    losses = [*(eats[i] * n[i + 1] for i in range(length - 1)), 0]
    return Model({state: state * (up - down) for state, up, down in zip(n, growth, losses, strict=True)})
