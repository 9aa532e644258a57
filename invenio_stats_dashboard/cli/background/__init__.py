"""Long commands that go on after the terminal has closed."""

from .control import NAMES, Process, cancel, find, foreign_pid_files
from .launch import start

__all__ = ["NAMES", "Process", "cancel", "find", "foreign_pid_files", "start"]
