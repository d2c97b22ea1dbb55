"""People who keep writing to a real server, and the proof that none of it was lost or went unrecorded."""

import hashlib
import itertools
import threading
import time
from concurrent.futures import ThreadPoolExecutor

from argon_client.errors import ApiError, Unreachable
from tests.cast import Person
from tests.fixtures.waiting import wait_until

LONGEST_SECONDS = 900
WRITES = "SELECT target_id, inputs_hash FROM audit_event WHERE action IN ('item_created', 'item_updated')"


class Writers:
    """One thread for each site. `acknowledged` maps (entry id, version number) to its password."""

    def __init__(self, person, vault, sites, *, saves_per_entry=5):
        self.people, self.vault = [Person(site, person.account) for site in sites], vault
        self.saves_per_entry = saves_per_entry
        self.acknowledged = {}
        self.failures = 0
        self._stopping = threading.Event()

    def __enter__(self):
        self._pool = ThreadPoolExecutor(len(self.people))
        self._running = [self._pool.submit(self._write, person) for person in self.people]
        return self

    def __exit__(self, *_):
        self._stopping.set()
        for thread in self._running:
            thread.result()

    def wait_for_more(self, count=10):
        goal = len(self.acknowledged) + count
        wait_until(lambda: len(self.acknowledged) >= goal or any(thread.done() for thread in self._running))
        assert len(self.acknowledged) >= goal

    def _write(self, person):
        entry, deadline = None, time.monotonic() + LONGEST_SECONDS
        for turn in itertools.count():
            if self._stopping.wait(0.02) or time.monotonic() > deadline:
                return
            password = f"password {turn} of {id(person)}"
            try:
                if entry and turn % self.saves_per_entry:
                    entry = person.entries.save(entry, password=password)
                else:
                    entry = person.entries.create(self.vault, password, password=password)
                self.acknowledged[entry.id, entry.number] = password
            except (Unreachable, ApiError) as error:
                if isinstance(error, ApiError) and error.status != 503:
                    raise
                entry, self.failures = None, self.failures + 1
                time.sleep(0.2)


def assert_nothing_lost(database, acknowledged):
    versions = database.execute("SELECT entry_id, number, overview || details FROM vaults_version").fetchall()
    assert acknowledged.keys() <= {(entry, number) for entry, number, _ in versions}
    stored = [(entry, hashlib.sha256(ciphertext).hexdigest()) for entry, _, ciphertext in versions]
    assert sorted(database.execute(WRITES).fetchall()) == sorted(stored)
