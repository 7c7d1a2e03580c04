"""From a syntax tree to SymPy: arithmetic, relations and logic. What a name means is left to a subclass."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import sympy as sp
from lark import Tree
from sympy.logic.boolalg import Boolean

from lemmata._errors import InputError
from lemmata._model import limits
from lemmata._model.syntax import partial
from lemmata._model.syntax.grammar import excerpt
from lemmata._model.vocabulary import WORDS

_RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "==": sp.Eq, "=": sp.Eq, "!=": sp.Ne}


def bare(node: Any) -> Any:
    """A node without the brackets around it."""
    while node.data == "group" or (node.data == "list" and len(node.children[0].children) == 1):
        node = node.children[0] if node.data == "group" else node.children[0].children[0]
    return node


def connect(head: Any, parts: Sequence[Boolean]) -> Boolean:
    """A conjunction or disjunction that is flat, but otherwise as written."""
    flat = list(dict.fromkeys(piece for part in parts for piece in (part.args if isinstance(part, head) else [part])))
    return flat[0] if len(flat) == 1 else head(*flat, evaluate=False)


class Builder:
    """Builds one expression or formula. Each method named ``_<kind>`` builds the nodes of that kind."""

    def __init__(self, text: str, gauge: limits.Gauge, is_positive: partial.IsPositive) -> None:
        self.text, self.gauge, self.is_positive = text, gauge, is_positive
        #: Every operation or abbreviation so far that may be undefined. An implication whose conclusion has lost
        #: something is here too, paired with the formula that says when it is defined.
        self.noted: list[sp.Expr] = []
        self._depth = self._steps = 0

    def error(self, cause: str, advice: str = "", near: Any = None) -> InputError:
        where = f" in {excerpt(self.text, getattr(near, 'start_pos', 0) or 0)}" if self.text else ""
        return InputError(cause + where + (f": {advice}" if advice else ""))

    def lost(self, result: sp.Basic) -> list[sp.Expr]:
        return partial.lost(self.noted, result, self.is_positive)

    def build(self, node: Tree, truth: bool = False) -> Any:
        """An expression or a formula. ``truth`` says that a formula is expected."""
        node = bare(node)
        self._depth, self._steps = self._depth + 1, self._steps + 1
        limits.require(self._depth, limits.DEPTH, "levels of nesting")
        limits.require(self._steps, limits.OPERATIONS, "operations in an expression")
        result = (
            self.name(node.children[0], truth)
            if node.data == "name"
            else getattr(self, f"_{node.data}")(*node.children)
        )
        self._depth -= 1
        return result

    def name(self, token: str, truth: bool) -> Any:
        raise NotImplementedError

    def expression(self, node: Tree) -> sp.Expr:
        result = self.build(node)
        if not isinstance(result, sp.Expr):
            raise self.error("something true or false stands where a number belongs")
        return result

    def formula(self, node: Tree) -> Boolean:
        result = self.build(node, truth=True)
        if isinstance(result, sp.Expr):
            raise self.error("a number stands where something true or false belongs", self.advice(result))
        return result

    def advice(self, number: sp.Expr) -> str:
        return "compare it with something"

    @contextmanager
    def apart(self) -> Iterator[None]:
        """Keeps what is noted inside the block from the rest."""
        outer, self.noted = self.noted, []
        yield
        self.noted = outer

    def _with_guards(self, node: Tree) -> tuple[Boolean, list[Boolean]]:
        """A formula, and all that must hold for the parts that evaluation has dropped from it to be defined."""
        with self.apart():
            result = self.formula(node)
            missing, pairs = self.lost(result), [pair for pair in self.noted if isinstance(pair, sp.Tuple)]
        guards = [WORDS["defined"](*missing)] if missing else []
        # Under `not`, `or` or `iff`, a false conclusion does not spoil the whole as an undefined one must.
        outside = [guard for implication, guard in pairs if implication not in sp.And.make_args(result)]
        return connect(sp.And, [*guards, *outside, result]), [*guards, *(guard for _, guard in pairs)]

    def guarded(self, node: Tree) -> Boolean:
        """A formula that is false wherever evaluation has hidden that it is undefined."""
        return self._with_guards(node)[0]

    # Arithmetic

    def apply(self, head: Any, *arguments: sp.Expr) -> sp.Expr:
        """A power or a function. Where it has no value, 1 stands in for it, and the note says that it is undefined."""
        self.gauge.operation(head, arguments)
        written = head(*arguments, evaluate=False)
        if partial.conditions(written, self.is_positive):
            self.noted.append(written)
        value = partial.evaluated(head, *arguments)
        return self.undefined(written) if value is None else value

    def undefined(self, written: sp.Expr) -> sp.Expr:
        return sp.S.One

    def gather(self, head: Any, parts: Sequence[sp.Expr]) -> sp.Expr:
        self.gauge.operation(head, parts)
        return head(*parts)

    def _number(self, numeral: str) -> sp.Expr:
        return limits.number(str(numeral))

    def _constant(self, value: sp.Expr) -> sp.Expr:
        return value

    def _function(self, head: Any, *arguments: Tree) -> sp.Expr:
        return self.apply(head, *map(self.expression, arguments))

    def _sum(self, *children: Any) -> sp.Expr:
        signs = ["+", *children[1::2]]
        return self.gather(sp.Add, [self._signed(sign, term) for sign, term in zip(signs, children[::2], strict=True)])

    def _signed(self, sign: str, node: Tree) -> sp.Expr:
        if sign == "+":
            return self.expression(node)
        # The sign goes in with the other factors, so that SymPy does not push it into a bracket.
        return self._product(*node.children, sign=-1) if node.data == "product" else -self.expression(node)

    def _product(self, *children: Any, sign: int = 1) -> sp.Expr:
        operators, nodes = ["*", *children[1::2]], children[::2]
        for before, node, gap, following in zip(operators, nodes, operators[1:], nodes[1:], strict=False):
            if gap == " ":
                self.check_beside(before, node, gap)
                if following.data == "group" and following.children[0].data == "number":
                    advice = "remove an equation's number, or write * before a factor"
                    raise self.error("a number in brackets is ambiguous", advice, gap)
        factors = [self.expression(node) for node in nodes]
        factors = [
            self.apply(sp.Pow, f, sp.S.NegativeOne) if o == "/" else f for o, f in zip(operators, factors, strict=True)
        ]
        return self.gather(sp.Mul, factors if sign == 1 else [sp.S.NegativeOne, *factors])

    def check_beside(self, operator: str, node: Any, gap: str) -> None:
        """Refuses a product without ``*`` after a factor whose reach is unclear."""
        if operator == "/":
            advice = "a/b c could be a/(b*c) or (a/b)*c; write the one that you mean"
            raise self.error("a product without * after a division is ambiguous", advice, gap)
        while node.data == "signed":
            node = node.children[1]
        if node.data == "root" and node.children[1].data != "group":
            raise self.error("it is ambiguous how far the root reaches", "write √(a*b) or √(a)*b", gap)
        if node.data == "power":
            base, exponent = node.children
            exponential = base.data == "number" or base.children == ["e"]
            if exponent.data != "group" and (exponential or exponent.data in ("signed", "power", "root")):
                raise self.error("it is ambiguous how far the exponent reaches", "write a^(b*c) or a^b*c", gap)

    def _power(self, base: Tree, exponent: Tree) -> sp.Expr:
        return self._function(sp.Pow, base, exponent)

    def _root(self, sign: str, node: Tree) -> sp.Expr:
        inner = self.expression(node)
        return self.apply(sp.Pow, inner, sp.S.Half) if sign == "√" else self.apply(partial.FUNCTIONS["cbrt"], inner)

    def _list(self, items: Tree) -> Any:
        raise self.error("a list stands where one value belongs")

    # Logic

    def digits(self, node: Tree) -> str:
        """A number as it is printed."""
        node, sign = bare(node), ""
        if node.data == "signed":
            sign, node = str(node.children[0]).strip("+"), bare(node.children[1])
        if node.data != "number":
            raise self.error("printed digits are expected", "write a plain decimal there, such as 0.6028 or 1.2e-3")
        limits.number(str(node.children[0]))
        return sign + str(node.children[0])

    def _chain(self, *children: Any) -> Boolean:
        nodes = children[::2]
        sides = [self.expression(node) for node in nodes]
        links = [
            WORDS["agrees"](sides[i], self.digits(nodes[i + 1]))
            if operator == "~"
            else _RELATIONS[operator](sides[i], sides[i + 1], evaluate=False)
            for i, operator in enumerate(children[1::2])
        ]
        return connect(sp.And, links)

    def _not(self, node: Tree) -> Boolean:
        return sp.Not(self.formula(node), evaluate=False)

    def _and(self, *nodes: Tree) -> Boolean:
        return connect(sp.And, [self.formula(node) for node in nodes])

    def _or(self, *nodes: Tree) -> Boolean:
        return connect(sp.Or, [self.formula(node) for node in nodes])

    def _implies(self, premise: Tree, conclusion: Tree) -> Boolean:
        condition = self.formula(premise)
        consequence, guards = self._with_guards(conclusion)
        result = sp.Implies(condition, consequence, evaluate=False)
        if guards:
            self.noted.append(sp.Tuple(result, sp.Implies(condition, connect(sp.And, guards), evaluate=False)))
        return result

    def _iff(self, *nodes: Tree) -> Boolean:
        if len(nodes) > 2:
            raise self.error("a chain of `iff` is ambiguous", "write (A iff B) and (B iff C)")
        return sp.Equivalent(*map(self.formula, nodes), evaluate=False)
