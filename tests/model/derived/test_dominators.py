import networkx

from wdsdesigner.model.derived.dominators import immediate_dominators


def test_they_are_those_of_networkx():
    for seed in range(300):
        graph = networkx.gnm_random_graph(30, 35 + seed % 50, seed, directed=True)
        expected = {node: above for node, above in networkx.immediate_dominators(graph, 0).items() if node}
        assert immediate_dominators(networkx.to_dict_of_lists(graph), 0) == expected
