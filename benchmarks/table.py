"""The stored measurements as Markdown. What has not been measured gets no row."""

import math
from collections.abc import Iterator, Sequence
from statistics import median

from benchmarks.plan import BEST_KNOWN, ON, PEERS, SEARCHES, SHARES, TOWER
from benchmarks.store import Search, Store

Row = tuple[str, ...]
Cases = dict[str, list[Search]]


def markdown(store: Store) -> str:
    found = {part: store.searches(part) for part in SEARCHES}
    tables: list[tuple[Row, Iterator[Row]]] = [
        (
            (f"`{TOWER}`", "Seeds", "Best, kg", "Median, kg", "Worst, kg", "Worst over best")
            + ("Median below start", "Longest run, s"),
            _tower_rows(found),
        ),
        (
            ("Problem", "Budget", "Best known", "Seeds that reach it", "Best", "Median", "Worst")
            + ("Source of the best known",),
            _record_rows(found["records"]),
        ),
        (
            ("Problem", "Optimizer", "Budget", "Seeds", "Median weight", "Ours over it")
            + ("Our time to its weight, s",),
            _peer_rows(found["peers"]),
        ),
        (
            ("Sensitivities", "Budget", "Seeds", "With, kg", "Without, kg")
            + ("Time to the heavier with, s", "Without, s", "Ratio"),
            _ablation_rows(found["sensitivities"]),
        ),
        (("Speed and size", "Measured"), _speed_rows(store, found["large"])),
    ]
    searches = [search for cases in found.values() for case in cases.values() for search in case]
    parts = [_table(header, list(rows)) for header, rows in tables]
    return "\n\n".join(filter(None, [*parts, _verdicts(searches)]))


def _tower_rows(found: dict[str, Cases]) -> Iterator[Row]:
    for part in ("default", "long", "quick", "published"):
        for method, searches in found[part].items():
            best, middle, worst = spread = _spread(searches)
            yield (
                f"`{method}`, {_budget(searches)}",
                str(len(searches)),
                *(_figure(weight, ",.1f") for weight in spread),
                _figure(100 * (worst / best - 1), ".2f", " %"),
                _figure(100 * (1 - middle / searches[0].start_weight), ".2f", " %"),
                f"{max(search.seconds for search in searches):.1f}",
            )


def _record_rows(cases: Cases) -> Iterator[Row]:
    for name, known in BEST_KNOWN.items():
        if searches := cases.get(name):
            hits = sum(search.weight <= known.weight * (1 + known.tolerance) for search in searches)
            yield (
                f"`{name}`",
                _budget(searches),
                f"{known.weight:,.3f} {known.unit}",
                f"{hits} of {len(searches)}, to {100 * known.tolerance:g} %",
                *(_figure(weight, ",.3f") for weight in _spread(searches)),
                known.source,
            )


def _peer_rows(cases: Cases) -> Iterator[Row]:
    by_problem: dict[str, Cases] = {TOWER: {}}
    for name, searches in cases.items():
        optimizer, _, problem = name.partition(ON)
        by_problem.setdefault(problem or TOWER, {})[optimizer] = searches
    for problem, runs in by_problem.items():
        ours = _by_seed(runs, "anneal")
        for name in ("anneal", *PEERS):
            if searches := runs.get(name, []):
                middle = _spread(searches)[1]
                is_compared = name in PEERS and "anneal" in runs and math.isfinite(middle)
                ratio = _spread(runs["anneal"])[1] / middle if is_compared else None
                times = [_soonest(ours[s.seed], s.weight) for s in searches if s.seed in ours]
                yield (
                    f"`{problem}`",
                    "towerray" if name == "anneal" else f"`{name}`",
                    _budget(searches),
                    str(len(searches)),
                    _figure(middle, ",.1f"),
                    _figure(ratio, ".4f") if ratio else "",
                    _figure(median(times), ".2f") if times and name in PEERS else "",
                )


def _ablation_rows(cases: Cases) -> Iterator[Row]:
    for method in ("anneal", "martinez2014"):
        sides = [_by_seed(cases, f"{method}-{side}") for side in ("with", "without")]
        rows, every = [], []
        for seed in sides[0].keys() & sides[1].keys():
            weights = [min(search.weight for search in side[seed]) for side in sides]
            rows.append(weights + [_soonest(side[seed], max(weights)) for side in sides])
            every += [side[seed][0] for side in sides]
        if rows:
            light, heavy, fast, slow = map(median, zip(*rows, strict=True))
            yield (
                f"`{method}`",
                _budget(every),
                str(len(rows)),
                *(_figure(weight, ",.1f") for weight in (light, heavy)),
                *(_figure(seconds, ".2f") for seconds in (fast, slow)),
                _figure(slow / fast if fast else math.inf, ".1f"),
            )


def _speed_rows(store: Store, large: Cases) -> Iterator[Row]:
    if timing := store.timing("analysis"):
        yield (
            f"One analysis of `{TOWER}` with all checks",
            f"{timing['towerray_seconds'] * 1e3:.3f} ms, {timing['speedup']:.0f} times faster "
            f"than OpenSeesPy's {timing['opensees_seconds'] * 1e3:.1f} ms",
        )
    if timing := store.timing("growth"):
        (few, many), (short, long) = timing["members"], timing["seconds"]
        yield (
            f"One analysis with {many:,} members, {many / few:.1f} times as many",
            f"{long * 1e3:.3f} ms, {long / short:.1f} times as long",
        )
    for searches in large.values():
        peak = max(search.peak_bytes or math.inf for search in searches)
        yield (
            f"A run on the large tower, {_budget(searches)}",
            f"{_figure(peak / 1e9, '.2f', ' GB')} at most over all processes; "
            f"{searches[0].start_weight:,.0f} kg to {_figure(_spread(searches)[1], ',.0f', ' kg')} "
            f"in {max(search.seconds for search in searches):.0f} s",
        )


def _verdicts(searches: Sequence[Search]) -> str:
    if not searches:
        return ""
    confirmed = sum(search.confirmed_weight is not None for search in searches)
    verdicts = [search.judged_feasible for search in searches]
    return (
        f"Of {len(searches)} runs, {confirmed} gave a confirmed design. "
        f"An outside judge passed {verdicts.count(True)} and refused {verdicts.count(False)}."
    )


def _by_seed(cases: Cases, name: str) -> dict[int, list[Search]]:
    """Each seed's runs, the longest first."""
    seeds: dict[int, list[Search]] = {}
    for suffix in SHARES:
        for search in cases.get(name + suffix, []):
            seeds.setdefault(search.seed, []).append(search)
    return seeds


def _soonest(searches: Sequence[Search], weight: float) -> float:
    if not math.isfinite(weight):
        return math.inf
    return min(search.seconds_to(weight) for search in searches)


def _spread(searches: Sequence[Search]) -> tuple[float, float, float]:
    weights = [search.weight for search in searches]
    return min(weights), median(weights), max(weights)


def _budget(searches: Sequence[Search]) -> str:
    """Names every budget among them, so that a trial run cannot pass for a real one."""
    names = {f"{s.time_limit:g} s" if s.time_limit else "default budget" for s in searches}
    return " and ".join(sorted(names))


def _figure(number: float, form: str, unit: str = "") -> str:
    return f"{number:{form}}{unit}" if math.isfinite(number) else "none"


def _table(header: Row, rows: list[Row]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in (header, *rows)]
    return "\n".join([lines[0], "|---" * len(header) + "|", *lines[1:]]) if rows else ""
