"""What a change of pressure is estimated to save, and whether a change in the count of leaks is more than chance."""

from steadyhead.engines.savings.estimate import Assumptions, Pressures, Range, Savings, estimate

__all__ = ["Assumptions", "Pressures", "Range", "Savings", "estimate"]
