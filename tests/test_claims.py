"""A few cases of `benchmarks.claims`, and proof that its checker can fail."""

import inspect
import re
from dataclasses import replace

import pytest

from benchmarks.claims import cases, checker, epanet22
from benchmarks.claims.answers import CHECKS, CONTROL, given_of, with_settings
from benchmarks.claims.cases import Goal, make_case
from benchmarks.claims.checker import Claim, Export, why_false
from benchmarks.claims.trial import check_case


@pytest.mark.parametrize(
    ("seed", "kinds"),
    [
        (0, ["recommendation", "schedule", "district design"]),  # a tank that can overflow
        (1, ["coming hours"]),  # in US units, a tank that is filled to within 2 cm of its overflow
        (3, ["what-if", "order", "seasonal watch", "PRV site"]),  # three PRVs and a well
        (8, ["recommendation"]),  # a pump, and demand that yields to pressure
        (147, ["order"]),  # the plan fails, and so does the state on the way to it
    ],
)
def test_every_claim_is_true_in_epanet_2_2(seed, kinds):
    checked = list(check_case(seed, kinds))

    assert {each.kind for each in checked} == set(kinds)
    assert [each for each in checked if each.why_false] == []


def test_the_bare_searchs_plan_is_found_to_lose_fire_cover():
    assert [each.claim.subject for each in check_case(2, [CONTROL]) if each.why_false] == ["fire-flow"]


def test_each_other_kind_of_claim_can_be_found_false():
    case = replace(make_case(180), goals=[Goal("L00", at_least_m=20, at_most_m=60)])
    claims = [Claim("goal", "L00"), Claim("tank-goal", "T"), Claim("refills", "T")]
    claims += [Claim(check, against_today=True) for check in CHECKS if check != "fire-flow"]

    def found_false(setting_m):
        answer = with_settings(given_of(case), dict.fromkeys(case.settings_m, setting_m), claims)
        plan = Export(case, answer.file, Export(case, answer.today_file))
        return {claim.subject for claim in claims if why_false(claim, plan)}

    assert found_false(5.0) == {claim.subject for claim in claims} - {"tank-spill"}
    assert "tank-spill" in found_false(70.0)


@pytest.mark.parametrize("module", [cases, checker, epanet22])
def test_the_checker_shares_no_code_with_the_product(module):
    imported = set(re.findall(r"^\s*(?:from|import) ((?:steadyhead|benchmarks)\S*)", inspect.getsource(module), re.M))

    assert imported <= {"benchmarks.claims", cases.__name__, epanet22.__name__}
