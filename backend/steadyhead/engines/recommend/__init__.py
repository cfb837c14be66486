"""The recommender: valve settings for a study. docs/method.md explains the method."""

from steadyhead.engines.recommend.effort import Progress
from steadyhead.engines.recommend.search import Recommendation, recommend

__all__ = ["Progress", "Recommendation", "recommend"]
