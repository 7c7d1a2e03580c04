"""The stored form of a proof: the claim in words that a person can compare, and the refutation for the kernel."""

from typing import Any

from lemmata._claims.encode import Encoding
from lemmata._claims.study import Point
from lemmata._claims.verdict import Status
from lemmata._decide import kernel
from lemmata._decide.decide import Impossible
from lemmata._model.printing import to_text


def certificate(encoding: Encoding, status: Status, proof: Impossible) -> dict[str, Any]:
    claim, model = encoding.claim, encoding.claim.model

    def table(values: Any) -> dict[str, str]:
        return {str(name): to_text(value) for name, value in values.items()}

    statement = {
        "equations": table(model.equations) if model else {},
        "kind": model.kind if model else None,
        "domains": {name: claim.domain(symbol) for name, symbol in claim.symbols.items()},
        "let": table(claim.let),
        "values": table({**(model.values if model else {}), **claim.values}),
        "at": table(claim.at.coordinates) if isinstance(claim.at, Point) else claim.at,
        "given": [to_text(hypothesis) for hypothesis, _ in encoding.stated],
        "show": to_text(claim.show),
        "exists": claim.exists,
    }
    document = {"kind": "lemmata certificate", "format": kernel.FORMAT, "id": claim.id, "verdict": status}
    document |= {"claim": statement, "refutations": [proof.refutation]}
    return document | {"sha256": kernel.digest(document)}
