import numpy as np

from data.generator.history import history
from tests.data.simulation import EXAMPLE, INP, REGISTER


def test_generator_reproduces_the_start_of_the_committed_year():
    made = history(INP.read_text(), REGISTER, days=3)

    with np.load(EXAMPLE / "history.npz") as committed:
        assert made["elements"].tolist() == committed["elements"].tolist()
        assert made["steps"].tolist() == committed["steps"].tolist()
        assert np.abs(made["usual"] - committed["usual"][:, :72]).max() <= 5  # 5 cm, 1 cm of level, or 0.1 L/s
        assert np.abs(made["midnights"] - committed["midnights"][:3]).max() <= 0.01
