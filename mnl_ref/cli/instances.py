"""The instances that `mnl-ref simulate` runs: each catalogue or value of ε, under each limit on size."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeAlias

import typer

from mnl_ref.cli.options import Repeated, count
from mnl_ref.constraints import Cardinality, Constraint, Partition
from mnl_ref.files import Catalog
from mnl_ref.inputs import InputError
from mnl_ref.instances import separated_instance
from mnl_ref.model import Instance
from mnl_ref.terminal.text import one_line

Named: TypeAlias = dict[str, tuple[Instance, Sequence[str]]]  # by label, each with its products' names


def _numbers(option: str, texts: Repeated, read: Callable[[str], float]) -> list[float]:
    """The values of a repeatable option that also takes lists with commas. The one given last stays last."""
    values = [value.strip() for text in texts or () for value in text.split(",")]
    if any(value.startswith("00") for value in values):
        raise InputError(f"{option}: a comma separates values, so write 1000 and not 1,000")
    try:
        return list(reversed(dict.fromkeys(map(read, reversed(values)))))
    except (ValueError, typer.BadParameter) as error:
        raise InputError(f"{option}: {error}") from None


def paper_instances(epsilons: Repeated, no_purchase: float | None) -> Named:
    """Instance (18) for each ε. Its products are named as in the paper, from 1."""
    found: Named = {}
    for epsilon in _numbers("--epsilon", epsilons, float) or [0.1]:
        instance = replace(separated_instance(epsilon), no_purchase=1 if no_purchase is None else no_purchase)
        found[f"epsilon={epsilon}"] = instance, [str(i + 1) for i in range(instance.n_products)]
    return found


def catalog_instances(paths: Sequence[Path], read: Callable[[Path], tuple[Catalog, Constraint]]) -> Named:
    """The instance in each file."""
    found: Named = {}
    for path in dict.fromkeys(paths):
        catalog, constraint = read(path)
        found[one_line(str(path))] = catalog.instance(constraint), catalog.names
    return found


def under_limits(instances: Named, max_sizes: Repeated) -> Named:
    """Each instance under each --max-size, if there is any. Limits on groups stay."""
    found: Named = {}
    for label, (instance, names) in instances.items():
        for size in map(int, _numbers("--max-size", max_sizes, count)):
            groups = instance.constraint
            limited = replace(groups, max_size=size) if isinstance(groups, Partition) else Cardinality(size)
            found[f"{label}, max-size={size}"] = replace(instance, constraint=limited), names
    return found or instances
