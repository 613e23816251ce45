"""The sections of a report, in the order in which it is read."""

from functools import cached_property
from html import escape
from typing import Any

import numpy as np

from pyhomals import interpretation
from pyhomals.core.errors import PyhomalsError, recording
from pyhomals.findings import Finding
from pyhomals.report import components, data, markup
from pyhomals.report.request import Extras, Provenance
from pyhomals.results.contract import Exhibit, Fit

_SCORES_SHOWN = 25
# A plot of more variables than this shows those that fit best.
_MOST_PANELS, _MOST_ARROWS, _MOST_CATEGORY_POINTS = 12, 30, 60
_PLOTS = {
    "jointplot": ("Joint plot", "Categories that lie together were chosen by the same objects."),
    "catplot": ("Categories", "Categories that lie together were chosen by the same objects."),
    "loadplot": ("Loadings plot", "Arrows at a small angle are correlated. A long one fits well."),
    "biplot": ("Biplot", "An object that lies far along an arrow is high on that variable."),
    "objplot": ("Objects", "Objects that lie together gave similar answers."),
    **dict.fromkeys(
        ["transplot", "trfplot"],
        (
            "Transformations",
            "The value that each answer was given. Where a curve is flat, the fit does not tell "
            "answers apart; a jump to a rare answer, or to NA, deserves a second look.",
        ),
    ),
}


class Sections:
    def __init__(self, fit: Fit, provenance: Provenance, extras: Extras) -> None:
        self.fit, self.provenance, self.extras = fit, provenance, extras
        self.uses, self.exhibits = fit.evidence().uses, fit.exhibits()

    def in_reading_order(self) -> dict[str, str]:
        # What can be refused comes first. All of it can warn, as can the plots.
        with recording() as warned:
            extras = {"Rotation": self._rotation(), "Bootstrap": self._bootstrap()}
            sections = {
                "Results": "".join(map(self._exhibit, self.exhibits)),
                "Data": data.described(self.uses, self.provenance),
                "Fit": self._variance(),
                "Dimensions": self._ends(),
                "Maps": self._maps(),
                "Variables and categories": self._tables(),
                **extras,
                "Scores": markup.table(self.provenance.scores, _SCORES_SHOWN),
                "Code": self._code(),
            }
        sections = {"Findings": self._findings(warned), **sections}
        return {name: body for name, body in sections.items() if body}

    @cached_property
    def analysis(self) -> Any:
        return self.fit.textbook()

    @cached_property
    def categories(self) -> components.CategoryTable | None:
        if not self.uses or any(use.points is None for use in self.uses):
            return None
        dimensions = self.provenance.scores.filter(regex=r"^D\d+$").columns
        scale = 1.0
        if self.analysis is not None:
            # From the fit's own scale to that of scores with variance 1.
            use, place = self.uses[self.analysis.active[0]], self.analysis.active[0]
            own = use.points()
            textbook = self.analysis.by_cell[place] @ self.analysis.estimates.loadings[place]
            scale = np.linalg.norm(textbook, axis=0) / np.linalg.norm(own, axis=0).clip(1e-300)
        return components.CategoryTable(self.uses, dimensions, scale)

    def _findings(self, warned: list[str]) -> str:
        in_command = self.provenance.in_command
        items = [_finding(each, in_command) for each in self.fit.findings]
        others = [*self.provenance.warnings, *([] if in_command else warned)]
        items += [f"<li>{escape(text)}</li>" for text in dict.fromkeys(others)]
        if items:
            return f'<ul class="warnings">{"".join(items)}</ul>' + self._all_remedies()
        return markup.note(
            "Nothing was found that is known to mislead, and there were no other warnings."
        )

    def _all_remedies(self) -> str:
        remedy = self.fit.remedy()
        if remedy is None or sum(bool(each.remedy.actions) for each in self.fit.findings) < 2:
            return ""
        typed = remedy.flags if self.provenance.in_command else remedy.python
        return markup.note("To carry out all these remedies at once:") + markup.pre(typed)

    def _exhibit(self, exhibit: Exhibit) -> str:
        if isinstance(exhibit.shown, str):
            return markup.part(exhibit.title, exhibit.note, self._plot(self.fit, exhibit.shown))
        body = "" if exhibit.shown is None else markup.table(exhibit.shown)
        return markup.part(exhibit.title, exhibit.note, body)

    def _variance(self) -> str:
        if self.exhibits:
            return ""
        if self.analysis is None:
            return markup.pre(str(self.fit.summary()))
        scales = "These tables have the textbook's scales. The plots and scores have the fit's own."
        return markup.note(scales) + components.variance(self.analysis)

    def _ends(self) -> str:
        if self.categories is None or (self.exhibits and self.categories.points.shape[1] == 1):
            return ""
        mean = "A dimension is the mean of the sets' variates, so each fits it in part by design."
        by_sets = any(use.role.startswith("in set") for use in self.uses)
        return markup.note(mean if by_sets else "") + components.ends(
            self.categories, self.analysis
        )

    def _maps(self) -> str:
        drawn = {each.shown for each in self.exhibits if isinstance(each.shown, str)} | {
            "screeplot"
        }
        return "".join(
            markup.part(*_PLOTS.get(name, (name.capitalize(), "")), self._plot(self.fit, name))
            for name in self.fit.leading_plots.split()
            if name not in drawn
        )

    def _plot(self, source: Any, plot_type: str) -> str:
        """`source` is the fit, its rotation or its bootstrap."""
        options, cut = self._subset(plot_type)
        try:
            return markup.image(
                source.plot(plot_type=plot_type, **options), plot_type
            ) + markup.note(cut)
        except PyhomalsError as error:
            return markup.note(f"This fit has no such plot: {error}")

    def _subset(self, plot_type: str) -> tuple[dict[str, Any], str]:
        """The argument that keeps a plot readable, and a note on it."""
        argument = "var_subset"
        choices = list(range(1, len(self.uses) + 1))
        most = len(choices)
        if plot_type == self.fit.roles.paneled_plot:
            (argument, choices), most = self.fit.panels(), _MOST_PANELS
        elif plot_type in ("loadplot", "biplot"):
            most = _MOST_ARROWS
        elif plot_type in ("jointplot", "catplot", "quantplot") and self.uses:
            size = np.mean([use.variable.size if use.listed else 7 for use in self.uses])
            most = max(int(_MOST_CATEGORY_POINTS / size), 4)
        if len(choices) <= most:
            return {}, ""
        if self.analysis is None or self.exhibits:
            return {argument: choices[:most]}, f"The first {most} of {len(choices):,}."
        # Each dimension on show has its share of them.
        ranks = components.by_variable(self.analysis).iloc[:, :2].rank(ascending=False).min(axis=1)
        ranks += [(0 if use.active else len(choices)) for use in self.uses]
        best = np.sort(np.argsort(ranks.to_numpy(), kind="stable")[:most]) + 1
        return {argument: best.tolist()}, f"The {most} of {len(choices):,} variables that fit best."

    def _tables(self) -> str:
        found, analysis = [], self.analysis
        if analysis is not None and analysis.estimates.eigenvalues.size > bool(self.exhibits):
            found += [components.loadings(analysis), components.variance_by_variable(analysis)]
            found.append(components.contributions(analysis))
        if self.categories is not None:
            return "".join([*found, components.quantifications(self.categories, analysis)])
        shown = {each.covers for each in self.exhibits}
        tables = {name: table for name, table in self.fit.tables().items() if name not in shown}
        groups = self.fit.object_groups()
        if groups is not None:
            found.append(components.by_cluster(tables.pop("quantifications"), self.uses, groups))
        found += [
            markup.part(name.capitalize(), "", markup.table(own)) for name, own in tables.items()
        ]
        return "".join(found)

    def _rotation(self) -> str:
        method = self.extras.rotate
        if not method:
            return ""
        turned = getattr(interpretation, method)(self.fit)
        single = len(turned.loadings) == len(turned.discrim)
        table, what = (
            (turned.loadings, "Loadings") if single else (turned.discrim, "Discrimination")
        )
        parts = [
            markup.part(
                f"{what} after {method}",
                "The same solution on turned axes, so that each variable belongs to few of them.",
                markup.table(
                    table.rename_axis("variable"), strong=components.STRONG ** (2 - single)
                )
                + self._plot(turned, "loadplot"),
            ),
            markup.part(
                "Variance after rotation",
                "The total is as before, but it is shared more evenly.",
                markup.table(turned.variance.to_frame("variance").rename_axis("dimension")),
            ),
        ]
        if method == "promax":
            how = "Promax lets the dimensions correlate."
            parts.append(markup.part("Correlations", how, markup.table(turned.correlations)))
        return "".join(parts)

    def _bootstrap(self) -> str:
        if not self.extras.bootstrap:
            return ""
        found = interpretation.bootstrap(self.fit, self.extras.bootstrap, self.extras.seed)
        names = [
            "eigenvalues",
            "loadings",
            "categories" if self.analysis.is_mca else "transformations",
        ]
        plot = self._plot(found, "catplot" if self.analysis.is_mca else "loadplot")
        if found.coefficients is not None:
            names, plot = ["correlations", "coefficients"], ""
        how = (
            f"95% intervals from {found.n:,} resamples of the rows, for the solution before any "
            "rotation. Where an interval holds 0, the sign is in doubt."
        )
        tables = (
            markup.part(name.capitalize(), "", markup.table(found[name].drop(columns="bias")))
            for name in names
            if len(found[name])
        )
        return markup.note(how) + plot + "".join(tables)

    def _code(self) -> str:
        rotate, count, seed = self.extras
        more = f"\nrotated = ph.{rotate}(fit)" if rotate else ""
        if count:
            more += f"\nintervals = ph.bootstrap(fit, {count}, {seed})"
        return "".join(
            f"<h3>In {language}</h3>"
            + (
                markup.pre(code + (more if language == "Python" else ""))
                if isinstance(code, str)
                else markup.note(str(code))
            )
            for language, code in self.provenance.code.items()
        )


def _finding(finding: Finding, in_command: bool) -> str:
    remedy = finding.remedy
    typed = remedy.flags if in_command else remedy.python
    cure = (
        f"{escape(remedy.advice)}:{markup.pre(typed)}" if typed else escape(remedy.text(in_command))
    )
    return f"<li><strong>{finding.kind.capitalize()}.</strong> {escape(finding.text)} {cure}</li>"
