"""The SHA-256 of files in `raw/`. A file is read only once for each stamp that it has."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path

from kabelab.disk.lab_folder import NO_STAMP, Listing, Stamp
from kabelab.fingerprint import file_sha256
from kabelab.inputs.logs.log import MAX_BYTES
from kabelab.kinds.found_test import Test

FileHashes = dict[str, tuple[Stamp, str]]  # by path in raw/
KnownHashes = Mapping[str, tuple[Stamp, str]]  # from an earlier run, by path as `as_known` spells it


@lru_cache(maxsize=4096)
def _read_once(path: Path, stamp: tuple[int, ...]) -> str:
    """Hash a file. Raises OSError, which is not remembered."""
    size = stamp[0]
    return "too large" if size > MAX_BYTES else file_sha256(path)


def hash_file(raw: Path, path: str, listing: Listing, known: KnownHashes) -> str:
    """Return a file's hash, or an empty text if it cannot be read."""
    now = listing.files[path]
    then, sha = known.get(ascii(path), (NO_STAMP, ""))
    if sha and now == then:
        return sha
    try:
        return _read_once(raw / path, tuple(now))
    except OSError:
        return ""  # reducing it will say why


def hash_files(raw: Path, tests: Sequence[Test], listing: Listing, known: KnownHashes) -> FileHashes:
    """Hash all the tests' files."""
    paths = {path for test in tests for path in test.paths}
    return {path: (listing.files[path], hash_file(raw, path, listing, known)) for path in paths}


def as_known(hashes: FileHashes) -> FileHashes:
    """Spell the paths as `hash_file` looks them up. A path need not be valid Unicode, which JSON must be."""
    return {ascii(path): known for path, known in hashes.items()}
