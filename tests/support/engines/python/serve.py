"""Serves N-Quads as `rdflib-endpoint serve` does: serve.py FILE PORT SECONDS [writable]"""

import gc
import signal
import sys

import rdflib.plugins.sparql
import uvicorn
from rdflib import Dataset
from rdflib_endpoint import SparqlEndpoint

path, port, seconds, *flags = sys.argv[1:]

# By default, FROM downloads a graph that the dataset lacks. No test may call another host.
rdflib.plugins.sparql.SPARQL_LOAD_GRAPHS = False

dataset = Dataset(default_union=True)
dataset.parse(path, format="nquads")
# Otherwise a collection of all the data falls into some query's time.
gc.freeze()
endpoint = SparqlEndpoint(graph=dataset, enable_update="writable" in flags)


def give_up(*_):
    raise TimeoutError("The query timed out.")


async def with_time_limit(scope, receive, send):
    """rdflib has no limit of its own. It also swallows some exceptions, so the alarm repeats."""

    async def stop_and_send(message):
        signal.setitimer(signal.ITIMER_REAL, 0)
        await send(message)

    async def receive_and_start():
        message = await receive()
        signal.setitimer(signal.ITIMER_REAL, float(seconds), 0.1)
        return message

    signal.setitimer(signal.ITIMER_REAL, float(seconds), 0.1)
    try:
        await endpoint(scope, receive_and_start, stop_and_send)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


signal.signal(signal.SIGALRM, give_up)
uvicorn.run(with_time_limit, host="127.0.0.1", port=int(port), log_level="critical", lifespan="off", timeout_keep_alive=600)
