"""Runs units on Dask's workers, which need epirun but none of the run's files."""

import io
import logging
import pickle
import time
import uuid
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import cache, partial
from typing import Any

import epirun
from epirun.errors import EpirunError, InputError
from epirun.graphs.graph import Graph
from epirun.kernels.control import SAMPLING_VERSION, Cancel
from epirun.laws import Law
from epirun.measures.unit import Result, Unit
from epirun.runner.executor import Executor
from epirun.runner.machine import limit_libraries
from epirun.spec.epidemic import Initial, Rates

log = logging.getLogger("epirun")

_VERSION = f"{epirun.__version__} (sampling version {SAMPLING_VERSION})"
_CONNECT_SECONDS = 10
_LOOK_SECONDS = 2
_cancels: dict[str, Cancel] = {}
"""On a worker: the flag of each run that has sent it units."""


class Cluster(Executor):
    """What units share is a task of its own: a worker fetches it once, and the scheduler can
    make it again if every worker that had it is lost."""

    def __init__(self, address: str) -> None:
        super().__init__()
        self._address, self._token = address, uuid.uuid4().hex
        self._exits = ExitStack()
        self._client = self._connect()
        self._shared: dict[int, tuple[object, Any]] = {}
        self._futures: set[Any] = set()
        self._look_after = 0.0
        self.look()
        if not self._threads:
            log.info(f"Waiting for workers to join {address}.")

    def look(self) -> None:
        """Workers come and go, so the backlog follows their number."""
        if time.monotonic() < self._look_after:
            return
        self._look_after = time.monotonic() + _LOOK_SECONDS
        if self._client.status != "running":
            raise self._lost()
        try:
            workers = self._client.scheduler_info(-1)["workers"].values()
        except OSError as error:
            raise self._lost() from error
        self._threads = sum(worker["nthreads"] for worker in workers)
        # With a floor, so that an adaptive cluster sees a reason to grow.
        self.workers = max(self._threads, 4)
        limits = [worker["memory_limit"] or float("inf") for worker in workers]
        self.largest = max(limits, default=float("inf"))
        self.memory = sum(limits) or float("inf")

    def submit(self, unit: Unit) -> None:
        shared: list[object] = []
        parcel = io.BytesIO()
        _Packer(parcel, shared, unit.epidemic.active).dump(unit)
        future = self._client.submit(
            _run,
            _VERSION,
            self._token,
            parcel.getvalue(),
            *map(self._share, shared),
            key=f"epirun-{unit.id}-{uuid.uuid4().hex[:8]}",
        )
        self._futures.add(future)
        future.add_done_callback(partial(self._collect, unit))

    def close(self) -> None:
        if self._futures and self._client.status == "running":
            with suppress(Exception):
                self._client.cancel(list(self._futures))
                self._client.run(_cancel, self._token, on_error="ignore")
        self._exits.close()

    def _connect(self) -> Any:
        try:
            import dask
            from distributed import Client, comm
        except ImportError as error:
            raise InputError("--scheduler needs Dask: pip install 'epirun[dask]'") from error
        settings = {"distributed.admin.large-graph-warning-threshold": "1 PB"}
        self._exits.enter_context(dask.config.set(settings))
        try:
            # A client that is given a malformed address hangs as it is discarded.
            comm.get_address_host_port(self._address)
            client = Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            self._exits.close()
            kind = InputError if isinstance(error, ValueError) else EpirunError
            raise kind(
                f"cannot reach a Dask scheduler at {self._address}: {error}. "
                "Give the address that `dask scheduler` prints, such as tcp://HOST:8786."
            ) from error
        self._exits.callback(client.close)
        return client

    def _share(self, value: object) -> Any:
        if id(value) not in self._shared:
            key = f"epirun-shared-{uuid.uuid4().hex}"
            future = self._client.submit(pickle.loads, pickle.dumps(value), key=key)
            self._shared[id(value)] = value, future
        return self._shared[id(value)][1]

    def _collect(self, unit: Unit, future: Any) -> None:
        from distributed import KilledWorker

        result: Result | BaseException
        try:
            result = future.result()
        except KilledWorker:
            result = EpirunError(
                f"a {unit.job.name} unit was on several Dask workers when they died. Look in "
                "their logs: they may lack memory, or epirun itself."
            )
        except ModuleNotFoundError as error:
            result = EpirunError(f"a Dask worker lacks {error.name}; install epirun there")
        except BaseException as failure:
            result = self._lost() if future.cancelled() else failure
        self._futures.discard(future)
        future.release()
        self._deliver(unit, result)

    def _lost(self) -> EpirunError:
        return EpirunError(
            f"lost the Dask scheduler at {self._address}. Finished units are kept: "
            "run the command again to resume."
        )


class _Packer(pickle.Pickler):
    """Leaves out what many units share, and lists it in `shared`."""

    def __init__(self, file: io.BytesIO, shared: list[object], active: object) -> None:
        super().__init__(file)
        self._shared, self._active = shared, active

    def persistent_id(self, obj: object) -> int | None:
        large = isinstance(obj, Graph | Rates) or (obj is self._active and obj is not None)
        large |= isinstance(obj, Law) and obj.times is not None
        large |= isinstance(obj, Initial) and obj.pool is not None and obj.pool is not self._active
        if not large:
            return None
        self._shared.append(obj)
        return len(self._shared) - 1


class _Unpacker(pickle.Unpickler):
    def __init__(self, parcel: bytes, shared: Sequence[object]) -> None:
        super().__init__(io.BytesIO(parcel))
        self._shared = shared

    def persistent_load(self, pid: int) -> object:
        return self._shared[pid]


def _run(version: str, token: str, parcel: bytes, *shared: object) -> Result:
    if version != _VERSION:
        raise EpirunError(
            f"a Dask worker has epirun {_VERSION}, and this is {version}. Install the same on both."
        )
    _use_one_thread()
    unit: Unit = _Unpacker(parcel, shared).load()
    return unit.run(_cancels.setdefault(token, Cancel()))


@cache
def _use_one_thread() -> None:
    """As Dask's nanny does, but also on the workers that have none."""
    limit_libraries()


def _cancel(token: str) -> None:
    _cancels.setdefault(token, Cancel()).set()
