"""The loss that all Gifi methods share: sets of transformed variables that predict the scores."""

import numpy as np

from tests.equations.cones import assert_in_cone, gain_of_a_step, regression
from tests.support import close


class Solution:
    """Scores and transformations, with all that follows from them.

    `copies` and `cones` are dicts by variable, and `sets` lists the names of the active ones. With
    passive gaps, `answered` marks for each variable the rows that answered all of its set.
    """

    def __init__(self, scores, copies, cones, sets, weights, answered=None):
        self.copies, self.cones, self.sets, self.weights = copies, cones, sets, weights
        self.active = [name for names in sets for name in names]
        self.masses = {
            name: weights * (1 if answered is None else answered[name]) for name in copies
        }
        # Each row's weight, times the share of the sets that it answered.
        self.row_masses = np.mean([self.masses[names[0]] for names in sets], axis=0)
        self.length = np.sqrt(self.row_masses @ scores[:, 0] ** 2)
        self.x = scores / self.length
        self.ndim = scores.shape[1]

        self.coefficients, self.predictions = {}, []
        inactive = [[name] for name in copies if name not in self.active]
        for names in [*sets, *inactive]:
            design = np.hstack([copies[name] for name in names])
            found = regression(design, self.x, self.masses[names[0]])
            ends = np.cumsum([copies[name].shape[1] for name in names])
            self.coefficients |= dict(zip(names, np.split(found, ends[:-1]), strict=True))
            self.predictions.append(design @ found)
        self.coefficients = {name: self.coefficients[name] for name in copies}
        self.predictions = self.predictions[: len(sets)]
        pairs = list(zip(sets, self.predictions, strict=True))
        self.set_fits = np.array([self.masses[names[0]] @ own**2 for names, own in pairs])
        self.eigenvalues = self.set_fits.mean(axis=0)
        errors = [self.masses[names[0]] @ (self.x - own) ** 2 for names, own in pairs]
        self.loss = np.sum(errors) / len(sets)

    def correlations(self, name):
        """Of a variable's copies with the scores, (copies, p)."""
        return self.copies[name].T * self.masses[name] @ self.x

    def stacked(self, names=None):
        return np.hstack([self.copies[name] for name in names or self.copies])

    def is_minimum(self):
        """The scores are the leading eigenvectors, and no plain step of a variable gains."""
        close(self.row_masses @ self.x, np.zeros(self.ndim), 1e-7)
        close(self.x.T * self.row_masses @ self.x, np.eye(self.ndim), 1e-7)
        close(self.eigenvalues, self._leading_eigenvalues(), 1e-7)
        for name, copies in self.copies.items():
            assert_in_cone(copies, self.cones[name], self.masses[name])
        inactive = [[name] for name in self.copies if name not in self.active]
        for names in [*self.sets, *inactive]:
            variables = [self.copies[name] for name in names]
            cones = [self.cones[name] for name in names]
            assert gain_of_a_step(self.x, variables, cones, self.masses[names[0]]) < 2e-5, names
        return True

    def _leading_eigenvalues(self):
        """Of the mean projector on the sets, without the constant."""
        projectors = []
        for names in self.sets:
            roots = np.sqrt(self.masses[names[0]])[:, None]
            design = roots * self.stacked(names)
            projectors.append(roots * (design @ np.linalg.pinv(design, 1e-9)) * roots.T)
        roots = np.sqrt(self.row_masses)
        centring = np.eye(len(roots)) - np.outer(roots, roots) / (roots @ roots)
        table = centring @ (np.mean(projectors, axis=0) / np.outer(roots, roots)) @ centring
        return np.linalg.eigvalsh(table)[::-1][: self.ndim]

    def placed(self, new_copies):
        """The scores of complete rows with these transformed values, on the fit's own scale."""
        sums = sum(new_copies[name] @ self.coefficients[name] for name in self.active)
        # With passive gaps the sums need not be centred, and the scores are.
        pairs = zip(self.sets, self.predictions, strict=True)
        centre = sum(self.masses[names[0]] @ own for names, own in pairs) / self.row_masses.sum()
        return self.length * (sums - centre) / len(self.sets) / self.eigenvalues
