"""Classical models, and claims about them written in one line each."""

import json
import time
import warnings

from lemmata import InputWarning, load
from lemmata._claims.judge import judged

MODELS = {
    "sir": "S' = L - b*S*I - m*S; I' = b*S*I - (g + m)*I; R' = g*I - m*R",
    "sis": "S' = L - b*S*I - m*S + g*I; I' = b*S*I - (g + m + a)*I",
    "sirs": "S' = L - b*S*I - m*S + d*R; I' = b*S*I - (g + m + a)*I; R' = g*I - (m + d)*R",
    "seir": "S' = L - b*S*I - m*S; E' = b*S*I - (s + m)*E; I' = s*E - (g + m)*I; R' = g*I - m*R",
    "seirs": "S' = L - b*S*I - m*S + d*R; E' = b*S*I - (s + m)*E; I' = s*E - (g + m)*I; R' = g*I - (m + d)*R",
    "saturated": "S' = L - b*S*I/(1 + a*I) - m*S; I' = b*S*I/(1 + a*I) - (g + m)*I",
    "saturated_seir": "S' = L - b*S*I/(1 + a*I) - m*S; E' = b*S*I/(1 + a*I) - (s + m)*E; I' = s*E - (g + m)*I",
    "saturated_sirs": "S' = L - b*S*I/(1 + a*I) - m*S + d*R; I' = b*S*I/(1 + a*I) - (g + m)*I; R' = g*I - (m + d)*R",
    "standard": "S' = L - b*S*I/(S + I + R) - m*S; I' = b*S*I/(S + I + R) - (g + m)*I; R' = g*I - m*R",
    "treated": "S' = L - b*S*I - m*S; I' = b*S*I - m*I - g*I/(1 + a*I)",
    "closed": "S' = -b*S*I; I' = b*S*I - g*I",
    "virus": "x' = L - d*x - b*x*v; y' = b*x*v - a*y; v' = k*y - u*v",
    "vector": "S' = L - b*S*V - m*S; I' = b*S*V - (g + m)*I; U' = A - c*U*I - n*U; V' = c*U*I - n*V",
    "ross": "x' = a*y*(1 - x) - r*x; y' = b*x*(1 - y) - m*y",
    "strains": "S' = L - b*S*I - c*S*Y - m*S; I' = b*S*I - g*I; Y' = c*S*Y - h*Y",
    "chemostat": "S' = D*(F - S) - m*S*x/(a + S); x' = x*(m*S/(a + S) - D)",
    "logistic": "x' = r*x*(1 - x/K)",
    "gompertz": "x' = r*x*log(K/x)",
    "allee": "x' = r*x*(x - A)*(K - x)",
    "harvest": "x' = r*x*(1 - x/K) - H",
    "beverton": "x[n+1] = r*x[n]/(1 + a*x[n])",
    "ricker": "x[n+1] = x[n]*exp(r*(1 - x[n]))",
    "quadratic_map": "x[n+1] = r*x[n]*(1 - x[n])",
    "competition": "x' = x*(1 - x - a*y); y' = r*y*(1 - y - b*x)",
    "mutualism": "x' = x*(1 - x + a*y); y' = r*y*(1 - y + b*x)",
    "predator": "x' = x*(a - b*x - p*y); y' = y*(q*x - c)",
    "volterra": "x' = x*(a - p*y); y' = y*(q*x - c)",
    "quota": "x' = x*(a - b*x - p*y); y' = y*(q*x - c) - H",
    "quotas": "x' = x*(a - b*x - p*y) - G; y' = y*(q*x - c) - H",
    "chain": "x' = x*(r - a*x - b*y); y' = y*(c*x - d - e*z); z' = z*(f*y - g)",
    "three": "x' = x*(1 - x - a*y - b*z); y' = y*(1 - b*x - y - a*z); z' = z*(1 - a*x - b*y - z)",
    "leslie": "x' = r*x*(1 - x/K) - m*x*y; y' = s*y*(1 - n*y/x)",
    "leslie_quota": "x' = x*(1 - x - y); y' = a*y - b*y^2/x - h",
    "macarthur": "x' = r*x*(1 - x) - c*x*y/(a + x); y' = c*x*y/(a + x) - d*y",
    "tanner": "x' = x*(1 - x) - a*x*y/(x + d); y' = b*y*(1 - y/x)",
    "bazykin": "x' = x - x*y/(1 + a*x) - e*x^2; y' = -y + x*y/(1 + a*x) - d*y^2",
    "budworm": "x' = r*x*(1 - x/K) - x^2/(1 + x^2)",
    "brusselator": "x' = a - (b + 1)*x + x^2*y; y' = b*x - x^2*y",
    "selkov": "x' = -x + a*y + x^2*y; y' = b - a*y - x^2*y",
    "goodwin": "x' = a/(1 + z^9) - x; y' = x - y; z' = y - z",
    "delayed": "x' = r*x*(1 - x(t - tau))",
    "linear": "x' = 2 - a*x - y; y' = x - y",
    "lorenz": "x' = s*(y - x); y' = r*x - y - x*z; z' = x*y - b*z | x y z",
    "fitzhugh": "v' = v - v^3/3 - w + i; w' = e*(v - b*w) | v w i",
    "cubic": "x' = -y + a*x*(x^2 + y^2); y' = x + a*y*(x^2 + y^2) | x y a",
    "takens": "x' = y; y' = a*x^2 + b*x*y | x y a b",
    "slaved": "x' = x*y + a*x^3; y' = b*x^2 - y | x y a b",
}


def study(folder, name, claim=""):
    equations, _, real = MODELS.get(name, name).partition(" | ")
    lines = equations.replace("; ", "\n")
    path = folder / "study.toml"
    path.write_text(
        f'title = "Test"\n[model]\nequations = """\n{lines}\n"""\nreal = {json.dumps(real.split())}\n{claim}'
    )
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return load(path)


def _table(text):
    pairs = (pair.split("=") for pair in text.split(", ") if pair)
    return "{" + ", ".join(f'{name} = "{value}"' for name, value in pairs) + "}"


def verdict(folder, name, at, given, show):
    """``at`` is a region or ``x=1, y=0``. ``given`` holds hypotheses, and values as ``a=1``, between semicolons."""
    parts = [part for part in given.split("; ") if part]
    values = [part for part in parts if " " not in part and "=" in part]
    lines = [f"[points]\nP = {_table(at)}"] if "=" in at else []
    lines += ['[[claim]]\nid = "claim"', f'show = "{show}"', f"values = {_table(', '.join(values))}"]
    lines += [f"given = {json.dumps([part for part in parts if part not in values])}"]
    lines += [f'at = "{"P" if "=" in at else at}"'] if at else []
    return list(judged(study(folder, name, "\n".join(lines)).claims[0], time.monotonic() + 120))[-1]
