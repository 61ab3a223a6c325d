"""Holds the rows that a file has already against `--expect` and `--certify`. Their costs stay as they are."""

from collections.abc import Iterable, Iterator
from pathlib import Path

from csprun.errors import CsprunError
from csprun.results.kept import kept_file
from csprun.results.numbers import whole
from csprun.results.row import CERTIFICATION, CERTIFIED, NOT_CHECKED, PROVED, Row
from csprun.runs.answers import Answers
from csprun.runs.jobs import Job, Key
from csprun.runs.results_file import ResultsFile, earlier_cells


class StoredRows:
    def __init__(self, results: ResultsFile) -> None:
        self._results, self._cells = results, earlier_cells(results.path)

    def answer(self, key: Key) -> Row:
        """What the row claims, without its costs."""
        cells = self._cells[key]
        try:
            objective, solutions = whole(cells.get("objective", "")), whole(cells.get("solutions", ""))
        except CsprunError as error:
            raise error.at(self._results.path) from None
        row = Row(key[0], cells.get("family", ""), key[1], key[2], cells["status"], message=cells.get("message", ""))
        row.objective, row.solutions, row.sense = objective, solutions, cells.get("sense")
        return row

    def certification(self, key: Key) -> str:
        return self._cells[key].get(CERTIFICATION, "")

    def amend(self, key: Key, row: Row) -> None:
        self._cells[key] |= {"status": row.status, "message": row.message, **row.extra}
        self._results.append({column: cell for column, cell in self._cells[key].items() if column})
        self._results.supersede(key)

    def contradicted(self, jobs: Iterable[Job], answers: Answers) -> Iterator[Row]:
        """Mark those rows WRONG, and yield them."""
        for job in jobs:
            if fault := answers.contradiction(job, row := self.answer(job.key)):
                row.status, row.message = "WRONG", fault
                self.amend(job.key, row)
                yield row

    def uncertified(self, jobs: Iterable[Job], out: Path) -> list[Job]:
        """A proof that was beyond its limit is tried again only under a limit that the user gives."""
        found = []
        for job in jobs:
            configuration, row, done = job.configuration, self.answer(job.key), self.certification(job.key)
            lacks_proof = configuration.keeps_proofs and not kept_file(out, *job.key, ".proof.gz").exists()
            again = (done == NOT_CHECKED and configuration.proof_limit) or (done == CERTIFIED and lacks_proof)
            if configuration.certifies and row.status in PROVED and (again or not done):
                row.message = row.message.partition(f"{NOT_CHECKED}: ")[0].removesuffix("; ")
                found.append(job._replace(finished=row))
        return found
