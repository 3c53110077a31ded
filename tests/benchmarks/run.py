"""Times cliffsym beside each peer that is installed, and prints Markdown tables.

python tests/benchmarks/run.py [SECTION ...] [--only SYSTEM ...] [--case ID ...]

The sections are cases, small, structure, growth, large, algebra, code, memory and imports; the default is
all of them. The section giac is a quick run of the first two, for the times of cliffsym and Giac alone.
"""

import argparse
import importlib.util
import statistics
import sys
from collections import defaultdict
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import structured  # noqa: E402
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
    compare(load("exponentials"), options.only or systems.installed(), options)


def small(options):
    names = [name for name in systems.installed() if name in ("cliffsym", "giac")]
    compare(load("small_matrices"), options.only or names, options)


def compare(matrices, names, options):
    header("case: ms / size", *names)
    solved = {name: {} for name in names}
    for identifier, case in chosen(matrices, options):
        outcomes = {name: isolated(systems.measure, name, case) for name in names}
        row(identifier, *(shown(outcome, "ops") for outcome in outcomes.values()))
        for name, outcome in outcomes.items():
            solved[name] |= {} if "fault" in outcome else {identifier: outcome}
    ours = solved.pop("cliffsym", {})
    summarize(ours, solved, ("seconds", "ops"))
    best = {case: matrices[case]["best_peer_ops"] for case in ours if "best_peer_ops" in matrices[case]}
    if sizes := [ours[case]["ops"] / ops for case, ops in best.items()]:
        header("cases", "our size over the best peer's", "at most")
        row(len(sizes), f"{statistics.geometric_mean(sizes):.2f}", f"{max(sizes):.2f}")


def giac(options):
    """cliffsym runs only where Giac has an answer, and no size is counted."""
    for name in ("exponentials", "small_matrices"):
        header("case: ms", "cliffsym", "giac")
        ours, theirs = {}, {}
        for identifier, case in chosen(load(name), options):
            # Giac is a process of its own, so the one that asks it need not be fresh.
            outcome = isolated(systems.measure, "giac", case, False, start="fork")
            if "fault" not in outcome:
                theirs[identifier], own = outcome, isolated(systems.measure, "cliffsym", case, False)
                ours |= {} if "fault" in own else {identifier: own}
                row(identifier, shown(own), shown(outcome))
        summarize(ours, {"giac": theirs}, ("seconds",))
        if name == "small_matrices":
            by_group(load(name), ours, theirs)


def by_group(matrices, ours, theirs):
    ratios = defaultdict(list)
    for case in ours:
        ratios[matrices[case]["group"]].append(theirs[case]["seconds"] / ours[case]["seconds"])
    header("entries", "cases", "Giac's time over ours", "least")
    for group, own in ratios.items():
        row(group, len(own), f"{statistics.geometric_mean(own):.2f}", f"{min(own):.2f}")


def summarize(ours, peers, keys):
    titles = [{"seconds": "its time over ours", "ops": "its size over ours"}[key] for key in keys]
    header("system", "solved", *titles, "cases where it is faster", "our worst case, times slower")
    row("cliffsym", len(ours), *[""] * (len(keys) + 2))
    for name, theirs in peers.items():
        if shared := [case for case in theirs if case in ours]:
            ratios = {key: [theirs[case][key] / ours[case][key] for case in shared] for key in keys}
            means = (f"{statistics.geometric_mean(ratios[key]):.2f}" for key in keys)
            worst, case = min(zip(ratios["seconds"], shared, strict=True))
            row(name, len(theirs), *means, sum(r < 1 for r in ratios["seconds"]), f"{1 / worst:.1f}, {case}")


def chosen(matrices, options):
    return [(name, case) for name, case in matrices.items() if not options.case or name in options.case]


def structure(options):
    keys = ("seconds", "ops", "characters")
    header("case: found (target)", "seconds", "size", "printed length")
    for identifier, case in chosen(load("structured"), options):
        found, most = isolated(structured.measure, case, limit=60), case["most"]
        if "fault" in found:
            row(identifier, shown(found), "", "")
        else:
            row(identifier, *(f"{round(found[key], 2)} ({most[key]})" if key in most else "" for key in keys))


def growth(_):
    for title, build, counts in (
        ("size, random integers", workloads.random_integers, (32, 64)),
        ("size, defective", workloads.defective, (8, 16, 32, 64)),
        ("size, random floats", workloads.random_floats, (8, 16, 32)),
        ("parameters in a 4 x 4", workloads.with_parameters, (1, 2, 4, 8)),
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


def large(_):
    header("call", "ms / peak MB")
    for title in workloads.LARGE:
        row(title, shown(isolated(workloads.large, title, limit=60), "megabytes"))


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
    row(
        "inverse of a dense float element of Cl(5,3)",
        shown(isolated(workloads.dense_inverse, limit=60)),
        *[""] * (len(libraries) - 1),
    )


def code(options):
    import generated_code  # it needs NumPy, SciPy and a C compiler, and the other sections don't

    generated_code.code(options)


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
    sections = {
        section.__name__: section
        for section in (cases, small, structure, growth, large, algebra, code, memory, imports)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=list(sections))
    parser.add_argument("--only", nargs="+", choices=systems.installed())
    parser.add_argument("--case", nargs="+")
    options = parser.parse_args()
    for name in options.sections:
        (sections | {"giac": giac})[name](options)
