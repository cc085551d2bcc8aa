"""The triangle 1-2-3 with weights 5, 0 and 2.5, beside a lone vertex, in every format."""

GRAPHML = """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="d0" for="edge" attr.name="weight" attr.type="double"><default>2.5</default></key>
  <key id="d1" for="node" attr.name="weight" attr.type="double"/>
  <graph edgedefault="undirected">
    <node id="1"><data key="d1">9</data></node> <node id="2"/> <node id="3"/> <node id="4"/>
    <edge id="e" source="1" target="2"><data key="d0">5.0</data></edge>
    <edge id="e" source="3" target="2"><data key="d0">0</data></edge>
    <edge source="1" target="3"/>
  </graph>
</graphml>
"""

SAMPLES = {
    "contest": "4 3\n1 2 5\n3 2 0\n1 3 2.5\n2\n1 3\n",
    "stp": (
        "33D32945 STP File, STP Format Version 1.0\n\nSECTION Graph\nNodes 4\nEdges 3\n"
        "E 1 2 5\nE 3 2 0\nE 1 3 2.5\nEND\n\nSECTION Terminals\nTerminals 1\nT 4\nEND\nEOF\n"
    ),
    "dimacs": "c roads\np sp 4 6\na 1 2 5\na 2 1 5\na 3 2 0\na 1 3 2.5\na 3 1 2.5\na 2 3 0\n",
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n%\n4 4 3\n1 2 5\n3 2 0\n1 3 .25e1\n",
    "dzn": "% data\nnbV = 4; nbE = 3;\nen = [|1,2|3,2\n|1,3|];\nws = [5, 0, 2.5];\nadj = [|true|];",
    "graphml": GRAPHML,
    "gml": (
        'Creator "edge [ x"\ngraph [\n node [ id 1 ] node [ id 2 ] node [ id 3 ] node [ id 4 ]\n'
        " edge [ source 1 target 2 value 5 ]\n edge [ source 3 target 2 value 0 ]\n"
        " edge [ source 1 target 3 value 25e-1 ]\n]\n"
    ),
}

OTHERS = {
    "edges": "# a comment\na b 5\n'c c' b 0\na 'c c' 2,5\n",
    "csv": 'Title\nWeight;Source;Target\n5;a;b\n\n0;"c;c";b\n2,5;a;"c;c"\n',
    "attributes": "a b {'weight': 5}\nc b {'w': [1], 'weight': 0}\n",
    "coordinates": "DIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 1 2\n2 3 4\n3 5 6\n",
    "matrix": (
        "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
        "EDGE_WEIGHT_SECTION\n1 2\n3\nEOF\n"
    ),
    "array": "%%MatrixMarket matrix array integer general\n2 2\n0\n1\n2\n0\n",
    "graph6": ">>graph6<<C~\n",
    "sparse6": ":Fa@x^\n",
}
