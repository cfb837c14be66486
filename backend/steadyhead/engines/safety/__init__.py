"""Safety checks of a plan, the order of visits, and the search for a plan that passes. See docs/safety.md."""
