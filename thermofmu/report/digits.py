"""Writes rows of numbers as lines of CSV. Python's own formatting would take longer than simulating an engine."""

import numpy as np
import orjson

_EXACT = 22  # the highest power of ten that a double holds exactly
_POWERS = np.array([float(10**n) for n in range(_EXACT + 1)])


def rounded(values: np.ndarray, digits: np.ndarray) -> np.ndarray:
    """The doubles nearest to these values at so many significant digits, whose shortest text is then no longer."""
    with np.errstate(all="ignore"):
        places = np.where(values == 0, 0, digits - 1 - np.floor(np.log10(np.abs(values)))).astype(np.intp)
        scale = _POWERS.take(places, mode="clip")
        result = np.rint(values * scale) / scale
        if (far := (places < 0) | (places > _EXACT)).any():
            wide = np.longdouble(10) ** np.arange(low := places.min(), places.max() + 1)
            scale = wide[places[far] - low]
            result[far] = np.rint(values[far] * scale) / scale
    return np.where(np.isfinite(result), result, values)


def csv_lines(rows: np.ndarray, digits: np.ndarray) -> bytes:
    """`digits` has the significant digits of each column. A whole number has no decimal point."""
    if not (len(rows) and np.isfinite(rows).all()):  # JSON has no word for those
        form = ",".join(f"%.{count}g" for count in digits) + "\n"
        return "".join(form % tuple(row) for row in rows.tolist()).encode()
    lists = (orjson.dumps(row, option=orjson.OPT_SERIALIZE_NUMPY) for row in rounded(rows, digits).copy(order="C"))
    return b"".join(text[1:-1].removesuffix(b".0") + b"\n" for text in lists).replace(b".0,", b",")
