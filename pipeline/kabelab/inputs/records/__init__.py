"""Turns a test's logs into one checked and repaired record.

In: the logs that a sheet names, and the roles that its kind needs, such as the load and the top's displacement. Out: a
`Record` in kN, mm, strain and rad, with a finding for each fault. `read_record` reads and joins the logs, `checks`
looks for faults with `methods.signals`, and `cleaning` makes the repairs and says what each changed. Next, the test's
kind evaluates the record.
"""
