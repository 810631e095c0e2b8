"""Evaluates soil tests: unconfined compression, direct shear and grading.

In: a specimen's load and displacement with its sizes, or the percentages that pass each sieve. Out: σu, E50, c, φ and
the grain-size fractions, with their means and scatter. Next, `kinds` puts them into a test's result, and `estimates`
predicts walls from them.
"""
