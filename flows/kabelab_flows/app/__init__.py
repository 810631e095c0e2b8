"""The lab in a browser: a thin client of the opened lab."""
