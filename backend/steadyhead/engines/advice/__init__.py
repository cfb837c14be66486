"""The whole answer for an operator: plans for few and for many valves, each checked, ordered and explained."""

from steadyhead.engines.advice.adviser import Advice, WaiverOffer, advise
from steadyhead.engines.advice.plan import Concession, Plan, describe_plan

__all__ = ["Advice", "Concession", "Plan", "WaiverOffer", "advise", "describe_plan"]
