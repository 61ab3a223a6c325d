"""Tells the errors that came from the machine, and not from a configuration. Resuming runs them again."""

import errno
import os

PROCESS_DIED = "the process that watched over the run died"
CLUSTER_FAILED = "the cluster could not run it"
CHANGED = "has changed or gone since the runs began"
NO_FILE = os.strerror(errno.ENOENT)
_OF_THE_SYSTEM = (errno.EIO, errno.ESTALE, errno.ENOSPC, errno.EDQUOT, errno.EMFILE, errno.ENOMEM, errno.EAGAIN)
_SIGNS = (PROCESS_DIED, CLUSTER_FAILED, CHANGED, NO_FILE, "killed by signal 9 ", *map(os.strerror, _OF_THE_SYSTEM))


def is_machine_error(status: str, message: str, instance_sha256: str) -> bool:
    """A run that could not read its instance has no digest of it."""
    return status == "ERROR" and (not instance_sha256 or any(sign in message for sign in _SIGNS))
