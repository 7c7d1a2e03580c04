"""Words about whole solutions, and the reproduction number."""
