"""The names of a study's figures and tables, which the workflow must know before any fit."""

from collections.abc import Mapping, Sequence

from spillbreak.estimator.methods import METHODS


def numbered(stem: str, position: int) -> str:
    """A file's stem for the first x, or for a later one.

    >>> numbered("heatmap", 0), numbered("heatmap", 1)
    ('heatmap', 'heatmap_x2')
    """
    return f"{stem}_x{position + 1}" if position else stem


def figure_names(imposed: Mapping[str, bool], n_x: int, has_groups: bool) -> list[str]:
    """`imposed` says for each method whether its main fit is of the study's model.

    The first method's network opens the report.
    """
    names = [f"network_{next(iter(imposed))}"]
    for method, is_imposed in imposed.items():
        kinds = ["heatmap", "probability"] if METHODS[method].link_probabilities else ["heatmap"]
        fits = [method] if is_imposed else [method, f"{method}_stated"]
        stems = [f"{kind}_{fit}" for kind in kinds for fit in fits]
        stems += [f"heatmap_{method}_two_groups"] * has_groups
        names += [f"criterion_{method}", f"objective_{method}"]
        names += [numbered(stem, at) for stem in stems for at in range(n_x)]
    return names


def table_names(methods: Sequence[str], has_z: bool, has_groups: bool) -> list[str]:
    kinds = ["criterion", "regimes", "strongest_links", "connectedness", "residuals"]
    kinds += ["private_effects"] * has_z + ["groups"] * has_groups
    names = []
    for method in (METHODS[name] for name in methods):
        own = ["break_tests"] * method.sequential + ["changed_links"] * method.link_probabilities
        own += [kind for kind in ("link_prior", "channels") if kind not in method.lacks]
        names += [f"{kind}_{method.name}" for kind in kinds + own]
    return names
