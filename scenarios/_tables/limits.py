"""The limit on the size of a data file."""

from scenarios._document.problems import Invalid

LARGEST_FILE = 10**9


def check_size(size: int, when: str = "") -> None:
    """Refuse so many bytes if they are past the limit."""
    if size > LARGEST_FILE:
        raise Invalid(
            f"is {size / 1e9:.2f} GB{when}, and a data file is limited to 1 GB; keep only the columns and years needed"
        )
