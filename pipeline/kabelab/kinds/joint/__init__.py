"""The test of a joint, such as a hold-down, a tenon or a fastener.

A log or a typed envelope comes in, in kN and mm. `reduce` gives out the joint's values and allowable load. `sets` then
rates like joints together, and `page` and `workbook` show the results.
"""
