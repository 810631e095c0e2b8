"""What `open_lab` returns, and what the app asks of it. A lab's folder comes in, and results, tables and charts go out.

It runs the same steps as a run, up to linking, and writes nothing. Start at `lab`. To change a lab, go on to
`editing`, and to freeze a report, to `issuing`.
"""
