"""The ways in which an analysis ends."""

REGULAR = "regular termination"
TARGET_FOUND = "terminated after reaching a target state (some states may have been unexplored)"


class Stop(BaseException):
    """Ends an analysis with the result so far. A signal handler may raise it anywhere.

    Its text is the reason, such as `time limit`.
    """
