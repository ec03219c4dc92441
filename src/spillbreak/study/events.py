"""A logger plugin for Snakemake, which passes what its jobs do to the command that started it."""

import json
from logging import LogRecord
from typing import Any, ClassVar, TextIO

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent

_NO_JOB: dict[str, Any] = {"rule": "", "message": None}


class LogHandler(LogHandlerBase):
    """Writes a line of JSON for each job that is planned or started, and each that finishes.

    Snakemake reports a job's end in two records: the first names the job, and the second has the
    count of jobs done.
    """

    stream: ClassVar[TextIO]
    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def __post_init__(self) -> None:
        self.jobs: dict[int, dict[str, Any]] = {}
        self.finished = _NO_JOB

    def emit(self, record: LogRecord) -> None:
        fields = vars(record)
        match fields.get("event"):
            case LogEvent.JOB_INFO:
                rule = fields["rule_name"]
                self.jobs[fields["jobid"]] = {"rule": rule, "message": fields.get("rule_msg")}
                self._send("planned", rule=rule, input=fields["input"], output=fields["output"])
            case LogEvent.JOB_FINISHED:
                self.finished = self.jobs.get(fields["job_id"], _NO_JOB)
            case LogEvent.PROGRESS:
                self._send("finished", **self.finished, done=fields["done"], total=fields["total"])

    def _send(self, event: str, **fields: Any) -> None:
        print(json.dumps({"event": event, **fields}), file=self.stream, flush=True)
