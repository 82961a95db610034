"""The rules that change a basket between one close and the next open.

Each is called after a close with the run, acts or puts changes on the run's agenda, and returns
the next day after whose close it must be called. It may be called sooner.
"""
