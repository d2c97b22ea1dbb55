"""The log keeps time in Unix nanoseconds."""

from datetime import UTC, datetime, timedelta

DAY = 86_400 * 10**9
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def nanoseconds(moment: datetime) -> int:
    return (moment - _UNIX_EPOCH) // timedelta(microseconds=1) * 1000


def time_of(timestamp: int | str) -> datetime:
    return _UNIX_EPOCH + timedelta(microseconds=int(timestamp) // 1000)
