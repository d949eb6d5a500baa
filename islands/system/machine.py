"""What this process may use of the machine."""

from __future__ import annotations

import math
import platform
from collections.abc import Iterator
from pathlib import Path

import psutil

CGROUP_ROOT = Path("/sys/fs/cgroup")
OWN_CGROUPS = Path("/proc/self/cgroup")


def processor() -> str:
    names = (line.partition(":")[2].strip() for line in _lines(Path("/proc/cpuinfo")) if line.startswith("model name"))
    return next(names, None) or platform.processor() or platform.machine()


def allowed_cores() -> list[int]:
    process = psutil.Process()
    return process.cpu_affinity() if hasattr(process, "cpu_affinity") else list(range(psutil.cpu_count() or 1))


def usable_cores(root: Path = CGROUP_ROOT, membership: Path = OWN_CGROUPS) -> int:
    """Return how many cores the affinity mask allows, or fewer under a container's quota."""
    cores = len(allowed_cores())
    for group in _groups("cpu", root, membership):
        quota = _numbers(group / "cpu.max") or _numbers(group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        if len(quota) == 2 and min(quota) > 0:
            cores = min(cores, math.ceil(quota[0] / quota[1]))
    return cores


def free_memory(root: Path = CGROUP_ROOT, membership: Path = OWN_CGROUPS) -> int:
    """Return how many bytes are still available, within any container's limit."""
    free = psutil.virtual_memory().available
    for group in _groups("memory", root, membership):
        for limit in _numbers(group / "memory.max") or _numbers(group / "memory.limit_in_bytes"):
            # The usage files count the page cache too, which gives way when memory is needed.
            stats = dict(line.split()[:2] for line in _lines(group / "memory.stat"))
            held = sum(int(stats.get(name, 0)) for name in ("anon", "shmem", "total_rss"))
            free = min(free, max(limit - held, 0))
    return free


def _groups(controller: str, root: Path, membership: Path) -> Iterator[Path]:
    """Yield the folders of this process's control group and of all groups above it, in version 1 or 2."""
    for line in _lines(membership):
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            relative = Path(path.lstrip("/"))
            yield from (root / controllers / folder for folder in (relative, *relative.parents))


def _lines(path: Path) -> list[str]:
    try:
        return path.read_text().splitlines()
    except OSError:
        return []


def _numbers(*paths: Path) -> list[int]:
    words = [word for path in paths for line in _lines(path) for word in line.split()]
    return [int(word) for word in words] if all(word.isdigit() for word in words) else []
