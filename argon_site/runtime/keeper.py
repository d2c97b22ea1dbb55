"""Runs the embedded PostgreSQL for as long as any process holds a lease on it.

`serve` and management commands therefore start and stop in any order, and PostgreSQL shuts down
cleanly after the last of them, even one that was killed.
"""

import signal
import sys
import time
from pathlib import Path

from argon_site.runtime.cluster import Cluster
from argon_site.runtime.locks import try_lock

POLL_SECONDS = 0.1


def keep(cluster: Cluster, lease: Path, running_lock: int) -> int:
    # Ignores SIGTERM, since a service manager may signal every process at once. The leases decide when to
    # stop.
    signal.signal(signal.SIGTERM, lambda *_: None)
    postgres = cluster.start(running_lock)
    while postgres.running:
        if unleased := try_lock(lease):
            with unleased:
                postgres.process.send_signal(signal.SIGINT)
                return postgres.process.wait()
        time.sleep(POLL_SECONDS)
    return postgres.process.returncode


if __name__ == "__main__":
    sys.exit(keep(Cluster(Path(sys.argv[1])), Path(sys.argv[2]), int(sys.argv[3])))
