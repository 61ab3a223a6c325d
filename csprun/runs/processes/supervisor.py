"""Turns one job into exactly one row, whatever becomes of the process that runs it."""

import io
import mmap
import os
import re
import signal
import tempfile
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from csprun.errors import CsprunError, Unsupported, warn, warnings_to
from csprun.formats import is_minizinc, is_model
from csprun.formats.minizinc.flattening import Flat
from csprun.plugins import setting_up
from csprun.results.bounds import steps_in
from csprun.results.kept import Output
from csprun.results.row import Row
from csprun.runs.flattening import flattened
from csprun.runs.jobs import Configuration, Job
from csprun.runs.peers import solvers
from csprun.runs.peers.known import SOLVERS, minizinc_solver
from csprun.runs.processes.supervision import Limits, apart, supervise
from csprun.solving.lines import lines_of, solution_line
from csprun.solving.metering import Meter
from csprun.solving.observers import OnEnding
from csprun.solving.run import Run
from csprun.solving.signals import stop_on_signals

WARNING = "warning: "  # in a message, what follows this was said while the instance was read
# csprun stops itself at a limit, and keeps its best solution. Only beyond these is it taken to be stuck.
_MARGIN, _LATE, _SPARE = 1.05, 1.0, 32  # a factor, seconds and megabytes
_CHECKING = 120  # further seconds, in which a run that has stopped may check its solution


def build_plugins(configurations: Iterable[Configuration]) -> None:
    """Set them up and fill the cache before any run begins, so that none waits for that under its limits."""
    chosen = [configuration.options for configuration in configurations if not configuration.outside]
    for user in filter(setting_up.is_needed, {user for options in chosen for user in options.users()}):
        with suppress(Exception):  # each run will report it
            setting_up.set_up(user)
    if users := [user for options in chosen if not options.interpret for user in options.users()]:
        from csprun.plugins.compiler.compiled import compile_all

        compile_all(users)


def keep(job: Job, lifeline: int) -> Row:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    said: list[str] = []
    with warnings_to(said.append):
        run = _flattened_run if is_minizinc(job.instance.path) else _run
        row = job.finished or job.stamp(run(job, lifeline))
        if job.configuration.certifies:
            from csprun.runs.certifying import certify

            certify(job, row, lifeline)
    row.message = "; ".join(filter(None, [row.message, *(WARNING + text for text in said)]))
    if not row.instance_sha256 or is_model(job.instance.path) or is_minizinc(job.instance.path):
        row.instance_sha256 = job.instance.digest()
    return row


def _run(job: Job, lifeline: int, own_flat: str = "") -> Row:
    return _outside_run(job, lifeline, own_flat) if job.configuration.outside else _own_run(job, lifeline)


def _flattened_run(job: Job, lifeline: int) -> Row:
    """A MiniZinc solver gets the model flattened with its own library, and is checked against csprun's flattening."""
    configuration = job.configuration
    if configuration.solver in SOLVERS and configuration.solver != "csprun":
        return Row(status="UNSUPPORTED", message=f"{configuration.solver} reads only XCSP3")
    flat = own = flattened(job, (), lifeline)
    if isinstance(own, Flat) and (name := minizinc_solver(configuration.solver)):
        flat = flattened(job, ("--solver", name), lifeline)
        if isinstance(flat, Row) and flat.status == "ERROR":  # as for Debian's Gecode, whose library is too old
            warn(f"the library of {name} fails on some models, which are flattened with -G std")
            flat = flattened(job, ("--solver", name, "-G", "std"), lifeline)
    if isinstance(flat, Row):
        return flat
    assert isinstance(own, Flat)
    row = _run(job._replace(instance=job.instance._replace(path=str(flat.path), data=())), lifeline, str(own.path))
    row.flatten_time = flat.seconds
    row.message = re.sub(
        r"\S*/[0-9a-f]{32}\.fzn(, line \d+)?", "the flattened model", re.sub(r", line \d+\)", ")", row.message)
    )
    return row


def _own_run(job: Job, lifeline: int) -> Row:
    configuration, options = job.configuration, job.options

    def run() -> Row:
        if configuration.promise:
            from csprun.solving.promise import promise_row

            return promise_row(job.instance.path, options, *configuration.promise)
        if configuration.keeps_output:
            os.dup2(printed.fileno(), 1)
            os.dup2(printed.fileno(), 2)
        stop_on_signals()
        meter = Meter(options.time_limit, options.memory_limit, alone=True)
        search = Run(options, configuration.name, job.instance.path, meter, [OnEnding(lambda: ended.write_byte(1))])
        result = search.execute_file()
        if configuration.keeps_output:
            print(
                *(f"o {step.objective}" for step in steps_in(result.bounds or "")),
                *lines_of(result),
                sep="\n",
                flush=True,
            )
            result.kept = {".solution": f"{solution_line(result)}\n".encode()} if result.solution else {}
        return replace(result, solution=None, error=None)

    ended = mmap.mmap(-1, 1)  # a byte that the run sets once its search is over
    processes = 1 if options.cores == 1 else 1 + options.cores  # a page that they share counts for each of them here
    seconds = options.time_limit and processes * (options.time_limit * _MARGIN + _LATE)
    megabytes = options.memory_limit and processes * (options.memory_limit * _MARGIN + _SPARE)
    limits = Limits(seconds, configuration.wall_seconds, megabytes, _LATE, extra_grace=lambda: _CHECKING * ended[0])
    with tempfile.TemporaryFile() if configuration.keeps_output else io.BytesIO() as printed:
        row, ending = apart(run, limits, lifeline)
        row, output = row or solvers.measured(ending), Output()
        printed.seek(0)
        while chunk := printed.read(1 << 20):
            output.add(chunk)
    row.kept |= {".output": bytes(output)} if configuration.keeps_output else {}
    if row.message == "terminated" or row.load_time is None:
        solvers.explain(row, ending, "the run", "")
    return row


def _outside_run(job: Job, lifeline: int, own_flat: str) -> Row:
    """Converting the instance is not charged to the solver. Only a model, which may never end, is limited."""
    options, unlimited = job.configuration.options, Limits(None, None, None, 0)
    limits = Limits(options.time_limit, job.configuration.wall_seconds, options.memory_limit, 2.0)

    def prepare() -> solvers.Launch | Row:
        try:
            return solvers.prepare(job, folder)
        except CsprunError as error:
            return Row(status="UNSUPPORTED" if isinstance(error, Unsupported) else "ERROR", message=str(error))

    with tempfile.TemporaryDirectory() as folder:
        launch, ending = apart(prepare, limits if is_model(job.instance.path) else unlimited, lifeline)
        if launch is None or ending.exceeded:
            launch = solvers.measured(ending)
            solvers.explain(launch, ending, "the conversion to XCSP3", "")
        if isinstance(launch, Row):
            return launch
        transcript, limits = solvers.transcript_for(launch, bool(own_flat)), limits._replace(stop=launch.stop)
        output = Output()

        def receive(chunk: bytes) -> None:
            transcript.feed(chunk)
            output.add(chunk * job.configuration.keeps_output)

        ending = supervise(lambda descriptor: solvers.become(launch.command, descriptor), limits, lifeline, receive)
        row, _ = apart(lambda: solvers.judge(job, own_flat or launch.instance, transcript, ending), unlimited, lifeline)
    if row is None:
        return Row(message="the check of the solver's answer crashed")
    row.solver_version = launch.version
    row.kept |= {".output": bytes(output)} if job.configuration.keeps_output else {}
    if launch.instance != job.instance.path:  # the user has not seen the copy, nor its lines
        row.message = re.sub(re.escape(launch.instance) + r"(, line \d+)?", "the instance", row.message)
    return row
