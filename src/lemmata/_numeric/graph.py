"""Floating-point computations as graphs of single operations, from which source code is written."""

from collections.abc import Iterable
from functools import reduce
from typing import Any


class Node:
    """One operation on earlier nodes, or a leaf: ``input`` and ``constant`` keep their index or value in ``datum``.

    Operators build the graph, and drop what does nothing, such as adding 0. Equal nodes are merged by `schedule`.
    """

    __slots__ = ("args", "datum", "op")

    def __init__(self, op: str, *args: "Operand", datum: Any = None) -> None:
        self.op, self.datum = op, datum
        self.args: tuple[Node, ...] = tuple(map(node, args))

    def equals(self, value: float) -> bool:
        return self.op == "constant" and self.datum == value

    def _binary(self, op: str, other: "Operand", neutral: float, absorbing: float | None = None) -> "Node":
        other = node(other)
        for a, b in ((self, other), (other, self)):
            if a.equals(neutral) or (absorbing is not None and b.equals(absorbing)):
                return b
        return Node(op, self, other)

    def __add__(self, other: "Operand") -> "Node":
        for a, b in ((self, node(other)), (node(other), self)):
            if b.op == "negative" and not a.equals(0):
                return a - b.args[0]
        return self._binary("add", other, 0)

    def __mul__(self, other: "Operand") -> "Node":
        return self._binary("multiply", other, 1, 0)

    def __and__(self, other: "Operand") -> "Node":
        return self._binary("and", other, True, False)

    def __or__(self, other: "Operand") -> "Node":
        return self._binary("or", other, False, True)

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other: "Operand") -> "Node":
        other = node(other)
        if other.op == "negative":
            return self + other.args[0]
        return self if other.equals(0) else -other if self.equals(0) else Node("subtract", self, other)

    def __rsub__(self, other: float) -> "Node":
        return node(other) - self

    def __truediv__(self, other: "Operand") -> "Node":
        return self if node(other).equals(1) else Node("divide", self, other)

    def __neg__(self) -> "Node":
        if self.op == "constant":
            return node(-self.datum)
        return self.args[0] if self.op == "negative" else Node("negative", self)

    def __abs__(self) -> "Node":
        return node(abs(self.datum)) if self.op == "constant" else Node("abs", self)

    def __invert__(self) -> "Node":
        return node(not self.datum) if self.op == "constant" else Node("not", self)

    def __lt__(self, other: "Operand") -> "Node":
        other = node(other)
        return node(self.datum < other.datum) if self.op == other.op == "constant" else Node("less", self, other)

    def __gt__(self, other: "Operand") -> "Node":
        return node(other) < self

    def __le__(self, other: "Operand") -> "Node":
        return Node("at_most", self, other)

    def __ge__(self, other: "Operand") -> "Node":
        return node(other) <= self


Operand = Node | float | bool


def node(value: Operand) -> Node:
    if isinstance(value, Node):
        return value
    return Node("constant", datum=value if isinstance(value, bool) else float(value))


ZERO, ONE, TRUE, FALSE, NAN = map(node, (0.0, 1.0, True, False, float("nan")))


def where(condition: Node, then: Operand, otherwise: Operand) -> Node:
    if condition.op == "constant":
        return node(then if condition.datum else otherwise)
    return Node("where", condition, then, otherwise)


def either(fine: Node, coarse: Node | None) -> Node:
    """Two ways to get one bound. The coarse one is a single number, from the ``extreme`` values of the inputs."""
    return fine if coarse is None or fine.op == "constant" else Node("either", fine, coarse)


def total(nodes: Iterable[Node]) -> Node:
    return reduce(Node.__add__, nodes, ZERO)


def every(nodes: Iterable[Node]) -> Node:
    return reduce(Node.__and__, nodes, TRUE)


def some(nodes: Iterable[Node]) -> Node:
    return reduce(Node.__or__, nodes, FALSE)


#: An operation, the positions of its operands in the schedule, and its datum.
Instruction = tuple[str, tuple[int, ...], Any]
_COMMUTATIVE = {"add", "multiply", "and", "or"}


def schedule(outputs: Iterable[Node], *, coarse: bool = False) -> tuple[list[Instruction], list[int]]:
    """The distinct operations that the outputs need, operands first, and the position of each output among them."""
    outputs = list(outputs)
    instructions: list[Instruction] = []
    position: dict[int, int] = {}
    seen: dict[tuple[str, tuple[int, ...], str], int] = {}
    pending = outputs[::-1]
    while pending:
        top = pending[-1]
        args = [top.args[coarse]] if top.op == "either" else top.args
        if waiting := [arg for arg in args if id(arg) not in position]:
            pending.extend(reversed(waiting))
            continue
        pending.pop()
        operands = [position[id(arg)] for arg in args]
        if top.op == "either":
            position[id(top)] = operands[0]
            continue
        ordered = tuple(sorted(operands) if top.op in _COMMUTATIVE else operands)
        if top.op in ("and", "or"):
            # A clause that is repeated, as in p and (p and q), is tested once.
            earlier, later = ordered
            if earlier == later or (instructions[later][0] == top.op and earlier in instructions[later][1]):
                position[id(top)] = later
                continue
        position[id(top)] = seen.setdefault((top.op, ordered, repr(top.datum)), len(instructions))
        if position[id(top)] == len(instructions):
            instructions.append((top.op, ordered, top.datum))
    return instructions, [position[id(output)] for output in outputs]
