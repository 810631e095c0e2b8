"""Sheets as people fill them in: typed text, and the Excel form."""
