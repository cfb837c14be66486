"""A tank's levels, from the lowest to the highest, and its volume at each."""

import numpy as np

from steadyhead.engines.hydraulics.toolkit import EN, Floats, Project


def tank_shape(project: Project, tank: int) -> tuple[Floats, Floats]:
    ends_m = np.array([project.getnodevalue(tank, code) for code in (EN.EN_MINLEVEL, EN.EN_MAXLEVEL)])
    if not (curve := int(project.getnodevalue(tank, EN.EN_VOLCURVE))):
        return ends_m, np.array([project.getnodevalue(tank, code) for code in (EN.EN_MINVOLUME, EN.EN_MAXVOLUME)])
    points = np.array([project.getcurvevalue(curve, point + 1) for point in range(project.getcurvelen(curve))])
    levels_m = np.unique(np.clip([*ends_m, *points[:, 0]], *ends_m))
    return levels_m, np.interp(levels_m, points[:, 0], points[:, 1])
