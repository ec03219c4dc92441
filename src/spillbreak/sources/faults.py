"""The ways in which a download fails."""


class DownloadError(Exception):
    """The message says what went wrong. `wait` is the least pause before a retry that may help."""

    def __init__(self, message: str, wait: float | None = None) -> None:
        super().__init__(message)
        self.wait = wait


class OfflineError(DownloadError):
    """The address is not on this machine."""


class NoAnswerError(DownloadError):
    """The host was not reached, or said nothing."""

    def __init__(self, message: str) -> None:
        super().__init__(message, wait=0)
