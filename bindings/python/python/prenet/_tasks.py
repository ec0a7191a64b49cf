"""Calling the user's function on batches of points, here or on an executor."""

from __future__ import annotations

import copy
import queue
import uuid
from collections.abc import Callable, Generator
from concurrent.futures import Executor, Future
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ._common import Array

Function = Callable[[Array], ArrayLike]

# So many tasks are sent at first to an executor that does not say how many workers it has.
_USUAL_WORKERS = 64
# A model with a mistake fails at once, and should not do so on every worker. So a job starts with so many tasks, until
# one succeeds or so many seconds pass.
_TRIAL_TASKS = 2
_TRIAL_SECONDS = 0.2
# The function gets a copy, which it may change. Its result is copied on the worker, before it can reuse it. The task
# holds no state and names nothing of prenet, so a scheduler may run it again, and a worker need not have prenet.
_TASK = "copy(f(copy(batch)))"


@dataclass(frozen=True)
class Done:
    """How one batch ended."""

    index: int
    returned: ArrayLike = ()
    error: BaseException | None = None


def run_here(f: Function, batches: list[Array]) -> Generator[Done]:
    """It ends at the first failure."""
    for index, batch in enumerate(batches):
        try:
            returned = f(batch.copy())
        except Exception as error:  # noqa: BLE001
            yield Done(index, error=error)
            return
        yield Done(index, returned)


class Workers:
    """Keeps an executor's workers busy. A task that fails is sent once more."""

    def __init__(self, executor: Executor, f: Function) -> None:
        self._executor, self._f = executor, f
        workers = getattr(executor, "_max_workers", None)
        # Python's own pools cancel only what has not started. Dask also cancels what is running.
        self._cancels_safely = workers is not None
        # The tasks that may be under way after the trial. Each success allows one more.
        self._window: int = workers or _USUAL_WORKERS
        self._is_on_trial = True

    def run(self, batches: list[Array]) -> Generator[Done]:
        """The batches as they end. After a failure no more are sent, and those under way still come."""
        ended: queue.SimpleQueue[Future[ArrayLike]] = queue.SimpleQueue()
        under_way: dict[Future[ArrayLike], int] = {}
        unsent, retried, has_failed = list(range(len(batches)))[::-1], set(), False
        try:
            while under_way or (unsent and not has_failed):
                window = _TRIAL_TASKS if self._is_on_trial else self._window
                while unsent and not has_failed and len(under_way) < window:
                    future = self._submit(batches[unsent[-1]])
                    under_way[future] = unsent.pop()
                    future.add_done_callback(ended.put)
                try:
                    future = ended.get(timeout=_TRIAL_SECONDS if self._is_on_trial else None)
                except queue.Empty:
                    self._is_on_trial = False
                    continue
                index = under_way.pop(future)
                if has_failed and future.cancelled():
                    continue
                if (error := future.exception()) is None:
                    self._window += 1
                    self._is_on_trial = False
                    yield Done(index, future.result())
                # Dask fails a task that did succeed if its worker dies just then, with an error like a model's own.
                elif index not in retried and not has_failed and isinstance(error, Exception):
                    retried.add(index)
                    unsent.append(index)
                else:
                    has_failed = True
                    for other in list(under_way) if self._cancels_safely else []:
                        other.cancel()
                    yield Done(index, error=error)
        finally:
            for future in under_way:
                future.cancel()

    def _submit(self, batch: Array) -> Future[ArrayLike]:
        # Dask takes tasks with equal arguments for one, and would hand a second attempt the first one's error.
        names = {"copy": copy.copy, "f": self._f, "batch": batch, "attempt": uuid.uuid4().hex}
        return self._executor.submit(eval, _TASK, names)
