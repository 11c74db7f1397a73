"""`adt plan`: from a spec to a schedule, with its precision and the checks on it."""

from analysis.cli import reports, reviews


def plan(
    spec: reviews.SpecArgument,
    as_json: reviews.JsonOption = False,
    report: reports.ReportOption = None,
    force: reports.ForceOption = False,
) -> None:
    """Plan your own test.

    The spec gives planning values or a saved fit, the stresses, the size or budget, and a criterion.
    The book's workbench has commented examples, and its page on specs lists every key.
    """
    reports.check(report, force)

    from analysis.workbench.plan_review import review_plan

    reviews.give(review_plan(spec), "workbench/plan", spec, as_json, report, force)
