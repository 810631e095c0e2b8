"""What the soil tests share.

Specimens, their records and typed constants come in. Cleaned records, findings and chart lines go out, to compression/,
direct_shear/ and grading/.
"""
