"""Benchmarks of monitoring, on simulated readings. docs/benchmarks-readings.md has the figures."""
