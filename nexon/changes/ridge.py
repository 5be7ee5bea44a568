"""The ridge inverse of a correlation matrix, W = (R + λI)⁻¹, which for many features is never formed."""

import numpy as np

from nexon.changes.arrays import Array


class RidgeInverse:
    """For the R of `scores` (N, P), which has no gaps.

    λ is `least`, or P/N if that is more: sampling alone gives R eigenvalues of that size.
    """

    def __init__(self, scores: Array, least: float) -> None:
        samples, features = scores.shape
        self.ridge, self._scores = max(least, features / samples), scores
        exact = scores.astype(float)
        self._whole = features <= 2 * samples
        if self._whole:
            matrix = np.linalg.inv(exact.T @ exact / samples + self.ridge * np.eye(features))
            self.diagonal = np.diag(matrix)
        else:
            # Woodbury's identity, which takes an inverse of N by N.
            matrix = np.linalg.inv(exact @ exact.T + samples * self.ridge * np.eye(samples)) @ exact
            self.diagonal = (1 - (exact * matrix).sum(axis=0)) / self.ridge
        self._matrix = matrix.astype(scores.dtype)

    def times(self, rows: Array) -> Array:
        """Each row, multiplied by W."""
        if self._whole:
            return rows @ self._matrix
        return (rows - (rows @ self._scores.T) @ self._matrix) / self.ridge

    def rows(self, features: np.ndarray) -> Array:
        """Those rows of W."""
        if self._whole:
            return self._matrix[features]
        rows = -self._scores[:, features].T @ self._matrix
        rows[np.arange(len(features)), features] += 1
        return rows / self.ridge
