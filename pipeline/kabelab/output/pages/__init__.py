"""The content of the pages: the summary, a test day, a test and a set.

The `views` of a linked lab come in, with the parts that each kind of test adds. They are arranged as sections of
blocks, which html/, pdf/ and the app then render.
"""
