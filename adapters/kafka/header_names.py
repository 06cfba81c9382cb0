"""Lets kafka-python read a record with a header whose name is not UTF-8.

A broker accepts one, and the library then calls the whole batch corrupt. That would block its partition for ever.
"""

from typing import Any

from kafka.record.default_records import DefaultRecordBatch

_read_strictly = DefaultRecordBatch._read_msg


class _Lenient(bytearray):
    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        return _Lenient(found) if isinstance(index, slice) else found

    def decode(self, encoding: str = "utf-8", errors: str = "replace") -> str:
        return super().decode(encoding, errors)


def _read(batch: Any) -> Any:
    try:
        return _read_strictly(batch)
    except UnicodeDecodeError:  # only names are decoded, and the batch has not moved past the record
        batch._buffer = _Lenient(batch._buffer)
        return _read_strictly(batch)


def tolerate_any() -> None:
    DefaultRecordBatch._read_msg = _read
