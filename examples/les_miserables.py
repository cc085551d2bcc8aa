"""Count the spanning trees of each weight in Knuth's network of Les Misérables characters."""

import networkx as nx

import polydet

distribution = polydet.wst_polynomial(nx.les_miserables_graph())
print(f"{distribution.total} spanning trees")
print(f"{'weight':>6}  trees")
for weight in (*list(distribution)[:4], distribution.quantile(0.5), *list(distribution)[-2:]):
    print(f"{weight:>6}  {distribution[weight]}")
print(
    f"({len(distribution)} weights in all, from {distribution.minimum} to {distribution.maximum})"
)
