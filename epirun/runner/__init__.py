"""From a spec to units of work, and from their results to tables."""
