"""What a run needs around it: Prefect's server, the workers, the folder watcher and the terminal.

In: jobs, and a folder to watch. Out: the jobs' results, and the files that are still arriving.
Nothing here knows a kind of test. `kabelab_flows.flow` puts these parts together.
"""
