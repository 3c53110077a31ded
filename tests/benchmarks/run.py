"""Times cliffsym beside each peer that is installed, and prints Markdown tables.

python tests/benchmarks/run.py [cases growth algebra memory imports] [--only SYSTEM ...] [--case ID ...]
"""

import argparse
import importlib.util
import statistics
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import systems  # noqa: E402
import workloads  # noqa: E402
from isolation import isolated  # noqa: E402
from reference import load  # noqa: E402


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    row(*["---"] * len(cells))


def shown(outcome, *others):
    if "fault" in outcome:
        return outcome["fault"] if outcome["fault"] in ("timeout", "unverified") else "fails"
    return " / ".join([f"{1000 * outcome['seconds']:.1f}", *(str(outcome[key]) for key in others)])


def cases(options):
    names = options.only or systems.installed()
    header("case: ms / size", *names)
    solved = {name: {} for name in names}
    for identifier, case in load("exponentials").items():
        if not options.case or identifier in options.case:
            outcomes = {name: isolated(systems.measure, name, case) for name in names}
            row(identifier, *(shown(outcome, "ops") for outcome in outcomes.values()))
            for name, outcome in outcomes.items():
                solved[name] |= {} if "fault" in outcome else {identifier: outcome}
    header("system", "solved", "its time over ours", "its size over ours", "cases where it is faster")
    ours = solved.get("cliffsym", {})
    for name, theirs in solved.items():
        if shared := [identifier for identifier in theirs if identifier in ours]:
            times, sizes = (
                [theirs[case][key] / ours[case][key] for case in shared] for key in ("seconds", "ops")
            )
            means = (f"{statistics.geometric_mean(ratios):.2f}" for ratios in (times, sizes))
            row(name, len(theirs), *means, sum(ratio < 1 for ratio in times))


def growth(_):
    for title, build, counts in (
        ("size, random integers", workloads.random_integers, (4, 8, 16, 32, 64)),
        ("size, defective", workloads.defective, (4, 8, 16, 32, 64)),
        ("parameters in a 4 x 4", workloads.with_parameters, (1, 2, 4, 8, 16)),
    ):
        header(title, "ms / peak MB / size")
        for count in counts:
            row(
                count,
                shown(
                    isolated(systems.measure, "cliffsym", workloads.as_case(build(count)), limit=120),
                    "megabytes",
                    "ops",
                ),
            )


def algebra(_):
    libraries = ["cliffsym", *(["kingdon"] if importlib.util.find_spec("kingdon") else [])]
    header("ms", *libraries)
    for title, generators, is_symbolic in (("Cl(6,0), symbols", 6, True), ("Cl(8,0), rationals", 8, False)):
        row(
            f"dense product in {title}",
            *(shown(isolated(workloads.dense_product, name, generators, is_symbolic)) for name in libraries),
        )
    for operation in ("exp", "inverse"):
        row(
            f"{operation} of 5 terms in Cl(12,8)",
            shown(isolated(workloads.sparse_element, operation)),
            *[""] * (len(libraries) - 1),
        )


def memory(_):
    header("calls", *range(2000, 10_001, 2000))
    row("peak MB", *isolated(workloads.many_small_calls, limit=300)["peaks"])


def imports(_):
    header("statement", "ms")
    for statement in (
        "import sympy",
        "import cliffsym",
        "from cliffsym import expm",
        "from cliffsym import *",
    ):
        row(f"`{statement}`", f"{1000 * workloads.import_seconds(statement):.0f}")


if __name__ == "__main__":
    sections = {section.__name__: section for section in (cases, growth, algebra, memory, imports)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=list(sections))
    parser.add_argument("--only", nargs="+", choices=systems.installed())
    parser.add_argument("--case", nargs="+")
    options = parser.parse_args()
    for name in options.sections:
        sections[name](options)
