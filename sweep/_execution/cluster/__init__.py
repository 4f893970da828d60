"""Tasks on a dask.distributed cluster: local workers, a job queue, or the user's own."""
