"""Models that several test files share."""

import sympy as sp

import lemmata as lm

x, y, z, u, S, E, I, R = sp.symbols("x y z u S E I R")
a, b, c, d, e, g, k, m, n, q, r, K, H = sp.symbols("a b c d e g k m n q r K H")
alpha, beta, gamma, mu, sigma, omega, rho, Lambda = sp.symbols("alpha beta gamma mu sigma omega rho Lambda")

quota = lm.Model({x: x * (a - b * x - alpha * y), y: y * (-c + beta * x) - H})
effort = lm.Model({x: x * (a - b * x - alpha * y), y: y * (-c + beta * x) - H * y})
fishery = lm.Model({x: r * x * (1 - x / K) - H})
budworm = lm.Model({u: r * u * (1 - u / q) - u**2 / (1 + u**2)})
competition = lm.Model({x: x * (1 - x - a * y), y: r * y * (1 - y - b * x)})
enrichment = lm.Model({x: r * x * (1 - x / K) - a * x * y / (b + x), y: e * a * x * y / (b + x) - m * y})
bazykin = lm.Model({x: x - x * y / (1 + a * x) - e * x**2, y: -g * y + x * y / (1 + a * x) - d * y**2})
lorenz = lm.Model({x: sigma * (y - x), y: rho * x - y - x * z, z: x * y - beta * z}, real=[x, y, z])
seirs = lm.Model(
    {
        S: Lambda - beta * S * I - mu * S + omega * R,
        E: beta * S * I - (sigma + mu) * E,
        I: sigma * E - (gamma + mu + alpha) * I,
        R: gamma * I - (mu + omega) * R,
    }
)
stages = lm.Model(
    {
        x: b * R - (g + m) * x,
        y: g * x - (k + m) * y,
        z: k * y - (e + m) * z,
        u: e * z - (q + m) * u,
        R: q * u - d * R - R**2,
    }
)
sir = lm.Model({S: -beta * S * I, I: beta * S * I - gamma * I, R: gamma * I})
logistic_map = lm.Model({x: r * x * (1 - x)}, discrete=True)
predator_map = lm.Model({x: a * x * (1 - x) - x * y, y: b * x * y}, discrete=True)
ricker = lm.Model({x: x * sp.exp(r * (1 - x / K))}, discrete=True)
blowflies = lm.Model({x: b * x * sp.exp(-a * x) - d * x})
hill = lm.Model({x: b * x / (1 + x**n) - g * x})
saturating = lm.Model({x: 3 * x * (1 - x) - x * y - H * (1 - sp.exp(-5 * x)), y: -y + 3 * x * y})


def food_chain(length):
    n, eats, gains, dies = (sp.symbols(f"{letter}1:{length + 1}") for letter in "xaed")
    growth = [r - b * n[0], *(gains[i] * n[i - 1] - dies[i] for i in range(1, length))]
    losses = [*(eats[i] * n[i + 1] for i in range(length - 1)), 0]
    return lm.Model({state: state * (up - down) for state, up, down in zip(n, growth, losses, strict=True)})
