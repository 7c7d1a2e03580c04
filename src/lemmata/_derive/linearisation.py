"""The characteristic polynomial on one branch of equilibria."""

import sympy as sp

from lemmata._algebra.matrices import blocks, characteristic, hurwitz, multiply, submatrix
from lemmata._algebra.polynomials import Fraction
from lemmata._decide.formula import Atom, Formula, mapped
from lemmata._derive.branches import Branch
from lemmata._derive.spectrum import Disc, HalfPlane, Spectrum

#: Hurwitz determinants are not multiplied out where the coefficients' terms, weighted by the degree, exceed this.
_EXPANDED = 700


class Linearisation:
    """``spectrum`` is in stand-in symbols, one for each coefficient of each diagonal block's polynomial."""

    def __init__(self, branch: Branch, entries: list[list[Fraction]], discrete: bool) -> None:
        self.branch = branch
        one = branch.equations.lowering.number(1)
        self.factors = [[one * c for c in characteristic(submatrix(entries, part))] for part in blocks(entries)]
        self.values = {sp.Dummy(): c for factor in self.factors for c in factor}
        self.terms = max(sum(len(c.top) for c in factor) for factor in self.factors)
        self.expanded = all(
            len(f) < 3 or sum(len(c.top) for c in f) * (len(f) - 2) ** 2 <= _EXPANDED for f in self.factors
        )
        names = iter(self.values)
        self.spectrum = Spectrum([(Disc if discrete else HalfPlane)([next(names) for _ in f]) for f in self.factors])
        self.shown = {name: branch.value(c) for name, c in self.values.items()}
        whole = [sp.S.One]
        for part in self.spectrum.parts:
            whole = multiply(whole, part.a)
        tests = Disc(whole[1:]).tests if discrete else [hurwitz(whole, k) for k in range(1, len(whole))]
        small = sum(len(c.top) for c in self.values.values()) * len(entries) ** 2 <= _EXPANDED
        self.coefficients = tuple(self.show(c, len(self.factors) == 1 or small) for c in whole[1:])
        self.tests = tuple(self.show(sp.sympify(test), small) for test in tests)
        self.eigenvalues = tuple(branch.value(-factor[0]) for factor in self.factors if len(factor) == 1)

    def fraction(self, expression: sp.Expr) -> Fraction:
        if expression in self.values:
            return self.values[expression]
        if expression.is_Rational:
            return self.branch.equations.lowering(expression)
        if expression.is_Pow:
            return self.fraction(expression.base) ** int(expression.exp)
        first, *others = map(self.fraction, expression.args)
        for other in others:
            first = first + other if expression.is_Add else first * other
        return first

    def show(self, expression: sp.Expr, expand: bool) -> sp.Expr:
        if expand and expression not in self.shown:
            return self.branch.value(self.fraction(expression))
        return expression.xreplace(self.shown)

    def translated(self, formula: Formula) -> Formula:
        done: dict[Atom, Formula] = {}

        def atom(part: Atom) -> Formula:
            if part not in done:
                done[part] = self.branch.test(self.fraction(part.term), part.signs)
            return done[part]

        return mapped(formula, atom)

    def unexpanded(self, formula: Formula) -> Formula:
        return mapped(formula, lambda atom: Atom(atom.term.xreplace(self.shown), atom.signs))
