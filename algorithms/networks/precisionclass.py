"""Check a survey against control points, by the precision classes of the arrêté of 2003."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from qgis.core import QgsProcessingOutputBoolean, QgsProcessingOutputNumber

from ...core.text.help_table import HelpTable
from ..bridge import parameters
from ..bridge.run import Run
from ..bridge.table_paths import TableAlgorithm
from ..bridge.translation import tr
from ..presentation.starting_values import by_name
from .support import declarations


class PrecisionClass(TableAlgorithm):
    ID = "precisionclass"
    RARE = ("HEIGHT_CLASS", "SAFETY", "INTERNAL")

    def displayName(self) -> str:
        return tr("Check a precision class (arrêté of 2003)")

    def keywords(self) -> str:
        return tr("precision class,tolerance,check,control,acceptance,deviation,2003,PCRS")

    def paragraphs(self) -> Iterable[str]:
        yield tr(
            "Compares a survey with control points of the same names, and tests it against a "
            "precision class of the French arrêté of 16 September 2003."
        )
        yield HelpTable.parse(
            tr(
                "name | x | y | z\n"
                "101 | 700012.31 | 6600045.12 | 98.45\n"
                "102 | 700058.77 | 6600021.60 | 98.91"
            )
        )
        yield tr(
            "For a class P and a safety coefficient C, L = P × (1 + 1 / 2C²) and T = k × L, where "
            "k is 3.23 in height, 2.42 in plan and 2.11 in 3D. On N points, the mean deviation "
            "must be under L; at most N′ deviations may exceed T; and none may exceed 1.5 T. N′ "
            "is the integer just above 0.01 N + 0.232 √N, and 0 under 5 points."
        )
        yield tr(
            "The total class takes the coordinates as they are. The internal class takes them "
            "after the shift and rotation that fit the control best, by least squares. The report "
            "gives both, in plan and in height, with the best class that each would meet."
        )
        yield tr(
            "Example: a class of 560 cm in plan, with C = 2 and 100 points, allows a mean of 6.30 "
            "m, 4 deviations over 15.25 m, and none over 22.87 m."
        )

    def declarations(self) -> Iterable[Any]:
        table = tr("Points, or a table with their names and coordinates.")
        yield parameters.layer("INPUT", tr("Survey to check"), table, parameters.TABLE)
        control = parameters.layer("CONTROL", tr("Control survey"), table, parameters.TABLE)
        yield by_name(control, "control controle controles")
        yield parameters.number(
            "CLASS",
            tr("Class to meet (cm)"),
            tr("Leave it unset to get only the best class that the survey meets."),
            minimum=0,
            optional=True,
            decimals=2,
        )
        yield parameters.choice(
            "DIMENSION",
            tr("The class applies"),
            tr("The report gives plan and height in any case, if both surveys have heights."),
            [tr("In plan"), tr("In height"), tr("In 3D"), tr("In plan and in height, apart")],
        )
        yield parameters.number(
            "HEIGHT_CLASS",
            tr("Class to meet in height, if it differs (cm)"),
            tr("For plan and height apart."),
            minimum=0,
            optional=True,
            decimals=2,
        )
        yield parameters.number(
            "SAFETY",
            tr("Safety coefficient C"),
            tr("The class to meet, divided by the class of the control survey. At least 2."),
            2,
            decimals=2,
        )
        yield parameters.flag(
            "INTERNAL",
            tr("Judge the internal class, not the total one"),
            tr("For a survey that need not be tied to the legal system."),
        )
        yield from map(parameters.advanced, _rarer())
        yield parameters.sink(
            "OUTPUT",
            tr("Deviations"),
            tr("Each checked point of the survey, with its deviation: surveyed minus control."),
        )
        yield parameters.report(tr("The verdict, each test, a plan and the deviations."))
        yield QgsProcessingOutputBoolean("PASSED", tr("The class is met"))
        yield QgsProcessingOutputNumber("BEST_CLASS", tr("Best class that is met (cm)"))
        for name, label in (
            ("BEST_PLANE_CLASS", tr("Best total class in plan (cm)")),
            ("BEST_HEIGHT_CLASS", tr("Best total class in height (cm)")),
            ("BEST_INTERNAL_CLASS", tr("Best internal class (cm)")),
            ("COUNT", tr("Points compared")),
        ):
            yield QgsProcessingOutputNumber(name, label)

    def compute(self, run: Run) -> None:
        from .support.classes.checks import Checks
        from .support.classes.compared_points import compared_points
        from .support.classes.layer import write_deviations
        from .support.classes.report import class_report

        checks = Checks(run, compared_points(run))
        write_deviations(checks)
        if run.wants("REPORT"):
            class_report(checks).save(run)
        for check in checks.judged:
            run.say(*check.findings())
            failed = check.verdict is not None and not check.verdict.passes
            (run.warn if failed else run.say)(check.conclusion())
        run.results.update(checks.results())


def _rarer() -> Iterable[Any]:
    for parent, prefix, role, crs in (
        ("INPUT", "", tr("Survey"), "SOURCE_CRS"),
        ("CONTROL", "CONTROL_", tr("Control"), "CONTROL_CRS"),
    ):
        for name, label in declarations.point_labels().items():
            yield declarations.picker(prefix + name, f"{role} – {label}", parent)
        yield parameters.crs(
            crs,
            f"{role} – " + tr("CRS, if not the layer's"),
            parameters.source_crs().help(),
            optional=True,
        )
