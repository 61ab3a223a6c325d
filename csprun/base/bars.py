"""A progress bar for a process that forks."""

from threading import RLock

from tqdm import tqdm


class Bar(tqdm):
    """It starts no thread, and from Python 3.14 on no process to look after its lock."""

    monitor_interval = 0


Bar.set_lock(RLock())
