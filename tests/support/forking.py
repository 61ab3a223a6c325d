"""Runs the command line in a fork of a process that has done the slow imports, which take longer than most commands."""

import json
import os
import subprocess
import sys
import tempfile
from functools import cache
from importlib import import_module
from pathlib import Path

REPORTING = ("report", "experiment", "promise", "compare")
FOR_REPORTS = ("pandas", "scipy.stats", "matplotlib.figure", "matplotlib.backends.backend_agg", "networkx", "highspy")
STREAMS = "in", "out", "err"


@cache
def server(reporting):
    """The one without the large libraries leaves a run the memory that it would have anyway."""
    command = [sys.executable, __file__, *FOR_REPORTS * reporting]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment)


def forked(words, cwd=None, input=""):
    process = server(words[0] in REPORTING or "--tree" in words)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "in").write_text(input)
        print(json.dumps([words, str(cwd or Path.cwd()), dict(os.environ), folder]), file=process.stdin, flush=True)
        try:
            status = int(process.stdout.readline())
        except BaseException:  # such as the test's timeout: its late answer must not reach another test
            process.kill()
            server.cache_clear()
            raise
        return subprocess.CompletedProcess(words, status, *(Path(folder, name).read_text() for name in STREAMS[1:]))


def serve():
    """Return only in a child, which then ends as `python -m csprun` would."""
    sys.path.pop(0)
    for name in "csprun.cli.main", "csprun.runs.campaign", *sys.argv[1:]:
        import_module(name)
    import_module("csprun.runs.processes.pool").warm_up()
    for line in os.fdopen(os.dup(0)):
        if child := os.fork():
            print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
            continue
        sys.argv[1:], cwd, environment, folder = json.loads(line)
        os.chdir(cwd)
        os.environ.clear()
        os.environ.update(environment)
        for descriptor, name in enumerate(STREAMS):
            os.dup2(opened := os.open(f"{folder}/{name}", os.O_RDWR | os.O_CREAT | os.O_APPEND), descriptor)
            os.close(opened)
        return
    sys.exit()


if __name__ == "__main__":
    serve()
    sys.modules["csprun.cli.main"].main()
