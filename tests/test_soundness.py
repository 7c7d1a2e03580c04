import pytest
import soundness

import lemmata as lm
from lemmata import words


@pytest.mark.parametrize("seed", [*range(1, 7), 152])
def test_random_claims_agree_with_numerics(seed):
    tally = soundness.examine(seed, jobs=1, timeout=3)
    assert tally.total() - tally["undecided"] >= soundness.CLAIMS_PER_MODEL // 2


def test_the_numerics_catch_a_false_proof():
    x, a = soundness.STATES[0], soundness.PARAMETERS[0]
    model = lm.Model({x: x * (a - x)})
    numerics = soundness.Numerics(model, soundness.random.Random(0))
    claim = lm.Claim("false", words.stable, at="any", model=model)
    with pytest.raises(AssertionError, match="it fails at"):
        soundness.check_verdict(numerics, lm.Verdict(claim, "proved"))
    with pytest.raises(AssertionError, match="hypotheses hold"):
        soundness.check_verdict(numerics, lm.Verdict(claim, "vacuous"))
