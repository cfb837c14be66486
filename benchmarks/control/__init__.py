"""The controllers on the paper's two networks: their errors beside a reference's, and the time for a day."""
