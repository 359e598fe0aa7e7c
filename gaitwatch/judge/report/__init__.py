"""One self-contained HTML page for a walk."""

from gaitwatch.judge.report.page import write_report

__all__ = ["write_report"]
