"""What it costs to refuse input that is past a limit. docs/limits.md has the figures."""
