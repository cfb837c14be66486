"""Builds the simulated example district. Run it with `uv run python -m data.generator`.

Everything here is in US units, as in the files that it writes. A place is a complex number, in feet: the real part
runs down the valley and the imaginary part across it.
"""
