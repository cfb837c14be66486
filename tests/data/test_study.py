import steadyhead
from tests.data.simulation import INP


def test_the_readmes_study_misses_its_goals_today_and_a_plan_meets_them():
    plan = steadyhead.recommend(INP.with_name("study.toml"), checks=False)

    assert plan.today.objective > 1
    assert plan.objective < 0.05
