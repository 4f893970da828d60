"""Where tasks run: local threads, or a dask.distributed cluster."""
