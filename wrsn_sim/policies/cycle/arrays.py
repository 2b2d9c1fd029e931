"""Array types and small helpers. A policy cannot import those of `support`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Floats = NDArray[np.float64]
Indices = NDArray[np.signedinteger[Any]]
Mask = NDArray[np.bool_]


def lengths(vectors: Floats) -> Floats:
    return np.asarray(np.hypot(vectors[..., 0], vectors[..., 1]))


def rows_of(matrix: sparse.csr_array) -> Indices:
    """Return the row of each stored entry."""
    return np.arange(matrix.shape[0]).repeat(np.diff(matrix.indptr))


def ranks_in_rows(matrix: sparse.csr_array) -> Indices:
    """Return, for each stored entry, how many come before it in its row."""
    return np.asarray(np.arange(matrix.nnz) - matrix.indptr[rows_of(matrix)])
