"""Claims and studies; each claim word as a rule that gives a formula; verdicts and repairs."""
