from steadyhead.core.recent import Recent


def test_the_answer_that_was_used_longest_ago_makes_room():
    recent, worked_out = Recent(room=5, size=len), []

    for key in ["aa", "bb", "aa", "cc", "aa", "bb", "too large", "too large"]:
        assert recent.get(key, lambda key=key: worked_out.append(key) or key.upper()) == key.upper()

    assert worked_out == ["aa", "bb", "cc", "bb", "too large", "too large"]
