"""LaTeX mathematics, rewritten in the expression syntax."""

import re
from collections.abc import Collection

from lemmata._errors import InputError
from lemmata._model import limits
from lemmata._model.ordering import GREEK, GREEK_NAMES
from lemmata._model.syntax.reader import FUNCTIONS

#: The marks left in the text for the end of a row, and for a mere line break of the source.
ROW, BREAK = "\x03", "\n"
#: The exponential's base where it cannot be a parameter.
EULER = "\x01"
#: The mark before a derivative that was written as a fraction.
DERIVATIVE = "\x02"
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|[A-Za-z]+|[^ \t]", re.DOTALL)
_SPELLINGS = {
    **dict.fromkeys([r"\cdot", r"\times", r"\ast", r"*"], "*"),
    **dict.fromkeys([r"\{", r"\lbrace", r"\lbrack", r"[", r"("], "("),
    **dict.fromkeys([r"\}", r"\rbrace", r"\rbrack", r"]", r")"], ")"),
    **dict.fromkeys([r"|", r"\vert", r"\lvert", r"\rvert"], "|"),
    **dict.fromkeys([r"=", r"\equiv", r"\coloneqq"], "="),
    **dict.fromkeys([r"\ge", r"\geq", r"\geqslant", r"\gt"], ">"),
    **dict.fromkeys([r"\le", r"\leq", r"\leqslant", r"\lt"], "<"),
    **dict.fromkeys([r"\dots", r"\ldots", r"\cdots"], "…"),
    r"\div": "/",
    r"\prime": "'",
    r"\\": ROW,
    r"\cr": ROW,
    r"\quad": ";",
    r"\qquad": ";",
}
_IGNORED = re.compile(
    r"[&~:]|\\(?:[,;:! \n]|left|right|middle|[bB]igg?[lrm]?"
    r"|(?:display|text)style|nonumber|notag|rm|it|(?:en|thin)space)"
)
_LETTERS = {**{f"\\{name}": name for name in GREEK}, r"\ell": "ell", r"\dd": "d", r"\omicron": "omicron"}
_VARIANTS = ("epsilon", "phi", "theta", "rho", "sigma", "kappa")
_UPRIGHT = [
    r"\mathrm",
    r"\text",
    r"\textrm",
    r"\mathit",
    r"\textit",
    r"\operatorname",
    r"\mbox",
    r"\mathsf",
    r"\textnormal",
]
_ACCENTS = {r"\bar": "bar", r"\overline": "bar", r"\hat": "hat", r"\widehat": "hat", r"\tilde": "tilde"}
_ACCENTS |= {r"\widetilde": "tilde", r"\mathcal": "cal"}
_MARKS = {"*": "star", "+": "plus", "-": "minus"}
_UNSUPPORTED = {
    **dict.fromkeys((r"\int", r"\iint"), "integrals are"),
    **dict.fromkeys((r"\sum", r"\prod"), "sums and products over an index are"),
    **dict.fromkeys((r"\partial", r"\nabla"), "partial derivatives are"),
    **dict.fromkeys((r"\vec", r"\mathbf", r"\boldsymbol", r"\bm"), "vectors are"),
    r"\ddot": "second derivatives are",
}
_NAME = re.compile(r"[^\W\d]\w*")


class Translator:
    """Reads tokens from left to right, as TeX does: each letter is a symbol, and braces only group arguments.

    ``step`` is a map's index. A run of letters stays whole only if it is in ``whole`` or is an applied function.
    """

    def __init__(self, text: str, line: int, step: str | None, whole: Collection[str]) -> None:
        self.line, self.step, self.depth = line, step, 0
        self._skipped = 0
        self.letters = _LETTERS | {
            f"\\var{name}": f"var{name}" if re.search(rf"\\{name}(?![A-Za-z])", text) else name for name in _VARIANTS
        }
        tokens = []
        for match in _TOKEN.finditer(text):
            applied = match[0] in FUNCTIONS and re.match(r"\s*(\(|\\left)", text[match.end() : match.end() + 20])
            if applied or not match[0].isalpha() or match[0] in whole:
                tokens.append(f"\\{match[0]}" if applied else match[0])
            else:
                tokens.extend(match[0])
        self._pending = tokens[::-1]

    def _peek(self) -> str:
        """The next token that means anything."""
        while self._pending and (_IGNORED.fullmatch(self._pending[-1]) or (self.depth and self._pending[-1] == BREAK)):
            if self._pending.pop().endswith(BREAK):
                self.line, self._skipped = self.line + 1, self._skipped + 1
        return self._pending[-1] if self._pending else ""

    def _take(self) -> str:
        return self._pending.pop() if self._peek() else ""

    def _enter(self) -> None:
        self.depth += 1
        limits.require(self.depth, limits.BRACKETS, "nested brackets")

    def all(self) -> str:
        return self._until("")

    def _until(self, closer: str) -> str:
        parts: list[str] = []
        while (token := self._peek()) != closer:
            if token in ("", "}"):
                raise InputError("a brace or bracket is never closed" if closer else "a brace } closes nothing")
            if token == r"\over":
                self._take()
                self._enter()
                below = self._until(closer)
                self.depth -= 1
                return self._fraction(" ".join(parts), below)
            parts.append(self._scripted())
        self._take()
        return " ".join(filter(None, parts))

    def _argument(self) -> str:
        self._enter()
        if self._peek() in ("", "}"):
            raise InputError("a command lacks its argument")
        text = self._atom(single=True)
        self.depth -= 1
        return text

    def _raw(self) -> str:
        """An argument's tokens, run together."""
        self._enter()
        tokens, level = [self._take()], 0
        level += tokens[0] == "{"
        while level and self._peek():
            tokens.append(self._take())
            level += (tokens[-1] == "{") - (tokens[-1] == "}")
        self.depth -= 1
        if level or tokens[0] in ("", "}"):
            raise InputError("a brace is never closed, or an argument is missing")
        kept = (t for t in tokens if t not in ("{", "}", *_UPRIGHT))
        return "".join(self.letters.get(t, GREEK_NAMES.get(t, t.removeprefix("\\"))) for t in kept)

    def _scripted(self) -> str:
        """An atom with its subscript, superscript and primes."""
        base, below, above = self._atom(), "", ""
        while self._peek() in ("_", "^"):
            if self._take() == "_":
                below = below + "," * bool(below) + self._raw()
            elif above:
                raise InputError("a double superscript is ambiguous; put braces around the exponent")
            else:
                above = self._argument()
        base, prime = (base[:-1], "'") if base.endswith("'") else (base, "")
        index = ""
        if self.step and (found := re.fullmatch(rf"(?:(.*),)?({self.step}(?:[-+]\w+)?)", below)):
            below, index = found[1] or "", f"[{found[2]}]"
        if below:
            label = below.replace(",", "").replace("-", "m").replace("+", "p").replace("*", "star")
            if not _NAME.fullmatch(base) or not re.fullmatch(r"\w+", label):
                raise InputError(f"the subscript `{below[:40]}` cannot be part of a name")
            base = f"{base}_{label}"
        if above in _MARKS and _NAME.fullmatch(base):
            base, above = f"{base}_{_MARKS[above]}", ""
        if above == "'":
            prime, above = f"{prime}'", ""
        if re.fullmatch(r"\( \w+ \)", above):
            raise InputError(f"the superscript {above.replace(' ', '')} could be a power or a label; rename the symbol")
        return base + prime + index + (f"^({above})" if above else "")

    def _atom(self, single: bool = False) -> str:
        token = self._take()
        if token == BREAK:
            self.line += 1
            breaks, self._skipped = BREAK * (1 + self._skipped), 0
            return breaks
        if token == "{":
            self._enter()
            text = self._until("}")
            self.depth -= 1
            return text
        if token in "0123456789.":
            while not single and re.match(r"[0-9.]|,[0-9]", "".join(self._pending[:-3:-1])):
                token += self._pending.pop()
            return token
        if token in _SPELLINGS or token in self.letters or token[0] != "\\":
            return _SPELLINGS.get(token) or self.letters.get(token, token)
        return self._command(token)

    def _command(self, command: str) -> str:
        name = command[1:]
        if name in ("frac", "dfrac", "tfrac", "cfrac"):
            return self._fraction(self._argument(), self._argument())
        if name == "sqrt":
            order = "2"
            if self._peek() == "[":
                self._take()
                self._enter()
                order = self._until("]")
                self.depth -= 1
            inner = self._bracketed() if self._peek() == "(" else self._argument()
            return {"2": f"sqrt({inner})", "3": f"cbrt({inner})"}.get(order, f"(({inner})^(1/({order})))")
        if name == "dot":
            inner = self._argument()
            return re.sub(r"^\w+", r"\g<0>'", inner, count=1) if _NAME.match(inner) else f"({inner})'"
        if command in _ACCENTS:
            if not _NAME.fullmatch(inner := self._argument()):
                raise InputError(f"`{command}` can be read only over one symbol")
            return re.sub(r"^[^_]+", rf"\g<0>{_ACCENTS[command]}", inner)
        if command in _UPRIGHT:
            name = self._raw()
            if name not in FUNCTIONS:
                return EULER if name == "e" and self._peek() == "^" else name
        if name in FUNCTIONS:
            return self._function(name)
        if command in _UNSUPPORTED:
            raise InputError(f"{_UNSUPPORTED[command]} not supported: `{command}`")
        raise InputError(f"the LaTeX command `{command}` is not supported; write out what it stands for")

    def _fraction(self, above: str, below: str) -> str:
        time = re.fullmatch(r"d ?(t|T|s|tau|theta|xi)", below)
        if time and (found := re.fullmatch(r"d(\^\(\d\))? ?(\w*(?: \( \w+ \))?)", above)):
            return f"{DERIVATIVE}d{found[1] or ''}{found[2]}/d{time[1]}"
        return f"(({above})/({below}))"

    def _bracketed(self) -> str:
        parts, level = [], 0
        self._enter()
        while self._peek():
            level += {"(": 1, ")": -1}.get(_SPELLINGS.get(self._peek(), ""), 0)
            parts.append(self._scripted() if level else self._atom())
            if not level:
                break
        self.depth -= 1
        return " ".join(parts)

    def _function(self, name: str) -> str:
        power = base = ""
        while self._peek() in ("^", "_"):
            power, base = (self._argument(), base) if self._take() == "^" else (power, self._argument())
        if (power and not power.isdigit()) or (base and name != "log"):
            raise InputError(f"this power or subscript on `\\{name}` is ambiguous; write the function that is meant")
        if _SPELLINGS.get(self._peek()) == "(":
            inner = self._bracketed()
        elif self._peek() in ("", "}"):
            raise InputError(f"`\\{name}` lacks its argument")
        else:
            self._enter()
            inner = self._scripted()
            self.depth -= 1
            following = self._peek()
            if following.isalnum() or following in (*self.letters, "(", "/", r"\frac"):
                raise InputError(f"it is ambiguous how far `\\{name}` reaches; put brackets around its argument")
        applied = f"(log({inner})/log({base}))" if base else f"{name}({inner})"
        return f"({applied}^{power})" if power else applied
