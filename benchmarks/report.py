from collections.abc import Sequence
from statistics import median


def median_ratio(top: Sequence[float], bottom: Sequence[float]) -> float:
    """Each round is compared with itself, so that the machine's moods cancel out."""
    return median(ours / theirs for ours, theirs in zip(top, bottom, strict=True))


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    print(f"\n### {title}\n")
    for row in (header, ["-" * width for width in widths], *rows):
        print(
            "| " + " | ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)) + " |",
            flush=True,
        )
