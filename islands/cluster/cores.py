"""Shares a machine's cores among the ranks that run on it."""

from __future__ import annotations


def share_out(allowed: list[list[int]]) -> list[list[int]]:
    """Return each rank's own cores, out of those that it may use. A rank that is left with none shares one."""
    claims: dict[int, list[int]] = {}
    for rank, cores in enumerate(allowed):
        for core in cores:
            claims.setdefault(core, []).append(rank)
    shares: list[list[int]] = [[] for _ in allowed]
    for core in sorted(claims, key=lambda core: (len(claims[core]), core)):
        shares[min(claims[core], key=lambda rank: len(shares[rank]))].append(core)
    return [sorted(share) or [allowed[rank][rank % len(allowed[rank])]] for rank, share in enumerate(shares)]
