"""What follows from the equations alone: equilibria, linearisations, conditions and thresholds."""
