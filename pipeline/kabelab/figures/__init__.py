"""Figures as data, and the one place that draws them."""
