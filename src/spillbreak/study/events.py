"""A logger plugin for Snakemake, which passes what its jobs do to the command that started it."""

import json
from logging import LogRecord
from typing import Any, ClassVar, TextIO

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent


class LogHandler(LogHandlerBase):
    """Writes a line of JSON for each job that is planned or started, and each that finishes.

    Snakemake reports a job's end in two records: the first names the job, and the second has the
    count of jobs done.
    """

    stream: ClassVar[TextIO]
    writes_to_stream = writes_to_file = needs_rulegraph = False
    has_filter = has_formatter = True

    def __post_init__(self) -> None:
        self.rules: dict[int, str] = {}
        self.finished = ""

    def emit(self, record: LogRecord) -> None:
        fields = vars(record)
        match fields.get("event"):
            case LogEvent.JOB_INFO:
                self.rules[fields["jobid"]] = rule = fields["rule_name"]
                self._send("planned", rule=rule, input=fields["input"], output=fields["output"])
            case LogEvent.JOB_FINISHED:
                self.finished = self.rules.get(fields["job_id"], "")
            case LogEvent.PROGRESS:
                self._send(
                    "finished", rule=self.finished, done=fields["done"], total=fields["total"]
                )

    def _send(self, event: str, **fields: Any) -> None:
        print(json.dumps({"event": event, **fields}), file=self.stream, flush=True)
