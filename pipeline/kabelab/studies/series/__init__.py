"""Tests side by side. One set of sections serves a series' page, the app and Python."""
