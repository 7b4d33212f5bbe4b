"""What a user may have meant by a misspelt word."""

from collections.abc import Iterable

_LONGEST = 100  # characters of a word that are compared, since comparing is quadratic


def lookalikes(word: str, candidates: Iterable[str], likeness: float = 0.6) -> list[str]:
    """Up to three candidates that resemble the word whatever their case, the nearest first."""
    from difflib import get_close_matches

    spellings = {candidate.lower(): candidate for candidate in candidates}
    return [spellings[match] for match in get_close_matches(word[:_LONGEST].lower(), spellings, 3, likeness)]


def did_you_mean(word: str, candidates: Iterable[str], likeness: float = 0.6) -> str:
    """The end of a message that names the nearest candidate, or "" if none is near."""
    nearest = lookalikes(word, candidates, likeness)
    return f"; did you mean `{nearest[0]}`?" if nearest else ""
