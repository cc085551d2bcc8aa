"""Draws the README's picture."""

from pathlib import Path

import matplotlib.pyplot as plt
import networkx as nx

import polydet

graph = nx.les_miserables_graph()
figure, (left, right) = plt.subplots(
    1, 2, figsize=(13, 6.5), width_ratios=(1, 2), layout="constrained"
)
polydet.wst_polynomial(graph).plot(log=True, ax=left)
polydet.edge_densities(graph, damping=2.0).plot(ax=right)
right.set_title("edge densities, favouring heavy trees")
figure.savefig(Path(__file__).with_suffix(".png"), dpi=90)
