"""Jobs in forked processes, so that each starts with everything imported and leaves no trace."""

import contextlib
import multiprocessing
import os
import shutil
import signal
import tempfile
import traceback
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from typing import Generic, TypeVar

import psutil

Job = TypeVar("Job")
Answer = TypeVar("Answer")

_SECONDS_BETWEEN_MEMORY_CHECKS = 0.1


@dataclass(frozen=True)
class Stopped:
    """Why a job gave no answer."""

    reason: str  # "timeout", "memory", "crash", or "error" for an exception in the job itself
    detail: str = ""


def limit_time(seconds: float) -> None:
    """End this process after `seconds` more of processor time, even inside compiled code.

    Processor time keeps a busy machine from passing for an endless loop. A far later limit by the
    clock ends a process that is only waiting.
    """
    signal.setitimer(signal.ITIMER_PROF, seconds)
    signal.setitimer(signal.ITIMER_REAL, 60 + 5 * seconds)


@dataclass(frozen=True)
class Children:
    """Runs up to `count` jobs at once, each in its own process with at most `gigabytes`."""

    count: int
    gigabytes: float

    def run(
        self, work: Callable[[Job], Answer], jobs: Iterable[Job]
    ) -> Iterator[tuple[Job, Answer | Stopped]]:
        """Yield each job with its answer, as it ends.

        A job is forked only when its turn comes, so it sees what the caller has learnt by then.
        """
        waiting = list(jobs)[::-1]
        running: list[_Child[Job, Answer]] = []
        try:
            while waiting or running:
                while waiting and len(running) < self.count:
                    running.append(_Child(work, waiting.pop()))

                ready = wait([child.pipe for child in running], _SECONDS_BETWEEN_MEMORY_CHECKS)
                for child in list(running):
                    if child.pipe in ready or not child.process.is_alive():
                        answer = child.answer()
                    elif child.gigabytes() > self.gigabytes:
                        answer = Stopped("memory")
                    else:
                        continue
                    running.remove(child)
                    child.close()
                    yield child.job, answer
        finally:
            for child in running:
                child.close()


class _Child(Generic[Job, Answer]):
    """One running job, with a temporary folder and a process group of its own."""

    def __init__(self, work: Callable[[Job], Answer], job: Job) -> None:
        self.job = job
        self.folder = tempfile.mkdtemp(prefix="job-")
        context = multiprocessing.get_context("fork")
        self.pipe, child_end = context.Pipe(duplex=False)
        self.process = context.Process(target=self._work, args=(work, child_end))
        self.process.start()
        child_end.close()

    def _work(self, work: Callable[[Job], Answer], pipe: Connection) -> None:
        os.setpgid(0, 0)
        tempfile.tempdir = os.environ["TMPDIR"] = self.folder
        nowhere = os.open(os.devnull, os.O_RDWR)
        for standard_stream in (0, 1, 2):
            os.dup2(nowhere, standard_stream)
        try:
            pipe.send(work(self.job))
        except Exception:
            pipe.send(Stopped("error", traceback.format_exc()))

    def answer(self) -> Answer | Stopped:
        with contextlib.suppress(EOFError):
            if self.pipe.poll():
                return self.pipe.recv()
        self.process.join()
        if self.process.exitcode in (-signal.SIGPROF, -signal.SIGALRM):
            return Stopped("timeout")
        return Stopped("crash", f"exit status {self.process.exitcode}")

    def gigabytes(self) -> float:
        return psutil.Process(self.process.pid).memory_info().rss / 1e9

    def close(self) -> None:
        """End the process and any that its tests started, and remove its files."""
        assert self.process.pid is not None
        with contextlib.suppress(ProcessLookupError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.join()
        self.pipe.close()
        shutil.rmtree(self.folder, ignore_errors=True)
