"""Sets of possible signs, as bit masks."""

NEGATIVE, ZERO, POSITIVE = 1, 2, 4
NONPOSITIVE, NONZERO, NONNEGATIVE, ANY = 3, 5, 6, 7

RELATIONS = {NEGATIVE: "<", NONPOSITIVE: "<=", ZERO: "==", NONZERO: "!=", NONNEGATIVE: ">=", POSITIVE: ">"}
DOMAINS = {
    "positive": POSITIVE,
    "nonnegative": NONNEGATIVE,
    "real": ANY,
    "nonpositive": NONPOSITIVE,
    "negative": NEGATIVE,
    "nonzero": NONZERO,
}


def sign_of(number: object) -> int:
    """The mask of an exact number's sign."""
    return POSITIVE if number > 0 else NEGATIVE if number < 0 else ZERO  # type: ignore[operator]


def flipped(signs: int) -> int:
    """The signs of the negative."""
    return (signs & ZERO) | (signs & NEGATIVE) << 2 | (signs & POSITIVE) >> 2


def times(left: int, right: int) -> int:
    """The signs that a product can have."""
    return (
        (right if left & POSITIVE else 0) | (flipped(right) if left & NEGATIVE else 0) | (left & ZERO if right else 0)
    )


def squared(signs: int) -> int:
    return (signs & ZERO) | (POSITIVE if signs & NONZERO else 0)


def plus(left: int, right: int) -> int:
    """The signs that a sum can have."""
    either = left | right
    return (
        ANY if either & NONZERO == NONZERO and ZERO not in (left, right) else (either & NONZERO) | (left & right & ZERO)
    )
