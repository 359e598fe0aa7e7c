from validation.stability import stability_index


def test_the_stability_index_is_lowest_for_what_tells_people_apart():
    people = [{"shared": 500.0, "personal": 1.0}, {"shared": 500.0, "personal": 2.0}]
    assert stability_index(people, people) == {"shared": 1.0, "personal": 0.0}
