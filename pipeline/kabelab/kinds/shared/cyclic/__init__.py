"""What walls and joints share, as tests with a load-deformation record.

A cleaned record or its envelopes come in. Evaluated sides, findings, charts and tables go out, to wall/, joint/ and the
app.
"""
