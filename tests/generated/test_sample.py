"""A quick sample of the generated models. docs/analysis.md has the count of a long survey."""

import pytest

from tests.generated.survey import judge

RARE = (200776, 300203)  # one fades beside a continuum, and one kills all its hosts


@pytest.mark.parametrize("seed", [*range(90), *RARE])
def test_a_generated_model_gets_the_right_answers(client, seed):
    verdict = judge(client, seed)
    assert verdict.kind == "right", f"{verdict.why}\n{verdict.text}"
