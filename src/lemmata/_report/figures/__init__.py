"""Figures, drawn with matplotlib and none of pyplot's global state."""
