"""Complex numbers as pairs of real expressions, since the engine knows only the reals."""

from dataclasses import dataclass
from typing import Any

import sympy as sp


@dataclass(frozen=True, eq=False)
class Complex:
    re: sp.Expr = sp.S.Zero
    im: sp.Expr = sp.S.Zero

    @classmethod
    def of(cls, value: Any) -> "Complex":
        return value if isinstance(value, Complex) else cls(sp.sympify(value))

    @classmethod
    def turned(cls, angle: sp.Expr) -> "Complex":
        """exp(-i angle)."""
        return cls(sp.cos(angle), -sp.sin(angle))

    @property
    def conjugate(self) -> "Complex":
        return Complex(self.re, -self.im)

    @property
    def norm(self) -> sp.Expr:
        """The squared modulus."""
        return self.re**2 + self.im**2

    def __add__(self, other: Any) -> "Complex":
        other = Complex.of(other)
        return Complex(self.re + other.re, self.im + other.im)

    def __mul__(self, other: Any) -> "Complex":
        other = Complex.of(other)
        return Complex(self.re * other.re - self.im * other.im, self.re * other.im + self.im * other.re)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: Any) -> "Complex":
        return self + other * -1

    def __rsub__(self, other: Any) -> "Complex":
        return self * -1 + other

    def __truediv__(self, other: "Complex") -> "Complex":
        return self * other.conjugate * (1 / other.norm)

    def __pow__(self, power: int) -> "Complex":
        return Complex(sp.S.One) if power == 0 else self * self ** (power - 1)

    def __eq__(self, other: object) -> bool:
        coerced = Complex.of(other)
        return bool(self.re == coerced.re and self.im == coerced.im)
