"""`Aim.merit`, in the model's variables."""

from steadyhead.engines.recommend.aim import Aim
from steadyhead.engines.recommend.model.algebra import Linear
from steadyhead.engines.recommend.model.variables import Misses


def merit(aim: Aim, misses: Misses, mean_change_m: Linear, movement_m: Linear | float) -> Linear:
    return (
        mean_change_m
        + aim.worst * misses.worst_m
        + aim.total * misses.each_m.sum()
        + aim.movement * movement_m
        + aim.breach * misses.breach_m
    )
