"""Mathematics as it arrives from a PDF or a word processor, brought to the plain syntax."""

import re
import unicodedata

_OPERATORS = {
    "−–—‐‑‒﹣": "-",
    "·⋅×∗•∙⨯✕": "*",
    "÷∕⁄": "/",
    "≤⩽≦": "<=",
    "≥⩾≧": ">=",
    "≠": "!=",
    "≈≃∼˜": "~",
    "′’‘ʹʼ´": "'",
    "″": "''",
    "ˆ": "^",
    "∧": " and ",
    "∨": " or ",
    "¬": " not ",
    "⇒⟹": " implies ",
    "⇔⟺": " iff ",
    "∆": "Δ",
    "\u200b\u200c\u200d\u2060\u2061\ufeff\u00ad": "",
    "\u2062": " ",
}
_TABLE = {ord(character): plain for characters, plain in _OPERATORS.items() for character in characters}
_SUPERSCRIPT = re.compile("[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿⁱ]+")
_SUBSCRIPT_LETTERS = re.compile("(?<!_)[ₐ-ₜᵢ-ᵥⱼ][ₐ-ₜᵢ-ᵥⱼ₀-₉]*")
_SUBSCRIPT_STEP = re.compile("[ₙₜₖ][₊₋][₀-₉]")
_DOTTED = re.compile(r"([\u0307\u0308])(\w*)")
#: Left as they are until names are compared: subscript digits, and the second forms of Greek letters.
_KEPT = "₀₁₂₃₄₅₆₇₈₉ϵϕϑϱϰ"


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_TABLE)


def _character(character: str) -> str:
    if character.isascii() or character in _KEPT:
        return character
    if unicodedata.decomposition(character).startswith("<fraction>"):
        return f"({_plain(character)})"
    parts = unicodedata.normalize("NFD", character)
    return parts if parts.endswith("\u0307") or parts in ("x\u0308", "y\u0308") else _plain(character)


def tidy(text: str) -> str:
    """The text with typographic operators, spaces and letters made plain. Its lines stay where they are.

    >>> tidy("ẋ = −r·x² ≤ ½")
    "x' = -r*x^(2) <= (1/2)"
    """
    if text.isascii():
        return text
    text = _SUPERSCRIPT.sub(lambda run: f"^({_plain(run[0])})", text.translate(_TABLE))
    text = _SUBSCRIPT_STEP.sub(lambda run: f"[{_plain(run[0])}]", text)
    text = _SUBSCRIPT_LETTERS.sub(lambda run: f"_{_plain(run[0])}", text)
    text = _DOTTED.sub(lambda m: m[2] + ("'" if m[1] == "\u0307" else "''"), "".join(map(_character, text)))
    return unicodedata.normalize("NFC", text)
