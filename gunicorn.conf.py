"""Read by `gunicorn app:server` when it is started in this folder."""

# A request for a run waits for its answer, so a worker needs many threads.
worker_class = "gthread"
threads = 64
timeout = 120  # the first start compiles the solver
graceful_timeout = 10
