"""The verdicts, and their counts in words."""

from collections import Counter
from collections.abc import Iterable

VERDICTS = {
    "reproduced": "Within the printed rounding or the paper's sampling error; a statement holds.",
    "close": "Within a wider tolerance, one for each kind of quantity, given with its reason.",
    "differs": "Outside it. The chapter says by how much, what was tried and the likely cause.",
    "erratum": "The paper contradicts itself or its own source; the chapter shows the evidence.",
    "fitted": "The value was used to back-figure a missing input, so agreement proves nothing.",
    "unchecked": "It needs data that is not available, or a back-figured input would decide it.",
}
NOT_APPLICABLE = "not applicable"
NOT_COMPUTED = "not computed"


def summary(verdicts: Iterable[str]) -> str:
    """The counts as a phrase, such as "12 claims: 10 reproduced, 1 close, 1 erratum"."""
    counts = Counter(verdicts)
    plural = {"erratum": "errata", "differs": "differ"}
    parts = [
        f"{counts[verdict]} {plural.get(verdict, verdict) if counts[verdict] > 1 else verdict}"
        for verdict in [*VERDICTS, NOT_COMPUTED]
        if counts[verdict]
    ]
    return f"{counts.total()} claims: {', '.join(parts) or 'not compared with these parameters'}"
