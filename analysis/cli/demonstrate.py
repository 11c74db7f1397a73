"""`adt demonstrate`: a test that shows a requirement is met, and its decision on the readings."""

from analysis.cli import reports, reviews


def demonstrate(
    spec: reviews.SpecArgument,
    as_json: reviews.JsonOption = False,
    report: reports.ReportOption = None,
    force: reports.ForceOption = False,
) -> None:
    """Plan a pass-or-fail test, or judge its readings.

    The spec gives the requirement, the risks, the model and the costs. A fail also exits with 0.
    The book's workbench has commented examples, and its page on specs lists every key.
    """
    reports.check(report, force)

    from analysis.workbench.demonstration_review import review_demonstration

    reviews.give(review_demonstration(spec), "workbench/demonstrate", spec, as_json, report, force)
