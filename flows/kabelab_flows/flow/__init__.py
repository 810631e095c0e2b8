"""The Prefect flow, its tasks, and the one way to launch a run. Start reading at `launch.py`.

In: a lab, from a command, from `serve`'s deployment or from the app. Out: the run's report, and its history in Prefect.
The work itself is in `kabelab.steps`, and the processes that it needs are in `kabelab_flows.runtime`.
"""
