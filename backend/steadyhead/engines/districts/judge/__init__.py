"""A design's measures before and after, from solving its own file afresh. docs/district-measures.md defines them."""

from steadyhead.engines.districts.judge.judging import judge
from steadyhead.engines.districts.judge.results import Judgement

__all__ = ["Judgement", "judge"]
