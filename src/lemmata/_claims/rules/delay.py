"""Words about delay equations."""
