"""Names a path that is too long for Windows, which itself says only that it is not found, or not valid."""

import errno
import os

LIMITS_PATHS = os.name == "nt"
LONGEST_FOLDER = 247  # characters. A file's path may have 12 more


def with_true_cause(error: OSError) -> OSError:
    """Return the error, or one that says "too long" where that is its cause."""
    if not (LIMITS_PATHS and error.errno in (errno.ENOENT, errno.EINVAL) and error.filename):
        return error
    paths = [os.path.abspath(name) for name in (error.filename, error.filename2) if name]
    longest = max(paths, key=len)
    if len(longest) <= LONGEST_FOLDER:
        return error
    return OSError(errno.ENAMETOOLONG, f"Path too long for Windows: {len(longest)} characters", longest)
