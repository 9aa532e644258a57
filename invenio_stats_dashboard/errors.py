"""The errors that this package raises on purpose."""


def shown(value: object) -> str:
    """Quote someone's input for an error message, briefly."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


class StatsError(Exception):
    """Base class; the message is fit to show to whoever asked."""


class InvalidInputError(StatsError, ValueError):
    """A parameter or an option cannot be used."""


class ConfigurationError(StatsError):
    """A setting cannot be used."""


class DisabledError(StatsError):
    """The package is installed, but switched off."""

    def __init__(self) -> None:
        super().__init__(
            "Community statistics are switched off (COMMUNITY_STATS_ENABLED is False)."
        )


class SearchEngineError(StatsError):
    """OpenSearch answered in part, or refused a write."""


class LockHeldError(StatsError):
    """Another process holds the lock."""


class WaitingError(StatsError):
    """A step of a run waits for other work. The steps after it can still do their part."""


class InterruptedRunError(StatsError):
    """A run must stop here; the next one takes up what is left."""


class SetupPendingError(InterruptedRunError):
    """A scheduled run has done its share of the set-up; nothing is wrong."""


class OutOfTimeError(InterruptedRunError):
    """A Celery task has had its time, and leaves the rest of its work to the next."""


class LockLostError(InterruptedRunError):
    """The lock expired or was taken away during a run."""


class NewerFormatError(InterruptedRunError):
    """A later version of the package has stored data in a format that this one lacks."""
