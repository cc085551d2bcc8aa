"""Tasks on a Dask cluster that already runs. Nothing here listens on a port."""

import asyncio
import logging
import math
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from polydet.base import _costs as costs
from polydet.base import _tuning as tuning
from polydet.base._display import optional
from polydet.base._errors import ExecutorError, InputError
from polydet.base._notices import inform
from polydet.base._version import __version__
from polydet.rings._numbers import quoted
from polydet.runtime._cluster import IN_FLIGHT, Cluster
from polydet.runtime._shipping import PickledFunction, call

# After Ctrl-C, a scheduler that has gone must not hold up the exit.
_CLOSE_SECONDS = 0.3

# Workers come and go, so they are counted this often.
_RECOUNT_SECONDS = 1

_VERSION_QUERY = "__import__('polydet').__version__"


class DaskCluster(Cluster):
    """The scheduler repeats the tasks of a worker that dies."""

    @property
    def overhead(self) -> float:
        return costs.DASK_TASK

    def __init__(self, client: Any) -> None:
        if client.asynchronous:
            raise InputError("an asynchronous Dask client cannot serve a blocking call")
        if client.status != "running":
            raise ExecutorError("the Dask client is not connected to a scheduler")
        super().__init__(client, -1)
        self._due = -math.inf
        self._threads: dict[str, int] = {}  # By the worker's address.
        self._free_slots: list[str] = []
        self._checked: set[str] = set()
        self.cores()

    def cores(self) -> int:
        if time.monotonic() >= self._due and self._executor.status == "running":
            with suppress(OSError):  # A lost scheduler fails the tasks instead.
                self._threads = self._executor.nthreads()
                self._check_new_workers()
                before = self._cores
                self._cores = sum(self._threads.values())
                if before and not self._cores:
                    inform("the cluster has no workers; waiting for one")
            self._due = time.monotonic() + _RECOUNT_SECONDS
        return max(self._cores, 1)

    def _check_new_workers(self) -> None:
        """A worker without polydet would shut down at its first task, and the run would wait."""
        if not (new := list(self._threads.keys() - self._checked)):
            return
        # A builtin, since the worker may not be able to unpickle anything of polydet.
        answers = self._executor.run(eval, _VERSION_QUERY, {}, workers=new, on_error="return")
        for address, answer in answers.items():
            if isinstance(answer, ImportError):
                raise ExecutorError(
                    f"the Dask worker at {address} cannot import polydet ({answer}); "
                    f"install polydet {__version__} on every worker"
                )
            if isinstance(answer, str) and answer != __version__:
                raise ExecutorError(
                    f"the Dask worker at {address} has polydet {answer}, and not {__version__}"
                )
        self._checked.update(new)

    def _share(self, pickled: PickledFunction) -> Any:
        """A future that holds the function. Scattered data would be lost if its worker died."""
        self.cores()
        self._free_slots = [
            w for w, count in self._threads.items() for _ in range(count)
        ] * IN_FLIGHT
        return self._executor.submit(PickledFunction, *pickled, key=_name("problem"))

    def _copies(self) -> float:
        return math.inf  # A task carries only the future's key.

    def _submit(self, key: str, pickled: Any, argument: Any) -> Any:
        """The first tasks go round the workers. Dask would put all on the one with the function."""
        place = {}
        if self._free_slots:
            place = {"workers": [self._free_slots.pop()], "allow_other_workers": True}
        return self._executor.submit(call, key, pickled, argument, key=_name("task"), **place)

    def _results(self, futures: list[Any]) -> list[Any]:
        return self._executor.gather(futures) if futures else []

    def _cancel(self, futures: list[Any]) -> None:
        for future in futures:
            future.release()


def _name(kind: str) -> str:
    return f"polydet_{kind}-{secrets.token_hex(16)}"


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A client of the scheduler at this address, for the command line."""
    distributed = optional("distributed", "dask")
    # A client that fails to start is slow and noisy to end, and one with no address would start a
    # cluster of its own. So the address is tried first.
    try:
        kind = asyncio.run(asyncio.wait_for(_kind_at(distributed, address), tuning.CONNECT_SECONDS))
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"cannot use the scheduler's address {quoted(address)}: {error}") from None
    except Exception as error:
        raise ExecutorError(
            f"no Dask scheduler answered at {quoted(address)} within {tuning.CONNECT_SECONDS:g} s"
        ) from error
    if kind != "Scheduler":
        raise ExecutorError(f"{quoted(address)} is a Dask {kind}, and not a scheduler")
    logging.getLogger("distributed.client").disabled = True  # It logs failures as tracebacks.
    client = distributed.Client(address, set_as_default=False)
    try:
        yield client
    finally:
        with suppress(OSError):
            client.close(timeout=_CLOSE_SECONDS)


async def _kind_at(distributed: Any, address: str) -> str:
    security = distributed.Security().get_connection_args("client")
    async with distributed.rpc(address, connection_args=security) as server:
        return (await server.identity())["type"]
