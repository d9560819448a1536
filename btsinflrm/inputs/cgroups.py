"""The limits on memory and cores that Linux's control groups (cgroups) put on this process.

A container sets them on the root group, which is all that joblib reads. Slurm and systemd set
them on a group of the job, further down. Every limit on the way applies, so callers take the
least. On other systems none of the files exist, and there are no limits.
"""

from collections.abc import Iterator
from math import ceil
from pathlib import Path

# The first entry of each is for version 2 of the interface, and the second for version 1.
_MEMORY_FILES = ("memory.max", "memory.limit_in_bytes")
_QUOTA_AND_PERIOD_FILES = (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"])


def memory_limits(root: Path = Path("/")) -> Iterator[int]:
    """Yield each limit on memory, in bytes. `root` is the top of the file system."""
    for folder in _group_folders(root, "memory"):
        for file_name in _MEMORY_FILES:
            try:
                limit = int((folder / file_name).read_text())
            except (OSError, ValueError):  # the file is absent, or says "max"
                continue
            yield limit


def core_limits(root: Path = Path("/")) -> Iterator[int]:
    """Yield each limit on processor time, as a number of cores, rounded up."""
    for folder in _group_folders(root, "cpu"):
        for file_names in _QUOTA_AND_PERIOD_FILES:
            try:
                text = " ".join((folder / name).read_text() for name in file_names)
                quota, period = map(int, text.split())
            except (OSError, ValueError):  # a file is absent, or the quota is "max"
                continue
            # The group may run for `quota` microseconds in each `period`; -1 means no limit.
            if quota > 0:
                yield ceil(quota / period)


def _group_folders(root: Path, controller: str) -> Iterator[Path]:
    """Yield the folders of this process's groups for `controller`, and of all groups above them."""
    for controllers, group in _memberships(root, controller):
        # Version 2 has one hierarchy for all controllers, and names none.
        if controllers and controller not in controllers.split(","):
            continue
        hierarchy = root / "sys/fs/cgroup" / controllers
        innermost = Path(group.lstrip("/"))
        for folder in (innermost, *innermost.parents):
            yield hierarchy / folder


def _memberships(root: Path, controller: str) -> Iterator[tuple[str, str]]:
    """Yield the controllers and the path of each group that this process belongs to."""
    # The root groups of both versions count even where the list cannot be read.
    yield "", "/"
    yield controller, "/"

    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _hierarchy_number, controllers, group = line.split(":", 2)  # as "4:cpu,cpuacct:/job"
        yield controllers, group
