"""Lists the commands in `--help` by the job that they do."""

from typing import Any

from typer.core import TyperGroup

JOBS = {
    "Describe a tower": ("examples", "init", "outline", "import", "prepare", "schema"),
    "Check a design": ("view", "check", "explain"),
    "Search for a better one": ("optimize", "study", "resume"),
    "Hand it on": ("report", "export"),
    "Run on a cluster": ("submit", "status", "logs", "stop", "fetch"),
}


class CommandsByJob(TyperGroup):
    """The group of all commands, whose help has a section for each of `JOBS`."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        """Write each job's commands, with their short help in one column."""
        width = max(len(name) for names in JOBS.values() for name in names)
        room = formatter.width - width - 6
        for job, names in JOBS.items():
            rows = [(n.ljust(width), self.commands[n].get_short_help_str(room)) for n in names]
            with formatter.section(job):
                formatter.write_dl(rows)
