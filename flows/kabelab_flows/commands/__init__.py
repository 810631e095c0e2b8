"""The command line. `cli.py` declares each command's options, and the file named for a command does its work.

In: what a person typed. Out: lines on the terminal, and an exit code. A run goes on to `kabelab_flows.flow`.
"""
