"""One network as a networkx graph."""

from collections.abc import Hashable, Sequence

import networkx as nx
import pandas as pd


def directed_graph(units: Sequence[Hashable], links: pd.DataFrame) -> nx.DiGraph:
    """A graph of all units, from the rows of `links_table` for one regime and one covariate."""
    graph = nx.DiGraph()
    graph.add_nodes_from(units)
    own = links["source"] == links["receiver"]
    for unit, effect in zip(links["source"][own], links["effect"][own], strict=True):
        graph.nodes[unit]["own_effect"] = effect
    edges = links[~own & (links["effect"] != 0)]
    values = edges.loc[:, "effect":].assign(weight=edges["effect"]).to_dict("records")
    graph.add_edges_from(zip(edges["source"], edges["receiver"], values, strict=True))
    return graph
