"""Repairs the columns in which pandas, by default, would change a value."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import Any

import pandas

LARGEST_EXACT_FLOAT = 2**53
WHOLE_NUMBER = r"-?\d+"
# Digits that must stay text, such as a postal code or a telephone number.
CODE = r"-?0\d.*|\+\d+"
WITH_DECIMAL_COMMA = r"-?(?:0|[1-9]\d*|[1-9]\d{0,2}(?:\.\d{3})+)(?:,\d+)?"


def whole_numbers(values: Sequence[Any]) -> Any:
    """Returns an array that holds `values` exactly: of nullable integers, or else of objects."""
    if all(value is None or type(value) is int for value in values):
        for kind in (pandas.Int64Dtype(), pandas.UInt64Dtype()):
            with contextlib.suppress(OverflowError, TypeError, ValueError):
                return pandas.array(values, dtype=kind)
    return pandas.array(values, dtype=object)


def exact_column(
    parsed: pandas.Series[Any], texts: pandas.Series[Any], has_decimal_comma: bool
) -> pandas.Series[Any]:
    """Returns `parsed`, which read_csv made from `texts`, after repairing any changed values."""
    kind = pandas.api.types.infer_dtype(parsed)
    if kind in ("boolean", "datetime64") or texts.isna().all():
        return parsed
    # In a numeric column, NA and similar words are nulls. In a text column, NA may mean Namibia.
    values = texts.str.strip().where(parsed.notna().to_numpy())
    given = values.dropna()
    if has_decimal_comma and given.str.fullmatch(WITH_DECIMAL_COMMA).all():
        if given.str.contains(",", regex=False).any():
            return values.str.replace(".", "").str.replace(",", ".").astype(float)
        if given.str.contains(".", regex=False).any():
            return texts  # In 1.011, the dot could be a decimal point or a thousands separator.
    if parsed.dtype.kind not in "iuf" or given.empty or given.str.fullmatch(CODE).any():
        return texts
    is_whole = given.str.fullmatch(WHOLE_NUMBER).to_numpy(dtype=bool)
    is_large = (parsed.dropna().abs() >= LARGEST_EXACT_FLOAT).to_numpy()
    if parsed.dtype.kind != "f" or not (is_whole & is_large).any():
        return parsed
    if not is_whole.all():
        return texts
    return pandas.Series(
        whole_numbers([None if pandas.isna(text) else int(text) for text in values])
    )
