from wdsdesigner.model.derived.knee import knee


def test_the_knee_is_where_the_front_bends_most():
    assert knee([0, 1, 2, 6, 10], [0, 0.5, 0.8, 0.9, 1.0]) == 2
    assert knee([0, 1, 2], [0, 1, 2]) is None
